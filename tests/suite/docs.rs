//! The manual's commands work, and its picture comes from the real explorer.

use std::path::Path;

use crate::common::pty::Pty;

#[test]
fn every_whilescope_command_in_the_docs_succeeds() {
    let pages = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path()).chain(["README.md".into()]);
    let text: String = pages
        .filter(|page| page.extension().unwrap() == "md")
        .map(|page| std::fs::read_to_string(page).unwrap())
        .collect();
    let commands: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("whilescope ")).collect();
    assert!(commands.len() > 10);
    for command in commands {
        let output =
            std::process::Command::new(crate::common::BINARY).args(shlex::split(command).unwrap()).output().unwrap();
        assert!(
            output.status.success() && !output.stdout.is_empty(),
            "{command}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let (printed, promised) = (String::from_utf8_lossy(&output.stdout), command.split_once(" # "));
        assert!(promised.is_none_or(|(_, promised)| printed.contains(promised)), "{command}\n{printed}");
    }
}

#[test]
#[ignore = "rewrites docs/screen.svg"]
fn draw_the_picture() {
    let (columns, rows) = (150, 30);
    let arguments = ["examples/count.while", "--theme", "dark"];
    let mut pty =
        Pty::start(Path::new(env!("CARGO_MANIFEST_DIR")), &arguments, (columns, rows), &[("COLORTERM", "truecolor")]);
    pty.expect("Results").send("c").expect("merges calls");
    while pty.pump(std::time::Duration::from_millis(500)) {}
    let colour = |colour, otherwise: &str| match colour {
        vt100::Color::Rgb(red, green, blue) => format!("#{red:02x}{green:02x}{blue:02x}"),
        _ => otherwise.to_owned(),
    };
    let (screen, mut paper, mut ink) = (pty.terminal.screen(), String::new(), String::new());
    let ground = colour(screen.cell(rows / 2, 0).unwrap().bgcolor(), "#111");
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let (cell, x, y) = (screen.cell(row, column).unwrap(), column * 9, row * 18);
        let mut colours = [colour(cell.fgcolor(), "#ddd"), colour(cell.bgcolor(), &ground)];
        colours.rotate_left(cell.inverse().into());
        if colours[1] != ground {
            paper += &format!(r#"<path d="M{x} {y}h9v18h-9" fill="{}"/>"#, colours[1]);
        }
        if !cell.contents().trim().is_empty() {
            let text = cell.contents().replace('&', "&amp;").replace('<', "&lt;");
            ink += &format!(r#"<text x="{x}" y="{}" fill="{}">{text}</text>"#, y + 14, colours[0]);
        }
    }
    let size = format!(
        r#"viewBox="0 0 {} {}" font-family="DejaVu Sans Mono,Menlo,monospace" font-size="15""#,
        columns * 9,
        rows * 18
    );
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} shape-rendering="crispEdges"><rect width="100%" height="100%" fill="{ground}"/>{paper}{ink}</svg>"#
    );
    std::fs::write("docs/screen.svg", svg + "\n").unwrap();
}

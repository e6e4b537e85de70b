//! The explorer on a real pseudo-terminal.

#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::common::pty::Pty;
use tempfile::TempDir;

const ESC: &str = "\x1b";
const SAVE: &str = "\x13";

fn example(name: &str) -> Pty {
    Pty::start(Path::new(env!("CARGO_MANIFEST_DIR")), &[&format!("examples/{name}.while")], (160, 48), &[])
}

/// Asked for, the book's table stays however the text grows. The program gives x the constant 1.
fn show_the_books_table(pty: &mut Pty) {
    let is_default = !pty.expect("at end").screen().contains("  x 1");
    pty.send(if is_default { "BB" } else { "B" }).expect("x ↦ 1");
}

/// The explorer on a file of its own, with the constant 1 in it.
fn scratch(bytes: &[u8], environment: &[(&str, &str)]) -> (Pty, PathBuf, TempDir) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.while"), bytes).unwrap();
    let mut pty = Pty::start(folder.path(), &["a.while", "-a", "constant"], (100, 30), environment);
    show_the_books_table(&mut pty);
    (pty, folder.path().join("a.while"), folder)
}

/// Makes the text `x := 12`, and leaves it unsaved.
fn edited() -> (Pty, PathBuf, TempDir) {
    let (mut pty, path, folder) = scratch(b"x := 1", &[]);
    pty.send("e\x052").expect("x ↦ 12").expect("[+]").send(ESC).expect("not saved");
    (pty, path, folder)
}

#[test]
fn one_more_call_of_context_makes_y_constant() {
    let mut pty = example("two-callers");
    pty.expect("k=0").expect("at end").send("G").expect("▶11 skip");
    pty.send("+").expect("k=1").expect("⊤ → 0").expect("all more precise");
    pty.send("c").expect("k=0 against k=1").expect("5 labels differ").expect("⊐ 0");
    assert_eq!(pty.send("n").expect("difference ").send("q").finish(), 0);
}

#[test]
fn without_widening_the_budget_ends_the_climb() {
    let mut pty = example("count-up");
    pty.expect("[0,+∞]").send("w").expect("widening off").expect("the budget ran out");
    assert_eq!(pty.send("w").expect_no("budget").expect("[0,+∞]").send("q").finish(), 0);
}

#[test]
fn keys_answer_while_an_endless_solve_runs_and_a_new_one_cancels_it() {
    let arguments = ["examples/count-up.while", "--max-steps", "1000000000000"];
    let mut pty = Pty::start(Path::new(env!("CARGO_MANIFEST_DIR")), &arguments, (80, 24), &[]);
    pty.expect("[0,+∞]")
        .send("w")
        .expect("solving…")
        .send("jj")
        .expect("▶ 3 i := i + 1")
        .send("?")
        .expect("Help")
        .send("?");
    assert_eq!(pty.send("w").expect_no("Help").expect_no("solving…").expect("widening on").send("wq").finish(), 0);
}

#[test]
fn the_gallery_and_a_folder_open_programs() {
    let (_, _, folder) = scratch(b"x := 1", &[]);
    let mut pty = Pty::start(folder.path(), &[], (80, 24), &[]);
    pty.expect("Examples").send("/wrapper\r").expect("wrapper.while").expect("constant (forward)");
    let mut pty = Pty::start(folder.path(), &["."], (80, 24), &[]);
    pty.expect("Programs in").expect("x := 1").send("\r").expect("x ↦ [1,1]").send("ocount-up\r").expect("[0,+∞]");
}

#[test]
fn a_broken_file_opens_with_its_error_in_place() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("b"), "x := 1;\ny := / 2").unwrap();
    let mut pty = Pty::start(folder.path(), &["b"], (80, 24), &[]);
    pty.expect("line 2: expected an expression").expect("      ^").send("e8").expect("[4,4]");
}

#[test]
fn a_save_keeps_the_encoding_line_ends_permissions_and_link() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let (_, path, folder) = scratch(&utf16("\u{feff}x := 1\r\n// é\r\n"), &[]);
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("a.while", folder.path().join("link")).unwrap();
    let mut pty = Pty::start(folder.path(), &["link"], (100, 30), &[]);
    assert_eq!(pty.expect("[1,1]").send("e\x052").send(SAVE).expect("saved link").send("\x03").finish(), 0);
    assert_eq!(fs::read(&path).unwrap(), utf16("\u{feff}x := 12\r\n// é\r\n"));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(folder.path().join("link").is_symlink());
}

#[test]
fn a_file_replaced_on_disk_is_reloaded_and_the_selection_kept() {
    let (mut pty, path, folder) = scratch(b"x := 1;\ny := 2;\nz := 3", &[]);
    pty.send("j").expect("▶ 2 y := 2");
    fs::write(folder.path().join("new"), "w := 0;\nx := 1;\ny := 2;\nz := 3").unwrap();
    fs::rename(folder.path().join("new"), path).unwrap();
    pty.expect("▶ 3 y := 2");
}

#[test]
fn leaving_or_switching_with_unsaved_text_asks() {
    let (mut pty, path, _folder) = edited();
    pty.send("ocount-up\r").expect("has unsaved text").send(ESC).expect_no("has unsaved").expect("x ↦ 12");
    assert_eq!(pty.send("q").expect("has unsaved text").send("s").finish(), 0);
    assert_eq!(fs::read_to_string(path).unwrap(), "x := 12");
    let (mut pty, path, folder) = edited();
    assert_eq!(pty.send("\x03").expect("has unsaved text").send("d").finish(), 0);
    assert_eq!((fs::read_to_string(path).unwrap().as_str(), fs::read_dir(&folder).unwrap().count()), ("x := 1", 1));
}

#[test]
fn saving_over_a_change_on_disk_asks() {
    let (mut pty, path, folder) = edited();
    fs::write(folder.path().join("new"), "x := 3").unwrap();
    fs::rename(folder.path().join("new"), &path).unwrap();
    pty.expect("changed on disk").expect("[disk differs]").expect("x ↦ 12").send(SAVE).expect("overwrite it");
    assert_eq!(fs::read_to_string(&path).unwrap(), "x := 3");
    pty.send("o").expect("saved a.while");
    assert_eq!(fs::read_to_string(&path).unwrap(), "x := 12");
}

#[test]
fn a_failed_save_says_why_and_keeps_the_text() {
    let (mut pty, path, _folder) = edited();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o444)).unwrap();
    pty.send("qs").expect("it is read-only").expect("x ↦ 12").expect("[+]");
    let (mut pty, path, _folder) = scratch(b"x := 1 // \xe9", &[]);
    pty.send("e\x05≤").send(SAVE).expect("Windows-1252, has no `≤`");
    assert_eq!(fs::read(path).unwrap(), b"x := 1 // \xe9");
}

#[test]
fn an_example_saves_under_a_new_name_and_asks_before_replacing_a_file() {
    let (_, path, folder) = scratch(b"x := 1", &[]);
    let mut pty = Pty::start(folder.path(), &[], (100, 30), &[]);
    pty.expect("Examples")
        .send("/count-up\r")
        .expect("[0,+∞]")
        .send(SAVE)
        .expect("Save as")
        .send("\x15a.while\r")
        .expect("a.while exists");
    pty.send(ESC).expect_no("exists").send(SAVE).expect("Save as").send("\r").expect("saved my-count-up.while");
    assert_eq!(fs::read_to_string(path).unwrap(), "x := 1");
    assert!(fs::read_to_string(folder.path().join("my-count-up.while")).unwrap().contains("i := i + 1"));
}

#[test]
fn a_signal_gives_the_terminal_back_and_rescues_unsaved_text() {
    for (signal, name) in [("TERM", "Terminated"), ("HUP", "Hangup"), ("INT", "Interrupt")] {
        let (mut pty, path, folder) = edited();
        pty.signal(signal);
        assert_ne!(pty.finish(), 0);
        assert!(pty.fatal_signal().unwrap().starts_with(name));
        assert!(pty.screen().contains("the unsaved text is in"));
        let rescued =
            fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).find(|other| *other != path).unwrap();
        assert_eq!(fs::read_to_string(rescued).unwrap(), "x := 12");
    }
}

#[test]
fn a_change_on_disk_takes_no_keys_and_undo_takes_back_a_reload() {
    let (mut pty, path, _folder) = scratch(b"x := 1", &[]);
    pty.send("e\x052").expect("x ↦ 12");
    fs::write(&path, "x := 3").unwrap();
    pty.expect("[disk differs]").send("; var := 4").expect("var ↦ 4");
    // The keys after Ctrl-S and Ctrl-C begin with answers to the questions that those would ask.
    pty.send("; \x13o := 5; \x03d := 6").expect("d ↦ 6").expect("o ↦ 5");
    assert_eq!(fs::read_to_string(&path).unwrap(), "x := 3");
    pty.send(ESC).expect("keep my text").send("r").expect("x ↦ 3").expect_no("[+]");
    pty.send("e\x15").expect("d ↦ 6").expect("[+]").send("\x12").expect("x ↦ 3").expect_no("[+]");
}

#[test]
fn a_key_or_a_paste_that_is_no_answer_goes_where_it_was_meant_to() {
    let (mut pty, _, _folder) = scratch(b"x := 1", &[]);
    pty.send("e\x052\x03").expect("has unsaved text").send("3; d := 4").expect("x ↦ 123").expect("d ↦ 4");
    pty.send("\x03").expect("has unsaved text").send("\x1b[200~d := 5\x1b[201~").expect("4d := 5");
}

#[test]
fn a_save_keeps_hard_links_and_the_owner() {
    let (mut pty, path, folder) = edited();
    // Only a privileged user can give a file away; for others the owner is their own.
    drop(std::os::unix::fs::chown(&path, Some(1234), Some(5678)));
    let owner = || fs::metadata(&path).map(|metadata| (metadata.uid(), metadata.gid())).unwrap();
    let before = owner();
    pty.send(SAVE).expect("saved a.while");
    fs::hard_link(&path, folder.path().join("twin")).unwrap();
    pty.send("e\x05\x7f\x7f7").expect("x ↦ 7").send(SAVE).expect("saved a.while").expect_no("[+]");
    assert_eq!(fs::read_to_string(folder.path().join("twin")).unwrap(), "x := 7");
    assert_eq!((owner(), fs::read_dir(&folder).unwrap().count()), (before, 2));
}

#[test]
fn a_new_name_opens_an_empty_editor_and_prompts_know_the_home_folder() {
    let (folder, home) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let mut pty = Pty::start(folder.path(), &["new.while"], (80, 24), &[("HOME", home.path().to_str().unwrap())]);
    pty.expect("is a new file").send("x := 1").expect("x ↦ [1,1]").send(SAVE).expect("saved new.while");
    assert_eq!(fs::read_to_string(folder.path().join("new.while")).unwrap(), "x := 1");
    pty.send("\x0f\x15~/b.while\r").expect(" b.while ").send(ESC).expect("analysis").expect("at end");
    assert_eq!(pty.send("Xresults csv\rf\x15~/b.csv\rq").finish(), 0);
    assert_eq!(fs::read_to_string(home.path().join("b.while")).unwrap(), "x := 1");
    assert!(fs::read_to_string(home.path().join("b.csv")).unwrap().starts_with("\u{feff}label,"));
    assert!(crate::common::run("analyze - --format csv", "x := 1").out.starts_with("label,"));
}

#[test]
fn included_files_are_watched_even_when_their_folder_is_replaced() {
    let folder = TempDir::new().unwrap();
    let headers = folder.path().join("headers");
    let define = |value: u32| {
        fs::create_dir_all(&headers).unwrap();
        fs::write(headers.join("n.h"), format!("#define N {value}\n")).unwrap();
    };
    define(1);
    fs::write(folder.path().join("a.c"), "#include \"headers/n.h\"\nint x;\nint main() { x = N; }").unwrap();
    let mut pty = Pty::start(folder.path(), &["a.c", "-a", "constant"], (100, 30), &[]);
    show_the_books_table(&mut pty);
    define(2);
    pty.expect("x ↦ 2");
    fs::rename(&headers, folder.path().join("old")).unwrap();
    pty.expect("there is no file");
    define(3);
    pty.expect("x ↦ 3");
}

#[test]
fn a_dumb_terminal_is_not_painted_on() {
    let arguments = ["examples/count-up.while"];
    let mut pty = Pty::start(Path::new(env!("CARGO_MANIFEST_DIR")), &arguments, (200, 24), &[("TERM", "dumb")]);
    pty.finish();
    assert!(pty.screen().contains("TERM=dumb") || pty.screen().contains("[0,+∞]"), "{}", pty.screen());
}

#[test]
fn one_control_z_stops_a_wrapper_script_too() {
    let (_, _, folder) = scratch(b"x := 1", &[]);
    let script = r#"set -m; sh -c '"$0" a.while; true' "$0"; echo "the shell is back"; read line; fg"#;
    let mut pty = Pty::start_program("sh", folder.path(), &["-c", script, crate::common::BINARY], (100, 30), &[]);
    pty.expect("x ↦").send("\x1a").expect("the shell is back").send("\r").expect("x ↦");
    assert_eq!(pty.send("q").finish(), 0);
}

#[test]
fn the_external_editor_gets_the_terminal_and_its_keys() {
    let (mut pty, _, _folder) =
        scratch(b"x := 1", &[("EDITOR", "sh -c 'echo editing; read line; echo \"$line\" > \"$0\"'")]);
    pty.send("E").expect("editing").send("x := 77\r").expect("x ↦ 77");
    assert_eq!(pty.send("q").finish(), 0);
}

#[test]
fn control_z_suspends_and_resumes() {
    let (mut pty, _, _folder) = scratch(b"x := 1", &[]);
    pty.send("\x1a").until("the normal screen", |screen| !screen.alternate_screen());
    // The process stops a moment after it has given the terminal back.
    while !pty.terminal.screen().alternate_screen() {
        pty.signal("CONT");
        pty.pump(std::time::Duration::from_millis(50));
    }
    assert_eq!(pty.expect("x ↦ 1").send("q").finish(), 0);
}

#[test]
fn the_solver_steps_forward_back_and_by_itself() {
    let mut pty = example("count-up");
    pty.expect("[0,+∞]")
        .send("j")
        .expect("▶ 2 ?")
        .send("s")
        .expect("step 1 of")
        .send("n")
        .expect("step 2 of")
        .send("n")
        .expect("∇ new    i ↦ [0,+∞]");
    pty.send("h").expect("step 3 of").send("p").expect("This is the solution");
    pty.send("w")
        .expect("of 50000")
        .send(":1000\r")
        .expect("new    i ↦ [0,499]")
        .send("G")
        .expect("The record ends here");
}

#[test]
fn why_names_the_loss_and_a_setting_that_mends_it() {
    let mut pty = example("two-callers");
    pty.expect("at end").send("Gy").expect("y is ⊤ at the entry of 11").expect("share a").expect("With -k 1, y is 0");
}

#[test]
fn pinned_settings_stay_on_the_left() {
    let mut pty = example("bounds-check");
    pty.expect("at end")
        .send("p")
        .expect("0 differences")
        .send("W")
        .expect("narrowing on is more precise")
        .expect("⊏ [0,+∞]");
}

#[test]
fn an_analysis_is_followed_on_disk_and_rescued_from_a_signal() {
    let folder = TempDir::new().unwrap();
    let write = |rule: &str| {
        let head = "analysis set\ndirection forward\nmembers variables\njoin union\nstart {}";
        fs::write(folder.path().join("set.analysis"), format!("{head}\n[x := a] = {rule}"))
    };
    write("S | {x}").unwrap();
    fs::create_dir(folder.path().join("programs")).unwrap();
    fs::write(folder.path().join("programs/a.while"), "x := p; y := q").unwrap();
    let mut pty = Pty::start(folder.path(), &["programs/a.while", "-a", "set.analysis"], (160, 30), &[]);
    pty.expect("{x, y}");
    write("S | FV(a)").unwrap();
    pty.expect("{p, q}");
    write("S | Vars").unwrap();
    pty.expect("^^^^").expect("last good version").expect("{p, q}");
    pty.send("Z\x05!").expect("Vars!").signal("TERM");
    pty.expect("the unsaved text is in").fatal_signal().unwrap();
    let mut paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let rescued = paths.find(|path| path.to_string_lossy().contains("set.analysis.unsaved-")).unwrap();
    assert!(fs::read_to_string(rescued).unwrap().ends_with("S | Vars!"));
}

//! The explorer without a terminal: keys go in, and screens come out.

mod analysis_files;
mod arranging;
mod choosing;
mod compiler;
pub mod harness;
mod pages;
mod pointers;
mod practice;
mod questions;
mod results;
mod systems;
mod units;

use std::sync::mpsc::channel;

use crossterm::event::{Event, MouseButton, MouseEventKind};
use ratatui::style::Color;

use self::harness::{Harness, SMALL, WIDE, key};
use super::action::Group;
use super::component::Action;
use super::dialogs::examples::EXAMPLES;
use super::dialogs::question::Question;
use super::*;
use crate::report::notation::Notation;
use crate::settings::Overrides;
use crate::theorems::generator::{Features, program_text};

#[test]
fn each_view_looks_as_it_did() {
    let views = [
        ("three_columns", "count", WIDE, "j j j j"),
        ("two_columns", "bounds-check", SMALL, "j"),
        ("one_pane", "bounds-check", (44, 14), "Tab Tab"),
        ("changed", "two-callers", WIDE, "G +"),
        ("compare", "count", WIDE, "c n n n n n n"),
        ("contexts", "wrapper", WIDE, "+ g j"),
        ("one_context", "fibonacci", WIDE, "Enter ] ] j"),
        ("call_graph", "wrapper", SMALL, "C j"),
        ("filter_and_evaluate", "count", SMALL, "v 'i Enter x 'n-i Enter : '9 Enter"),
        ("findings", "checks", WIDE, "! j"),
        ("optimised", "optimise", WIDE, "D"),
        ("export", "count", SMALL, "X"),
        ("partitions", "partitions", WIDE, "G"),
        ("scalar_c", "gcd.c", WIDE, "G"),
        ("compact_graph", "jumps", SMALL, "b j j"),
        ("annotated_graph", "bounds-check", (100, 30), "Tab z b b"),
        ("folded", "bounds-check", SMALL, ": '5 Enter F"),
        ("broken_while_editing", "count-up", SMALL, "e End '("),
        ("run", "fibonacci", WIDE, "r l l l l l l l h"),
        ("assigned", "assigned", SMALL, ""),
        ("shape", "list-reverse", (160, 40), ": '5 Enter . . . ."),
        ("step_worklist", "worklist", WIDE, "s l l"),
        ("step_rounds", "rounds", WIDE, "s ] ]"),
        ("why", "count", WIDE, "- G y Enter"),
        ("equation", "signs", WIDE, "j u"),
        ("equations", "available", WIDE, "U"),
        ("paths", "two-callers", WIDE, "G P"),
        ("iterands", "denotational", WIDE, "s"),
        ("pinned", "signs", WIDE, "p a a"),
        ("observed", "count-up", WIDE, "O"),
        ("sweep", "wrapper", SMALL, "Y"),
        ("help", "count", SMALL, "?"),
        ("palette", "count", SMALL, "Space 'thresh"),
        ("unsaved_question", "count-up", SMALL, "e 'j Esc q"),
    ];
    for (name, example, size, keys) in views {
        insta::assert_snapshot!(name, Harness::example(example, size).press(keys).screen());
    }
    insta::assert_snapshot!("gallery", Harness::with(Options::default(), Depth::True, SMALL).press("j").screen());
}

#[test]
fn notes_stand_on_the_first_screen_and_among_the_findings() {
    let text = format!("{}if 0 <= x <= 10 then print 1", "skip;\n".repeat(99));
    let mut harness = Harness::with(Options::default(), Depth::True, SMALL).open("far.while", &text);
    assert_eq!(harness.screen().matches("note, line 100").count(), 1);
    assert_eq!(harness.press("!").screen().matches("note, line 100").count(), 2);
}

#[test]
fn a_run_meets_the_assumption() {
    let text = "// whilescope: --assume 'x > 7'\nassert x > 7";
    let mut harness = Harness::with(Options::default(), Depth::True, SMALL).open("assumed.while", text);
    assert!(harness.press("r G").screen().contains("finished"));
}

#[test]
fn keys_move_the_selection_along_the_program() {
    let mut harness = Harness::example("two-callers", SMALL);
    for (keys, label) in [
        ("", 4),
        ("f", 8),
        ("Enter", 1),
        ("j j", 3),
        ("Backspace", 8),
        ("Backspace", 4),
        ("t t t t", 11),
        (": 'L5 Enter", 2),
        ("/ 'y Space '- Enter", 7),
        ("n", 10),
        ("N", 7),
    ] {
        assert_eq!(harness.press(keys).selected(), label, "after {keys}");
    }
}

#[test]
fn an_action_that_does_not_apply_says_why() {
    let mut harness = Harness::example("live", SMALL);
    for (keys, reason) in [
        ("Enter", "this block is no call"),
        ("w", "no infinite chains"),
        ("x", "no values"),
        ("- -", "k is already 0"),
        ("F", "in no loop"),
    ] {
        assert!(harness.press(keys).screen().contains(reason), "{keys}:\n{}", harness.screen());
    }
}

#[test]
fn the_mouse_selects_scrolls_and_pans_until_it_is_turned_off() {
    let mut harness = Harness::example("jumps", (120, 24));
    let find = |harness: &mut Harness, text: &str| {
        harness
            .screen()
            .lines()
            .enumerate()
            .find_map(|(row, line)| Some((line[..line.find(text)?].chars().count() as u16, row as u16)))
            .unwrap()
    };
    let (column, row) = find(&mut harness, "2 ? │");
    harness.mouse(MouseEventKind::Down(MouseButton::Left), column, row);
    assert_eq!(harness.selected(), 2);
    harness.mouse(MouseEventKind::Drag(MouseButton::Left), column, row - 2);
    assert_eq!(find(&mut harness, "2 ? ┃").1, row - 2);
    harness.mouse(MouseEventKind::ScrollUp, column, row);
    assert_eq!(find(&mut harness, "2 ? ┃").1, row);
    let (column, row) = find(harness.press("m"), "1 n := 0 │");
    harness.mouse(MouseEventKind::Down(MouseButton::Left), column, row);
    assert_eq!(harness.selected(), 2);
}

#[test]
fn results_follow_typing_and_undo() {
    let mut harness = Harness::example("count-up", SMALL);
    assert!(harness.press("e End Left '7").screen().contains("i ↦ [7,+∞]"));
    assert!(harness.press("Ctrl-U").screen().contains("i ↦ [0,+∞]"));
    harness.receive(Message::Input(vec![Event::Paste(";\r\ni := -5".to_owned())]));
    assert!(harness.screen().contains("i ↦ [-5,+∞]"));
}

#[test]
fn ascii_and_no_colour_leave_only_what_any_terminal_shows() {
    let options = Options { notation: Notation { ascii: true }, theme: Some("dark".to_owned()), ..Options::default() };
    let mut harness = Harness::with(
        Options { overrides: Overrides::parse("--max-steps 2000").unwrap(), ..options },
        Depth::None,
        WIDE,
    );
    for example in EXAMPLES.iter().step_by(4) {
        harness = harness.open(example.name, example.text);
        for action in registry::actions().into_iter().filter(|action| {
            matches!(action.group, Group::Views | Group::Settings)
                || action.name == "help"
                || action.name == "graph form"
        }) {
            let screen = harness.press(action.keys[0]).screen();
            assert!(screen.is_ascii(), "{}:\n{screen}", action.name);
            assert!(harness.paint().content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
            harness.press("Esc");
        }
    }
}

#[test]
fn a_theme_colours_the_whole_screen_at_any_depth() {
    for (depth, ground) in [
        (Depth::True, Color::Rgb(0xfb, 0xfa, 0xf7)),
        (Depth::Indexed, Color::Indexed(231)),
        (Depth::Sixteen, Color::White),
    ] {
        let options = Options { theme: Some("light".to_owned()), ..Options::default() };
        let buffer = Harness::with(options, depth, SMALL).open("a", "while x < 3 do x := x + 1").paint();
        assert_eq!([buffer[(0, 0)].bg, buffer[(79, 23)].bg], [ground; 2]);
        assert!(buffer.content.iter().all(|cell| cell.fg != cell.bg));
        assert_ne!(buffer[(4, 2)].fg, buffer[(19, 2)].fg, "a keyword differs from a name");
    }
}

#[test]
fn a_translucent_colour_is_blended_over_the_ground() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let colours = [("background", "#202020"), ("foreground", "#FFFFFF80"), ("selection", "#FF000020")]
        .map(|(key, colour)| format!("<key>{key}</key><string>{colour}</string>"))
        .concat();
    let settings = format!("<array><dict><key>settings</key><dict>{colours}</dict></dict></array>");
    std::fs::write(&file, format!("<plist><dict><key>settings</key>{settings}</dict></plist>")).unwrap();
    let theme = theme::Theme::load(file.path().to_str().unwrap(), Depth::True).unwrap();
    assert_eq!([theme.base.fg, theme.selection.bg], [Some(Color::Rgb(144, 144, 144)), Some(Color::Rgb(60, 28, 28))]);
    let terminal = theme::Theme::load("terminal", Depth::True).unwrap();
    assert_eq!([terminal.base.bg, terminal.capture("keyword").fg], [Some(Color::Reset), Some(Color::Magenta)]);
}

#[test]
fn control_characters_never_reach_the_screen_and_wide_ones_line_up() {
    let screen = Harness::with(Options::default(), Depth::True, SMALL)
        .open("a\x1b[2J.while", "\t数 := 1; // \x1b[31m\x07\u{9b}\nprint \"\x1b]0;x\"")
        .screen();
    assert!(screen.chars().all(|character| character == '\n' || !character.is_control()), "{screen}");
    assert!(screen.lines().skip(2).take(5).all(|line| line.chars().count() == 80), "{screen}");
}

#[test]
fn random_keys_clicks_and_sizes_never_panic() {
    // Keys that would write a file are left out.
    let writes = |action: &&Action| {
        ["save", "save as", "external editor", "palette", "quit", "interrupt", "open", "export", "save result"]
            .contains(&action.name)
    };
    // Another mode may use one of them for something else.
    let writing_keys: Vec<&str> =
        registry::actions().into_iter().filter(writes).flat_map(|action| action.keys).copied().collect();
    let keys: Vec<&str> = registry::actions()
        .into_iter()
        .flat_map(|action| action.keys)
        .copied()
        .filter(|key| !writing_keys.contains(key))
        .chain(["Esc", "Enter", "1", ";", "(", "é"])
        .collect();
    for seed in 0..30 {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = if seed % 2 == 0 {
            program_text(seed, Features::ALL)
        } else {
            EXAMPLES[random.usize(..EXAMPLES.len())].text.to_owned()
        };
        let overrides = Overrides::parse("--max-steps 3000").unwrap();
        let mut harness =
            Harness::with(Options { mouse: true, overrides, ..Options::default() }, Depth::Indexed, SMALL)
                .open("random", &text);
        for _ in 0..250 {
            match random.usize(..12) {
                0 => {
                    harness.size = if random.bool() {
                        (random.u16(..12), random.u16(..6))
                    } else {
                        (random.u16(..170), random.u16(..50))
                    }
                }
                1 | 2 => {
                    let kinds = [
                        MouseEventKind::Down(MouseButton::Left),
                        MouseEventKind::Drag(MouseButton::Left),
                        MouseEventKind::ScrollDown,
                        MouseEventKind::ScrollUp,
                    ];
                    harness.mouse(
                        kinds[random.usize(..4)],
                        random.u16(..=harness.size.0),
                        random.u16(..=harness.size.1),
                    );
                }
                _ if harness
                    .app
                    .screen
                    .dialog
                    .as_deref()
                    .is_some_and(|dialog| (dialog as &dyn std::any::Any).is::<Question>()) =>
                {
                    harness.app.screen.dialog = None
                }
                _ => harness.receive(Message::Input(vec![key(keys[random.usize(..keys.len())])])),
            }
            // Half of the frames are painted while the workers are still busy.
            drop(if random.bool() { harness.paint() } else { harness.frame() });
        }
    }
}

#[test]
fn every_example_is_in_the_gallery_and_solves() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let programs =
        folder.filter(|entry| entry.as_ref().unwrap().path().extension().is_some_and(|extension| extension != "rs"));
    assert_eq!(programs.count(), EXAMPLES.len() + dialogs::examples::ANALYSES.len());
    for example in EXAMPLES {
        let harness = Harness::example(example.title(), SMALL);
        assert!(harness.app.cx.model.solution().is_ok_and(|solution| solution.converged()), "{}", example.name);
        assert!(Overrides::first_line(example.text).is_some() && example.lesson().len() > 20, "{}", example.name);
    }
}

#[test]
fn the_guide_lists_every_key() {
    let guide = include_str!("../../../docs/explorer.md");
    for action in registry::actions() {
        let row = format!("| `{}` | {} |", action.keys.join("` `"), action.help);
        assert!(guide.contains(&row), "{row}");
    }
}

#[test]
fn no_key_is_declared_twice_for_one_mode() {
    let mut seen = std::collections::BTreeSet::new();
    for action in registry::actions() {
        let mode = action.group.is_mode().then(|| action.group.title());
        for key in action.keys {
            assert!(seen.insert((mode, key)), "{key} of {}", action.name);
        }
    }
}

#[test]
fn a_new_text_does_not_wait_for_a_parse_that_is_stuck() {
    let harness = &mut Harness::example("count", SMALL);
    let ((started, has_started), (_release, released)) = (channel(), channel::<()>());
    harness.app.cx.workers.start(Lane::Parse, move |_| {
        started.send(()).unwrap();
        _ = released.recv();
    });
    has_started.recv().unwrap();
    text::reading::replace_text(&mut harness.app.cx, model::Text::Program, "x := 41".into());
    assert!(harness.screen().contains("x ↦ [41,41]"));
}

#[test]
fn a_worker_that_panics_is_a_fault_with_its_context() {
    let mut harness = Harness::example("count", SMALL);
    harness.app.cx.workers.start(Lane::Solve, |_| panic!("out of order"));
    let fault = harness.messages.iter().find_map(|message| harness.app.receive(message).err()).unwrap();
    assert_eq!(format!("{fault:#}"), "the `solve` thread failed: out of order");
}

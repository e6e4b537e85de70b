//! Analyses in files: choosing, editing, saving and following them.

use std::fs;

use crossterm::event::Event;
use tempfile::TempDir;

use super::harness::{Harness, SMALL, WIDE};
use crate::tui::component::Message;
use crate::tui::dialogs::examples::{ANALYSES, EXAMPLES};
use crate::tui::model::Options;
use crate::tui::text::saving;
use crate::tui::theme::Depth;

const ASSIGNED: &str = "analysis set\ndirection forward\nmembers variables\njoin union\nstart {}\n[x := a] = S | {x}";
const TO_RULE: &str = "PageDown End";
const PROGRAM: &str = "// whilescope: -a set.analysis\nx := p;\ny := q";

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn open(folder: &TempDir, name: &str) -> Harness {
    let options = Options { path: Some(folder.path().join(name)), ..Options::default() };
    let mut harness = Harness::with(options, Depth::True, (160, 30));
    harness.paint();
    harness
}

fn usual() -> (Harness, TempDir) {
    let folder = folder_with(&[("a.while", PROGRAM), ("set.analysis", ASSIGNED)]);
    (open(&folder, "a.while"), folder)
}

fn paste(harness: &mut Harness, text: &str) {
    harness.receive(Message::Input(vec![Event::Paste(text.to_owned())]));
}

#[track_caller]
fn expect(harness: &mut Harness, texts: &[&str]) {
    let screen = harness.screen();
    texts.iter().for_each(|text| assert!(screen.contains(text), "no `{text}` on\n{screen}"));
}

#[test]
fn the_results_follow_typing_and_outlast_a_mistake() {
    let (mut harness, folder) = usual();
    expect(harness.press("Z").press(TO_RULE), &["set.analysis: editing", "{x, y}"]);
    expect(harness.press("'|FV(a)"), &["{p, q, x, y}", "set.analysis [+]"]);
    paste(&mut harness, "|Vars");
    expect(&mut harness, &["line 6", "^^^^", "last good version", "{p, q, x, y}"]);
    assert!(!harness.press("Ctrl-U Ctrl-S").screen().contains("last good"));
    assert_eq!(fs::read_to_string(folder.path().join("set.analysis")).unwrap(), format!("{ASSIGNED}|FV(a)"));
    assert_eq!(fs::read_to_string(folder.path().join("a.while")).unwrap(), PROGRAM);
    expect(harness.press("Esc Esc"), &["Source", "// whilescope"]);
}

#[test]
fn a_keyword_is_highlighted() {
    let buffer = usual().0.press("Z").paint();
    assert_eq!([buffer[(3, 2)].symbol(), buffer[(12, 2)].symbol()], ["a", "s"]);
    assert_ne!(buffer[(3, 2)].fg, buffer[(12, 2)].fg);
}

#[test]
fn lists_offer_the_files_beside_the_program_even_broken_ones() {
    let folder = folder_with(&[("a.while", "x := p"), ("set.analysis", ASSIGNED), ("bad.analysis", "analysis bad\n?")]);
    expect(open(&folder, "a.while").press("Space 'set.analysis Enter"), &["‹set.analysis", "{x}"]);
    let mut harness = open(&folder, "a.while");
    expect(harness.press("0 '.analysis"), &["set.analysis", "bad.analysis", "✗ line 2"]);
    expect(harness.press("Esc 0 'bad.ana Enter"), &["analysis bad", "^", "no results until"]);
}

#[test]
fn quitting_and_opening_ask_about_each_unsaved_text() {
    let (mut harness, folder) = usual();
    harness.press("e End Space Esc Z").press(TO_RULE).press("Space Esc Esc");
    expect(harness.press("q"), &["a.while has unsaved text"]);
    expect(harness.press("d"), &["set.analysis has unsaved text"]);
    assert!(harness.press("Esc").app.cx.requests.is_empty());
    expect(harness.press("o 'count-up Enter"), &["set.analysis has unsaved text"]);
    expect(harness.press("s"), &["count-up.while"]);
    assert_eq!(fs::read_to_string(folder.path().join("set.analysis")).unwrap(), format!("{ASSIGNED} "));
    assert!(harness.app.cx.model.catalog.entry("set.analysis").is_err());
}

#[test]
fn a_change_on_disk_never_replaces_unsaved_text() {
    let (mut harness, folder) = usual();
    harness.press("Z").press(TO_RULE).press("'|FV(a)");
    fs::write(folder.path().join("set.analysis"), ASSIGNED.replace("S | ", "")).unwrap();
    harness.receive(Message::FileChanged);
    expect(&mut harness, &["[disk differs]", "{p, q, x, y}"]);
    saving::rescue(&mut harness.app.cx);
    let texts = fs::read_dir(&folder).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap());
    assert_eq!(texts.filter(|text| text.ends_with("|FV(a)")).count(), 1);
}

#[test]
fn a_built_in_analysis_leads_to_a_new_file() {
    let folder = folder_with(&[("a.while", "x := p")]);
    let mut harness = open(&folder, "a.while");
    expect(harness.press("Z Enter"), &["‹mine.analysis", "mine.analysis [+]: editing", "{x}"]);
    expect(harness.press("Ctrl-S Esc 4 Z Enter Ctrl-S"), &["‹my-live.analysis", "backward"]);
    assert!(["mine", "my-live"].iter().all(|name| folder.path().join(format!("{name}.analysis")).is_file()));
}

#[test]
fn an_analysis_alone_runs_on_a_sample() {
    let folder = folder_with(&[("set.analysis", ASSIGNED)]);
    let mut harness = open(&folder, "set.analysis");
    expect(&mut harness, &["set.analysis: editing", "sample.while", "{n, x, y, z}"]);
    assert!(harness.app.cx.model.solution().is_ok());
}

#[test]
fn an_example_saved_under_a_name_goes_by_that_name() {
    let (folder, mut harness) = (folder_with(&[]), Harness::example("own-taint", WIDE));
    let path = folder.path().join("p.analysis").to_string_lossy().into_owned();
    harness.press("Z Ctrl-O Ctrl-U");
    paste(&mut harness, &path);
    expect(harness.press("Enter"), &["p.analysis: editing", "query"]);
    assert_eq!(harness.app.cx.model.solution().unwrap().problem.settings.analysis, path);
    assert!(harness.app.cx.model.catalog.entry("taint.analysis").is_err());
}

#[test]
fn each_analysis_of_the_gallery_runs_and_opens() {
    for analysis in ANALYSES {
        let example = EXAMPLES.iter().find(|example| example.text.contains(analysis.name)).unwrap();
        let mut harness = Harness::example(example.title(), SMALL);
        assert_eq!(harness.app.cx.model.solution().unwrap().problem.settings.analysis, analysis.name);
        expect(harness.press("Z"), &[&format!("{}: editing", analysis.name)]);
    }
}

#[test]
fn a_broken_law_is_marked_while_it_is_broken() {
    let (mut harness, folder) = usual();
    assert!(!harness.press("M Z").press(TO_RULE).screen().contains("not monotone"));
    fs::write(folder.path().join("set.analysis"), ASSIGNED.replace("S | {x}", "Var* - S")).unwrap();
    harness.receive(Message::FileChanged);
    expect(&mut harness, &["note: `set.analysis` is not monotone", "✗ not monotone", "is not below"]);
    assert!(!harness.press("Ctrl-U").screen().contains("not monotone"));
}

#[test]
fn a_wide_table_is_not_wrapped_for_the_graphs_sake() {
    let text = crate::tui::dialogs::examples::analysis("signs.analysis").unwrap();
    let row = text.lines().find(|line| line.starts_with("  non-pos")).unwrap();
    expect(Harness::example("own-signs", (140, 48)).press("Z"), &[row]);
}

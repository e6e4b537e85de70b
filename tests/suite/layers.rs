//! A part of `src` uses only those before it in the architecture page's table.

use std::path::Path;

/// The first column of that table.
fn layers() -> Vec<String> {
    let rows = include_str!("../../docs/architecture.md").lines().skip_while(|line| !line.starts_with("| In `src`"));
    let cells = rows.take_while(|line| line.starts_with('|')).skip(2).map(|row| row.split('|').nth(1).unwrap());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(str::to_owned).collect()
}

/// The files of a layer, without those that hold only tests.
fn files(path: &Path) -> Vec<String> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| files(&entry.unwrap().path())).collect();
    }
    let is_test =
        path.iter().any(|part| ["tests", "tests.rs", "laws.rs", "precision.rs"].iter().any(|name| part == *name));
    if is_test || path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    vec![path.display().to_string()]
}

/// What follows each `crate::` in the code, outside comments and a module of tests at the end.
fn used_layers(text: &str) -> Vec<String> {
    let code = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    paths.map(|path| path.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()).collect()
}

#[test]
fn no_layer_uses_one_below_it() {
    let (layers, mut uses) = (layers(), 0);
    for entry in Path::new("src").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "theorems"].contains(&name) {
            continue;
        }
        let rank = layers.iter().position(|layer| layer == name).unwrap_or_else(|| panic!("the table lacks `{name}`"));
        for file in files(&entry) {
            for used in used_layers(&std::fs::read_to_string(&file).unwrap()) {
                assert!(layers[..=rank].contains(&used), "{file} uses `crate::{used}`");
                uses += 1;
            }
        }
    }
    assert!(uses > 100);
}

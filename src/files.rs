//! Loading, saving, listing and watching files. An error is one sentence that names the file.

mod paths;
#[cfg(feature = "explorer")]
mod save;
#[cfg(feature = "explorer")]
mod watch;

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use self::paths::reason;
pub(crate) use self::paths::{folder_of, is_same, name};
#[cfg(feature = "explorer")]
pub(crate) use self::save::save;
#[cfg(feature = "explorer")]
pub(crate) use self::watch::Watcher;
use crate::syntax::{Encoding, LARGEST_FILE, decode};

const EXTENSIONS: [&str; 7] = ["while", "wh", "wp", "tip", "c", "i", "txt"];
const MOST_LISTED: usize = 50_000;
pub(crate) const ANALYSIS_NAMING: &str = "the name of an analysis's file ends in .analysis";

pub(crate) fn load(path: &Path) -> Result<(String, Encoding), String> {
    let read = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    let bytes = if path == Path::new("-") {
        read(&mut io::stdin())
    } else {
        fs::File::open(path).and_then(|mut file| read(&mut file))
    };
    let bytes = bytes.map_err(|error| format!("cannot read {}: {}", name(path), reason(&error)))?;
    decode(&bytes).map_err(|problem| format!("{} {problem}", name(path)))
}

/// The text of a file's first bytes, of which there is an even number.
pub(crate) fn load_start(path: &Path, most: usize) -> Result<String, String> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(most as u64).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read {}: {}", name(path), reason(&error)))?;
    if bytes.len() == most {
        // Cut between characters, in UTF-8 and in UTF-16 alike.
        bytes.truncate((0..most).step_by(2).rfind(|&at| bytes[at].is_ascii() && bytes[at + 1].is_ascii()).unwrap_or(0));
    }
    decode(&bytes).map(|(text, _)| text).map_err(|problem| format!("{} {problem}", name(path)))
}

/// Stores text that would otherwise be lost, beside `path` if possible, and says where.
pub(crate) fn rescue(path: &Path, text: &str) -> Option<PathBuf> {
    let prefix = format!("{}.unsaved-", path.file_name().unwrap_or_default().to_string_lossy());
    [folder_of(path), &std::env::temp_dir()].into_iter().find_map(|folder| {
        let mut file = tempfile::Builder::new().prefix(&prefix).tempfile_in(folder).ok()?;
        file.write_all(text.as_bytes()).ok()?;
        file.keep().ok().map(|(_, path)| path)
    })
}

/// The files under a folder whose names suggest a program, down to `depth` levels, in order.
pub(crate) fn programs_in(folder: &Path, depth: usize) -> Result<Vec<PathBuf>, String> {
    files_in(folder, depth, &looks_like_program)
}

/// The same for any kind of file. Hidden ones are left out.
pub(crate) fn files_in(folder: &Path, depth: usize, is_wanted: &dyn Fn(&Path) -> bool) -> Result<Vec<PathBuf>, String> {
    fs::read_dir(folder).map_err(|error| format!("cannot read {}: {}", name(folder), reason(&error)))?;
    let (mut found, mut pending) = (Vec::new(), vec![(folder.to_owned(), depth)]);
    while let Some((folder, depth)) = pending.pop()
        && found.len() < MOST_LISTED
    {
        for entry in fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend((depth > 0 && entry.file_name() != "target").then(|| (path, depth - 1)));
            } else if path.is_file() && is_wanted(&path) {
                found.push(path);
            }
        }
    }
    found.sort_unstable();
    Ok(found)
}

/// Many While files end in `.txt` or in nothing. Those must have an assignment near their start.
pub(crate) fn looks_like_program(path: &Path) -> bool {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    if let Some(extension) = extension.filter(|extension| extension != "txt") {
        return EXTENSIONS.contains(&extension.as_str());
    }

    let is_other = path.file_stem().is_some_and(|stem| {
        ["makefile", "cmakelists", "dockerfile"].iter().any(|other| stem.eq_ignore_ascii_case(other))
    });
    let assigns = |text: &str| {
        text.contains(":=")
            || text.lines().any(|line| line.contains('=') && line.trim_end().ends_with(';'))
            || text.contains("skip")
    };
    !is_other && load_start(path, 4096).is_ok_and(|text| !text.starts_with("#!") && assigns(&text))
}

pub(crate) fn is_analysis(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "analysis")
}

/// A program's first line may name this file, and an error quotes it. So it must be an analysis's file, also at the
/// end of a link, and a regular one, since anything else may wait for input.
pub(crate) fn load_analysis(path: &Path) -> Result<(String, Encoding), String> {
    let refusal = |why: &str| format!("cannot read {}: {why}", name(path));
    let real = path.canonicalize().map_err(|error| refusal(&reason(&error)))?;
    if !real.is_file() {
        return Err(refusal("it is not a regular file"));
    } else if !is_analysis(&real) {
        let why = if path.is_symlink() { "it is a link to another kind of file" } else { ANALYSIS_NAMING };
        return Err(refusal(why));
    }
    load(path)
}

/// A path as it is typed at a prompt, where no shell has put the home folder for a leading `~`.
pub(crate) fn typed_path(text: &str) -> Result<PathBuf, String> {
    let Ok(rest) = Path::new(text).strip_prefix("~") else { return Ok(PathBuf::from(text)) };
    let home = std::env::home_dir().ok_or("there is no home folder for `~` to stand for")?;
    Ok(home.join(rest))
}

/// Whether a path names a file yet to be written. A bare word is more likely a mistyped command.
pub(crate) fn is_new(path: &Path) -> bool {
    path.extension().is_some() && matches!(path.try_exists(), Ok(false)) && folder_of(path).is_dir()
}

/// A file that a program includes, as it was found.
#[derive(PartialEq, Eq)]
pub(crate) struct Included {
    pub path: PathBuf,
    pub text: Result<String, String>,
}

impl Included {
    /// Reads the file that the one at `from` includes. Only a regular file is read, so that
    /// an include can never wait for input.
    pub fn read(from: &Path, name: &str) -> Included {
        let path = from.with_file_name(name);
        let text = if path.is_file() {
            load(&path).map(|(text, _)| text)
        } else {
            Err(format!("there is no file `{name}` beside this one"))
        };
        Included { path, text }
    }

    pub fn has_changed(&self) -> bool {
        let now = if self.path.is_file() { load(&self.path).ok() } else { None };
        now.as_ref().map(|(text, _)| text) != self.text.as_ref().ok()
    }
}

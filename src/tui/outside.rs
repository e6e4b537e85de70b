//! Running the user's own editor.

use std::path::Path;

pub(super) fn run_editor(path: &Path) -> Result<(), String> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|command| !command.trim().is_empty());
    let command = chosen.ok_or("set $VISUAL or $EDITOR to choose an editor; `e` edits here")?;
    let words = if Path::new(&command).is_file() {
        // A path with blanks in it is often given without quotes.
        vec![command.clone()]
    } else if cfg!(windows) {
        windows_words(&command)
    } else {
        shlex::split(&command).unwrap_or_default()
    };
    let (program, arguments) =
        words.split_first().ok_or_else(|| format!("cannot make sense of the editor `{command}`"))?;
    // A name that begins with a dash must not pass for a flag.
    let status = std::process::Command::new(program).args(arguments).arg(Path::new(".").join(path)).status();
    match status.map_err(|error| format!("cannot start `{program}`: {error}"))? {
        status if status.success() => Ok(()),
        status => Err(format!("`{program}` failed with {status}")),
    }
}

/// On Windows a backslash is part of a path, and only double quotes hold words together.
fn windows_words(command: &str) -> Vec<String> {
    let (mut words, mut word, mut is_quoted) = (Vec::new(), None::<String>, false);
    for character in command.chars() {
        match character {
            '"' => {
                is_quoted = !is_quoted;
                word.get_or_insert_default();
            }
            ' ' | '\t' if !is_quoted => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_windows_command_keeps_its_backslashes() {
        assert_eq!(
            super::windows_words(r#""C:\Program Files\Vim\vim.exe"  -u \\host\O'Neil\vimrc"#),
            [r"C:\Program Files\Vim\vim.exe", "-u", r"\\host\O'Neil\vimrc"]
        );
    }
}

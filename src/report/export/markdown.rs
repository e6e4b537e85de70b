//! A page as Markdown. What a sentence quotes becomes a code span, and all else is escaped.

use std::io;

use super::tables::{Out, Part, Rows};
use crate::support::as_printable;

pub(super) fn write(out: Out<'_>, parts: &[Part<'_>]) -> io::Result<()> {
    for (index, part) in parts.iter().enumerate() {
        out(if index > 0 { "\n\n" } else { "" })?;
        match part {
            Part::Line(line) => out(&sentence(line))?,
            Part::Table(rows) => table(out, *rows)?,
        }
    }
    out("\n")
}

fn table(out: Out<'_>, table: &dyn Rows) -> io::Result<()> {
    let line = |cells: &[String]| cells.iter().map(|cell| escaped(cell)).collect::<Vec<_>>().join(" | ");
    out(&format!("| {} |\n|{}", line(table.header()), "---|".repeat(table.header().len())))?;
    table.each_row(&mut |cells| ["\n| ", &line(cells), " |"].into_iter().try_for_each(&mut *out))
}

fn escaped(text: &str) -> String {
    let (text, mut result, mut done) = (as_printable(text), String::with_capacity(2 * text.len()), 0);
    for (at, byte) in text.bytes().enumerate() {
        if matches!(byte, b'\\' | b'`' | b'*' | b'_' | b'[' | b']' | b'<' | b'>' | b'|' | b'&' | b'#' | b'~' | b'$') {
            result += &text[done..at];
            result.push('\\');
            done = at;
        }
    }
    result + &text[done..]
}

fn sentence(line: &str) -> String {
    let (mut result, mut rest) = (String::new(), line);
    while let Some(start) = next_backtick(rest)
        && let Some(length) = next_backtick(&rest[start + 1..])
    {
        let (before, code) = (&rest[..start], &rest[start + 1..start + 1 + length]);
        result += &escaped(before);
        // Backticks that touch would be read as one longer fence.
        if code.is_empty() || result.ends_with('`') {
            result += &escaped(&format!("`{code}`"));
        } else {
            result += &code_span(code);
        }
        rest = &rest[start + length + 2..];
    }
    result + &escaped(rest)
}

/// The next backtick of the report's own. A user's can stand only in a string or a character constant.
fn next_backtick(text: &str) -> Option<usize> {
    let (mut is_in_string, mut previous) = (false, ' ');
    for (at, character) in text.char_indices() {
        let is_constant = previous == '\'' && text[at + character.len_utf8()..].starts_with('\'');
        match character {
            // A quotation that was cut short ends with `…`, even in a string.
            '`' if previous == '…' || !(is_in_string || is_constant) => return Some(at),
            '"' if previous != '\\' && (is_in_string || !is_constant) => is_in_string = !is_in_string,
            _ => {}
        }
        previous = if previous == '\\' { ' ' } else { character };
    }
    None
}

/// Nothing has a meaning inside a fence that is longer than any run of backticks in it.
fn code_span(code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let (fence, padding) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{padding}{code}{padding}{fence}")
}

#[cfg(test)]
mod tests {
    use super::sentence;

    #[test]
    fn quotations_are_code_and_what_a_user_wrote_stays_text() {
        assert_eq!(sentence("`x := a * b` at 1 gives [0,1]"), r"`x := a * b` at 1 gives \[0,1\]");
        assert_eq!(sentence(r#"`print "`<b>`"` and `c = '`'`"#), r#"`` print "`<b>`" `` and `` c = '`' ``"#);
        assert_eq!(sentence(r#"`print "cut…` at *"#), r#"`print "cut…` at \*"#);
        assert_eq!(sentence(r#"print "`a`"; `<b>"#), r#"print "\`a\`"; \`\<b\>"#);
    }
}

//! A page as Markdown, LaTeX, CSV or JSON.

use serde_json::{Value, json};

use crate::report::table::Table;
use crate::report::text::{Page, Tone};
use crate::support::printable;

/// A page's tables and the lines between them, in order.
fn parts(page: &Page) -> impl Iterator<Item = Result<&Table, String>> {
    let runs = page
        .rows
        .chunk_by(|a, b| a.table.zip(b.table).is_some_and(|(a, b)| a.0 == b.0))
        .filter(|rows| rows[0].line.width() > 0);
    runs.map(|rows| rows[0].table.map(|(index, _)| &page.tables[index]).ok_or_else(|| rows[0].line.to_string()))
}

fn all_rows(table: &Table) -> impl Iterator<Item = &Vec<String>> {
    [&table.header].into_iter().chain(table.rows.iter().map(|row| &row.0))
}

fn markdown_text(text: &str) -> String {
    printable(text)
        .chars()
        .flat_map(|character| "\\`*_[]<>|&#~$".contains(character).then_some('\\').into_iter().chain([character]))
        .collect()
}

pub(super) fn markdown(page: &Page) -> String {
    let table = |table: &Table| {
        let mut lines: Vec<String> = all_rows(table)
            .map(|cells| {
                format!("| {} |", cells.iter().map(|cell| markdown_text(cell)).collect::<Vec<_>>().join(" | "))
            })
            .collect();
        lines.insert(1, format!("|{}", "---|".repeat(table.header.len())));
        lines.join("\n")
    };
    parts(page).map(|part| part.map_or_else(|line| markdown_text(&line), table)).collect::<Vec<_>>().join("\n\n") + "\n"
}

/// Text that plain pdflatex can set, with no package loaded.
pub(super) fn latex_text(text: &str) -> String {
    #[rustfmt::skip]
    const MATHS: [(char, &str); 31] = [
        ('<', "<"), ('>', ">"), ('|', "|"), ('-', "-"), ('*', "*"), ('\\', "\\backslash"), ('{', "\\{"), ('}', "\\}"), ('⊤', "\\top"), ('⊥', "\\bot"),
        ('∞', "\\infty"), ('↦', "\\mapsto"), ('∅', "\\emptyset"), ('∪', "\\cup"), ('∩', "\\cap"), ('∖', "\\setminus"), ('⊔', "\\sqcup"),
        ('⊑', "\\sqsubseteq"), ('⊏', "\\sqsubseteq"), ('⊐', "\\sqsupseteq"), ('≠', "\\neq"), ('∇', "\\nabla"), ('→', "\\rightarrow"), ('⟦', "[\\!["),
        ('⟧', "]\\!]"), ('·', "\\cdot"), ('•', "\\bullet"), ('⋯', "\\cdots"), ('′', "{}'"), ('Δ', "\\Delta"), ('Σ', "\\Sigma"),
    ];
    const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu circ pi rho varsigma sigma tau upsilon phi chi psi omega";
    let character = |character: char| match (character, MATHS.iter().find(|(symbol, _)| *symbol == character)) {
        (_, Some((_, command))) => format!("\\ensuremath{{{command}}}"),
        ('#' | '$' | '%' | '&' | '_', _) => format!("\\{character}"),
        ('^' | '~', _) => format!("\\{character}{{}}"),
        ('[' | ']' | '`', _) => format!("{{{character}}}"),
        ('"', _) => "\\texttt{\"}".to_owned(),
        ('…', _) => "\\ldots{}".to_owned(),
        ('α'..='ω', _) => {
            format!("\\ensuremath{{\\{}}}", GREEK.split(' ').nth(character as usize - 'α' as usize).unwrap_or("circ"))
        }
        (' '..='}' | 'À'..='ž' | '’', _) if !"ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(character) => {
            character.to_string()
        }
        // Its fonts have no other letters, and an unknown one would stop the run.
        _ => format!("{{\\scriptsize U+{:04X}}}", character as u32),
    };
    text.chars().map(character).collect()
}

pub(super) fn latex(page: &Page) -> String {
    let table = |table: &Table| {
        let mut lines: Vec<String> = all_rows(table)
            .map(|cells| cells.iter().map(|cell| latex_text(cell)).collect::<Vec<_>>().join(" & ") + " \\\\")
            .collect();
        lines.insert(1, "\\hline".to_owned());
        format!("\\begin{{tabular}}{{{}}}\n{}\n\\end{{tabular}}", "l".repeat(table.header.len()), lines.join("\n"))
    };
    parts(page).map(|part| part.map_or_else(|line| latex_text(&line), table)).collect::<Vec<_>>().join("\n\n") + "\n"
}

/// The tables, with an empty line between two; and any warning, as a row of its own.
pub(super) fn csv(page: &Page) -> String {
    let cell = |text: &String| {
        // A spreadsheet would run these as formulas.
        let guard = if text.starts_with(['=', '+', '-', '@']) && text.len() > 1 && text.parse::<i64>().is_err() {
            "'"
        } else {
            ""
        };
        let text = format!("{guard}{}", printable(text));
        if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    };
    let table = |table: &Table| {
        all_rows(table).map(|cells| cells.iter().map(cell).collect::<Vec<_>>().join(",") + "\r\n").collect::<String>()
    };
    let is_kept = |row: &&crate::report::text::Row| {
        page.tables.is_empty() || row.line.pieces().iter().any(|(_, tone)| *tone == Tone::Bad)
    };
    let lines = page.rows.iter().filter(is_kept).map(|row| cell(&row.line.to_string()) + "\r\n");
    page.tables.iter().map(table).collect::<Vec<_>>().join("\r\n") + &lines.collect::<String>()
}

pub(super) fn json(page: &Page) -> String {
    let table = |table: &Table| json!({ "title": table.title, "header": table.header, "rows": table.rows.iter().map(|row| json!(row.0)).collect::<Value>() });
    let fields = json!({ "title": page.title, "tables": page.tables.iter().map(table).collect::<Value>(), "text": parts(page).filter_map(Result::err).collect::<Value>() });
    format!("{}\n", crate::report::json::document(fields))
}

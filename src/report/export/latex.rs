//! A page as LaTeX that plain pdflatex can set, with no package loaded.

use std::io;

use rustc_hash::FxHashMap;

use super::tables::{Out, Part, Rows};
use crate::report::canvas::ascii_stand_in;

/// Widths count digits of the text's font. This is the line of a plain article.
const LINE: usize = 66;
/// The space that a table puts round a column.
const GAP: usize = 3;
/// No column is wrapped to less than this, and a longer word may be broken.
const NARROWEST: usize = 14;
/// The lines of one table, with room to spare on a page.
const PAGE: usize = 36;
const MOST_KNOWN_WORDS: usize = 10_000;
const BETWEEN_TABLES: &str = "\n\n\\medskip\n";

#[rustfmt::skip]
const MATHS: &[(char, &str)] = &[
    ('<', "<"), ('>', ">"), ('|', "|"), ('-', "-"), ('−', "-"), ('*', "*"), ('\\', r"\backslash"), ('{', r"\{"), ('}', r"\}"),
    ('⊤', r"\top"), ('⊥', r"\bot"), ('⊔', r"\sqcup"), ('⊓', r"\sqcap"), ('∇', r"\nabla"), ('∥', r"\parallel"),
    ('⊑', r"\sqsubseteq"), ('⊒', r"\sqsupseteq"), ('⊏', r"\sqsubset"), ('⊐', r"\sqsupset"),
    ('⊆', r"\subseteq"), ('⊇', r"\supseteq"), ('⊂', r"\subset"), ('⊃', r"\supset"), ('∈', r"\in"), ('∉', r"\notin"),
    ('∅', r"\emptyset"), ('∪', r"\cup"), ('∩', r"\cap"), ('⋃', r"\bigcup"), ('⋂', r"\bigcap"), ('∖', r"\setminus"),
    ('≠', r"\neq"), ('≤', r"\leq"), ('≥', r"\geq"), ('≡', r"\equiv"), ('∧', r"\wedge"), ('∨', r"\vee"), ('¬', r"\neg"),
    ('±', r"\pm"), ('×', r"\times"), ('÷', r"\div"), ('·', r"\cdot"), ('∘', r"\circ"), ('∞', r"\infty"), ('⋯', r"\cdots"),
    ('↦', r"\mapsto"), ('→', r"\rightarrow"), ('←', r"\leftarrow"), ('↑', r"\uparrow"), ('↓', r"\downarrow"), ('↺', r"\hookleftarrow"),
    ('⟨', r"\langle"), ('⟩', r"\rangle"), ('⟦', r"[\!["), ('⟧', r"]\!]"), ('⌊', r"\lfloor"), ('⌋', r"\rfloor"), ('′', "{}'"), ('ℓ', r"\ell"), ('ℤ', r"\mathbf{Z}"),
    ('•', r"\bullet"), ('●', r"\bullet"), ('◆', r"\diamond"), ('▶', r"\triangleright"), ('▷', r"\triangleright"), ('✓', r"\surd"), ('✗', r"\times"),
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"), ('ζ', r"\zeta"), ('η', r"\eta"),
    ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"), ('ο', "o"),
    ('π', r"\pi"), ('ρ', r"\rho"), ('ς', r"\varsigma"), ('σ', r"\sigma"), ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\varphi"),
    ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"),
    ('Ξ', r"\Xi"), ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"),
];

/// The operator of a script, its characters, and what each stands for.
const SCRIPTS: [(char, &str, &str); 2] =
    [('^', "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿˡ", "0123456789nl"), ('_', "₀₁₂₃₄₅₆₇₈₉₋ₙₓᵢ", "0123456789-nxi")];

/// LaTeX names the strict orders only in a package, but has their glyphs in a font of its own.
const FROM_LASY: [(&str, u8); 2] = [(r"\sqsubset", 60), (r"\sqsupset", 61)];

pub(super) fn write(out: Out<'_>, parts: &[Part<'_>]) -> io::Result<()> {
    // Definitions and the widths of columns come before the rows, so the rows are gone through twice.
    let (mut borrowed, mut widths) = (String::new(), Vec::new());
    let mut note = |text: &str| {
        for character in ['⊏', '⊐'] {
            if text.contains(character) && !borrowed.contains(character) {
                borrowed.push(character);
            }
        }
    };
    for part in parts {
        widths.push(match part {
            Part::Line(line) => {
                note(line);
                Vec::new()
            }
            Part::Table(rows) => column_widths(*rows, &mut note)?,
        });
    }
    out(&definitions(&latex_text(&borrowed)))?;
    for (index, (part, widths)) in parts.iter().zip(&widths).enumerate() {
        out(if index > 0 { "\n\n" } else { "" })?;
        match part {
            Part::Line(line) => out(&latex_text(line))?,
            Part::Table(rows) => table(out, *rows, widths)?,
        }
    }
    out("\n")
}

pub(super) fn with_definitions(text: String) -> String {
    definitions(&text) + &text
}

/// Defines the symbols that a text uses, unless the document has them from `amssymb`.
fn definitions(text: &str) -> String {
    let mut definitions = String::new();
    for (command, slot) in FROM_LASY {
        if text.contains(&format!("{{{command}}}")) {
            let glyph = format!(r"\mathrel{{\mbox{{\usefont{{U}}{{lasy}}{{m}}{{n}}\symbol{{{slot}}}}}}}");
            definitions += &format!("\\ifdefined\\symAMSa\\else\\def{command}{{{glyph}}}\\fi\n");
        }
    }
    definitions
}

pub(super) fn latex_text(text: &str) -> String {
    text.chars().map(symbol).collect()
}

fn symbol(character: char) -> String {
    if let Some((_, command)) = MATHS.iter().find(|(known, _)| *known == character) {
        return format!("\\ensuremath{{{command}}}");
    }
    for (operator, small, plain) in SCRIPTS {
        if let Some((_, plain)) = small.chars().zip(plain.chars()).find(|(small, _)| *small == character) {
            return format!("\\ensuremath{{{{}}{operator}{{{plain}}}}}");
        }
    }
    match (character, ascii_stand_in(character)) {
        ('#' | '$' | '%' | '&' | '_', _) => format!("\\{character}"),
        ('^' | '~', _) => format!("\\{character}{{}}"),
        ('[' | ']' | '`', _) => format!("{{{character}}}"),
        ('"', _) => "\\texttt{\"}".to_owned(),
        ('…', _) => "\\ldots{}".to_owned(),
        (' '..='}' | 'À'..='ž' | '’', _) if !"ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(character) => {
            character.to_string()
        }
        // The lines and arrowheads of a drawing.
        ('─'..='◿', Some(stand_in)) => symbol(stand_in),
        // Its fonts have no other letters, and an unknown one would stop the run.
        _ => format!("{{\\scriptsize U+{:04X}}}", character as u32),
    }
}

/// About how wide a text is set. Symbols and capitals are broader than digits.
fn width(text: &str) -> usize {
    let halves = |character: char| match character {
        'A'..='Z' | 'm' | 'w' | '+' | '-' | '=' | '<' | '>' | '&' | '%' | '#' => 3,
        _ if character.is_ascii() => 2,
        _ => 4,
    };
    text.chars().map(halves).sum::<usize>().div_ceil(2)
}

/// The width of each column's widest cell. `note` sees every cell.
fn column_widths(table: &dyn Rows, note: &mut impl FnMut(&str)) -> io::Result<Vec<usize>> {
    let mut widths = vec![1; table.header().len()];
    let mut measure = |cells: &[String]| {
        for (widest, cell) in widths.iter_mut().zip(cells) {
            note(cell);
            // More than a line is wrapped, however much more it is.
            if *widest <= LINE {
                *widest = width(cell).max(*widest);
            }
        }
        Ok(())
    };
    measure(table.header())?;
    table.each_row(&mut measure)?;
    Ok(widths)
}

/// Columns that do not fit on a line even when wrapped go on in another table, after the first column again.
fn table(out: Out<'_>, table: &dyn Rows, widths: &[usize]) -> io::Result<()> {
    let room =
        |columns: &[usize], cap: usize| columns.iter().map(|&column| widths[column].min(cap) + GAP).sum::<usize>();
    let mut next = 1;
    loop {
        let mut columns = vec![0];
        while next < widths.len() && room(&columns, NARROWEST) + room(&[next], NARROWEST) <= LINE {
            columns.push(next);
            next += 1;
        }
        let cap = (NARROWEST..=LINE).rfind(|&cap| room(&columns, cap) <= LINE).unwrap_or(NARROWEST);
        tabular(out, table, &columns, widths, cap)?;
        if next >= widths.len() {
            return Ok(());
        }
        out(BETWEEN_TABLES)?;
    }
}

/// Some columns of a table, of which those wider than `cap` are wrapped.
fn tabular(out: Out<'_>, table: &dyn Rows, columns: &[usize], widths: &[usize], cap: usize) -> io::Result<()> {
    let wraps = |column: usize| widths.get(column).is_some_and(|&width| width > cap);
    let paragraph = format!("p{{{:.2}\\linewidth}}", cap as f64 / LINE as f64);
    let kinds: String = columns.iter().map(|&column| if wraps(column) { paragraph.as_str() } else { "l" }).collect();
    // After `\raggedright`, `\\` would end only a line of the cell.
    let end = if columns.iter().any(|&column| wraps(column)) { r"\tabularnewline" } else { r"\\" };
    let mut words = FxHashMap::default();
    let mut line = |row: &[String]| {
        let mut line = String::new();
        for (index, &column) in columns.iter().enumerate() {
            let text = row.get(column).map_or("", String::as_str);
            line += if index > 0 { " & " } else { "" };
            if wraps(column) {
                line += r"\raggedright ";
                push_breakable(&mut line, text, cap, &mut words);
            } else {
                line += &latex_text(text);
            }
        }
        line + " " + end + "\n"
    };
    let opening = format!("\\noindent\n\\begin{{tabular}}{{{kinds}}}\n{}\\hline\n", line(table.header()));
    out(&opening)?;
    let mut used = 0;
    table.each_row(&mut |row| {
        let cells = columns.iter().filter_map(|&column| row.get(column));
        let height = cells.map(|cell| width(cell).div_ceil(cap)).fold(1, usize::max);
        // A tabular cannot go on over a page break, so a tall one would lose its last rows.
        if used > 0 && used + height > PAGE {
            out(&format!("\\end{{tabular}}{BETWEEN_TABLES}{opening}"))?;
            used = 0;
        }
        used += height;
        out(&line(row))
    })?;
    out(r"\end{tabular}")
}

/// Adds a text in which a word that is wider than its column may be broken anywhere. The rows of a table have
/// mostly the same words, so `known` keeps how they are set.
fn push_breakable(line: &mut String, text: &str, cap: usize, known: &mut FxHashMap<String, String>) {
    if known.len() > MOST_KNOWN_WORDS {
        known.clear();
    }
    for (index, word) in text.split(' ').enumerate() {
        if index > 0 {
            // An arrow stays on the line of its name.
            line.push(if word == "↦" { '~' } else { ' ' });
        }
        if let Some(set) = known.get(word) {
            *line += set;
            continue;
        }
        let symbols: Vec<String> = word.chars().map(symbol).collect();
        let set = symbols.join(if width(word) > cap { r"\allowbreak{}" } else { "" });
        *line += &set;
        known.insert(word.to_owned(), set);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::export::Format;
    use crate::report::page::Page;
    use crate::report::table::Table;

    fn exported(header: &[&str], cells: &[&str]) -> String {
        let (mut report, mut table) = (Page::default(), Table::new("", header.iter().copied()));
        table.row(cells.iter().map(|cell| cell.to_string()), None);
        report.table(table);
        Format::Latex.page(&report).unwrap_or_default()
    }

    #[test]
    fn strict_orders_stay_strict_and_the_notation_has_its_symbols() {
        let text = exported(&["a", "b"], &["⊐", "⊑"]);
        assert!(text.contains(r"\ensuremath{\sqsupset} & \ensuremath{\sqsubseteq} \\"), "{text}");
        assert!(text.contains(r"\def\sqsupset") && !text.contains(r"\def\sqsubset"), "{text}");
        assert!(!latex_text("ℓ₁ ∈ ℤ ± F² ⊆ ⋃ ∧ ∉ − ✓ ✗ ┌─").contains("U+"));
    }

    #[test]
    fn long_rows_wrap_and_many_columns_go_on_in_another_table() {
        let fact = "x ↦ [0,1], ".repeat(20);
        assert!(exported(&["label", "entry"], &["1", &fact]).contains(r"\begin{tabular}{lp{0.83\linewidth}}"));
        assert_eq!(exported(&["a"; 7], &[fact.as_str(); 7]).matches(r"\begin{tabular}").count(), 3);
    }
}

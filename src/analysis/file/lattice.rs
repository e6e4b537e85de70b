//! The lattice that a file's `value`, `order` and `table` lines define.

use crate::lattice::{Disorder, Finite, Grid, Outcomes};
use crate::support::{abridged, closest, listed};
use crate::syntax::notation::{File, Operation, Table, Word};
use crate::syntax::{Checked, Diagnostic, Span};

const MOST_VALUES: usize = 64;
/// ⊥ is added below the values, and these name it in a table.
pub(crate) const BOTTOM: [&str; 2] = ["⊥", "bot"];

fn index_of(names: &[String], word: &Word) -> Checked<usize> {
    names.iter().position(|name| *name == word.text).ok_or_else(|| {
        let near = closest(&word.text, names.iter().map(String::as_str));
        let hint = near
            .map_or_else(|| format!("the values are {}", listed(names, "and")), |near| format!("is `{near}` meant?"));
        Diagnostic::new(word.span, format!("there is no value `{}`", abridged(&word.text, 30))).hint(hint)
    })
}

/// The elements have no meanings yet.
pub(crate) fn lattice_of(file: &File) -> Checked<Finite> {
    let mut names: Vec<String> = Vec::new();
    for Word { text, span } in file.values.iter().map(|value| &value.name) {
        let objection = match text.as_str() {
            _ if names.contains(text) => format!("the value `{text}` is defined twice"),
            "⊥" => "⊥ is added below the values, and needs no line".to_owned(),
            _ if names.len() == MOST_VALUES => format!("a lattice may have at most {MOST_VALUES} values"),
            _ => {
                names.push(text.clone());
                continue;
            }
        };
        return Err(Diagnostic::new(*span, objection));
    }
    if names.is_empty() {
        let first = file
            .order
            .first()
            .map(|pair| pair.0.span)
            .or(file.tables.first().and_then(|table| Some(table.columns.first()?.span)));
        return Err(Diagnostic::new(first.unwrap_or_default(), "no `value` line names a value"));
    }
    let pair = |(low, high): &(Word, Word)| Ok((index_of(&names, low)?, index_of(&names, high)?));
    let order: Vec<(usize, usize)> =
        file.order.iter().filter(|pair| pair.0.text != "⊥").map(pair).collect::<Checked<_>>()?;
    let mut lattice = Finite::new(names.clone(), &order).map_err(|disorder| no_lattice(file, &names, disorder))?;
    let mut seen = Vec::new();
    for table in &file.tables {
        for &(operation, span) in &table.operations {
            if seen.contains(&operation) {
                return Err(Diagnostic::new(span, "this operator has a table already"));
            }
            seen.push(operation);
            match operation {
                Operation::Arithmetic(operator) => {
                    let entry = |word: &Word| match index_of(&names, word) {
                        Err(_) if BOTTOM.contains(&word.text.as_str()) => Ok(None),
                        found => found.map(Some),
                    };
                    lattice.arithmetic.push((operator, grid(&names, table, Some(lattice.top), entry)?));
                }
                Operation::Compare(comparison) => {
                    lattice.comparisons.push((comparison, grid(&names, table, Outcomes::BOTH, outcomes)?))
                }
            }
        }
    }
    Ok(lattice)
}

fn no_lattice(file: &File, names: &[String], disorder: Disorder) -> Diagnostic {
    let place = |index: usize| -> Span {
        let words =
            file.order.iter().flat_map(|(low, high)| [low, high]).chain(file.values.iter().map(|value| &value.name));
        words.into_iter().find(|word| word.text == names[index]).map(|word| word.span).unwrap_or_default()
    };
    match disorder {
        Disorder::Cycle(a, b) => Diagnostic::new(
            place(b),
            format!("this is no order: `{}` and `{}` are each below the other", names[a], names[b]),
        ),
        Disorder::NoJoin(a, b, minimal) => {
            let minimal: Vec<String> = minimal.into_iter().map(|its| format!("`{}`", names[its])).collect();
            let hint = match minimal.is_empty() {
                true => "no value is above both".to_owned(),
                false => format!("{} are above both, and none of those is the least", listed(&minimal, "and")),
            };
            let message =
                format!("the order is no lattice: `{}` and `{}` have no least upper bound", names[a], names[b]);
            Diagnostic::new(place(b), message).hint(hint)
        }
    }
}

fn outcomes(word: &Word) -> Checked<Outcomes<bool>> {
    match word.text.to_lowercase().as_str() {
        "tt" => Ok(Outcomes::only(true)),
        "ff" => Ok(Outcomes::only(false)),
        "?" => Ok(Outcomes::BOTH),
        _ => Err(Diagnostic::new(word.span, "an entry for a comparison is `tt`, `ff` or `?`")),
    }
}

fn grid<T: Clone>(
    names: &[String],
    table: &Table,
    missing: T,
    entry: impl Fn(&Word) -> Checked<T>,
) -> Checked<Grid<T>> {
    let distinct = |words: Vec<&Word>| {
        let mut indices = Vec::new();
        for word in words {
            let index = index_of(names, word)?;
            if indices.contains(&index) {
                return Err(Diagnostic::new(word.span, format!("the table has `{}` twice", word.text)));
            }
            indices.push(index);
        }
        Ok(indices)
    };
    let columns = distinct(table.columns.iter().collect())?;
    let mut grid = vec![vec![missing; names.len()]; names.len()];
    for (row, (_, entries)) in distinct(table.rows.iter().map(|row| &row.0).collect())?.into_iter().zip(&table.rows) {
        for (&column, word) in columns.iter().zip(entries) {
            grid[row][column] = entry(word)?;
        }
    }
    Ok(grid)
}

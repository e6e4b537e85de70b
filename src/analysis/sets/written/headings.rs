//! Reads a file's headings and rules into a [`Definition`].

use super::checking::Checker;
use super::terms::{Definition, Item, Kind, Piece, Rule, Set, Shape};
use crate::flow::Direction;
use crate::lattice::Polarity;
use crate::support::{Arrange, abridged, closest, listed};
use crate::syntax::notation::{self, File, Pattern, Word};
use crate::syntax::{Checked, Diagnostic, Source, Span};

/// What a heading chooses. None has a default, since a wrong guess would give wrong facts.
fn choice<T: Copy>(file: &File, heading: &str, word: &Option<Word>, options: &[(&str, T)]) -> Checked<T> {
    let names: Vec<&str> = options.iter().map(|option| option.0).filter(|name| name.len() > 3).collect();
    let all = listed(&names.iter().map(|name| format!("`{heading} {name}`")).collect::<Vec<_>>(), "or");
    let Some(word) = word else {
        let place = file.name.as_ref().map(|name| name.span).or(file.rules.first().map(|rule| rule.span));
        let message = format!("the file has no `{heading}` line");
        return Err(Diagnostic::new(place.unwrap_or_default(), message).hint(format!("add {all}")));
    };
    options.iter().find(|option| option.0 == word.text).map(|option| option.1).ok_or_else(|| {
        let hint = closest(&word.text, names).map_or(format!("write {all}"), |near| format!("is `{near}` meant?"));
        Diagnostic::new(word.span, format!("`{heading}` cannot be `{}`", abridged(&word.text, 30))).hint(hint)
    })
}

pub(in crate::analysis) fn define(source: &Source, file: &File) -> Checked<Definition> {
    use Polarity::{May, Must};
    let directions = [("forward", Direction::Forward), ("backward", Direction::Backward)];
    let joins = [("union", May), ("∪", May), ("|", May), ("intersection", Must), ("∩", Must), ("&", Must)];
    let direction = choice(file, "direction", &file.direction, &directions)?;
    let kind = choice(file, "members", &file.members, &Kind::ALL.map(|kind| (kind.plural(), kind)))?;
    let polarity = choice(file, "join", &file.join, &joins)?;
    let mut checker = Checker::new(kind);
    let start = file.start.as_ref().map_or(Ok(Set::Listed(Vec::new())), |term| checker.output(term))?;
    let mut rules: Vec<Rule> = Vec::new();
    for written in &file.rules {
        let rule = rule(source, written, &mut checker)?;
        if let Some(earlier) = rules.iter().find(|earlier| [rule.shape, Shape::Any].contains(&earlier.shape)) {
            let hint = format!("`{}` comes first, and matches the same blocks", earlier.pattern);
            return Err(Diagnostic::new(written.span, "no block can reach this rule").hint(hint));
        }
        rules.push(rule);
    }
    let Checker { pairs_freely, reads_inputs, reads_outputs, .. } = checker;
    Ok(Definition { direction, kind, polarity, start, rules, pairs_freely, reads_inputs, reads_outputs })
}

fn rule(source: &Source, rule: &notation::Rule, checker: &mut Checker) -> Checked<Rule> {
    let (shape, names) = match &rule.pattern {
        Pattern::Assignment { target, value } => (
            Shape::Assignment,
            vec![(target, Item::Target, Kind::Variables), (value, Item::Operand, Kind::Expressions)],
        ),
        Pattern::Use(operand) => (Shape::Use, vec![(operand, Item::Operand, Kind::Expressions)]),
        Pattern::Any => (Shape::Any, Vec::new()),
    };
    checker.begin_rule(names)?;
    let output = checker.output(&rule.term)?;
    let mut holes = std::mem::take(&mut checker.holes);
    holes.arrange_by(|hole| hole.0.start);
    let (mut pieces, mut start) = (Vec::new(), rule.term.span.start);
    for (span, hole) in holes {
        pieces.extend([Piece::Text(on_one_line(source.slice(Span { start, end: span.start }))), hole]);
        start = span.end;
    }
    pieces.push(Piece::Text(on_one_line(source.slice(Span { start, end: rule.term.span.end }))));
    let [pattern, text] = [rule.span, rule.term.span].map(|span| on_one_line(source.slice(span)));
    Ok(Rule { shape, output, pattern, pieces, text })
}

/// Without comments, and with one blank for each run of white space.
fn on_one_line(text: &str) -> String {
    let (mut line, mut is_comment) = (String::new(), false);
    for character in text.chars() {
        is_comment = character == '#' || (is_comment && character != '\n');
        if !is_comment && !character.is_whitespace() {
            line.push(character);
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line
}

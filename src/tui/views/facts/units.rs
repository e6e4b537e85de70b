//! The results by basic block, each with its statements beside its facts, or by program point.

use super::scene::{Scene, beside};
use super::statements::statement_width;
use crate::flow::{Label, Units};
use crate::report::results::under;
use crate::report::text::{Line, Tone};
use crate::report::units::{Aspect, Unit, block_heading};
use crate::solver::{Fact, Side, View};

const MOST_PARTS: usize = 60;
/// The most lines of a set, and of another fact. The selected label has its whole state below the table.
const LINES_OF_A_SET: usize = 6;
const LINES_OF_A_STATE: usize = 2;
/// Of a longer block, only the statements around the selection are listed.
const MOST_STATEMENTS: usize = 8;

pub struct ByUnit<'a> {
    scene: Scene<'a>,
    units: Units,
    /// The width of a block's statements.
    left: usize,
}

impl<'a> ByUnit<'a> {
    pub fn new(scene: Scene<'a>) -> ByUnit<'a> {
        let left = (scene.digits + 2 + statement_width(scene.program)).max(14).min(scene.width * 2 / 5);
        ByUnit { scene, units: scene.model.units, left }
    }

    /// The rows of the unit with this leader; for `None`, of the end of the program.
    pub fn rows(&self, leader: Option<Label>) -> Vec<Line> {
        let Some(leader) = leader else { return self.end() };
        let scene = self.scene;
        let rows = if self.units == Units::Blocks {
            let facts = self.facts(leader, scene.width.saturating_sub(self.left + 2));
            beside(vec![(self.statements(leader), self.left), (facts, 0)])
        } else {
            let is_selected = self.units.leader(scene.program, scene.model.selection.label) == leader;
            let margin = scene.margin(leader, is_selected, scene.earlier(leader).is_some()).and(" ", Tone::Plain);
            let facts = self.facts(leader, scene.width.saturating_sub(margin.width()));
            under(margin, facts).collect()
        };
        scene.procedure_heading(leader).into_iter().chain(rows).collect()
    }

    fn statements(&self, leader: Label) -> Vec<Line> {
        let (scene, program) = (self.scene, self.scene.program);
        let labels: Vec<Label> = self.units.statements(program, leader).collect();
        let selected =
            labels.iter().position(|&label| label == Units::Points.leader(program, scene.model.selection.label));
        let last_start = labels.len().saturating_sub(MOST_STATEMENTS);
        let start = selected.unwrap_or(0).saturating_sub(MOST_STATEMENTS / 2).min(last_start);
        let mut lines = vec![Line::new(format!(" {}", block_heading(program, leader)), Tone::Accent)];
        let more = |count: usize| (count > 0).then(|| Line::new(format!("  ⋯ {count} more"), Tone::Faint));
        lines.extend(more(start));
        for (at, &label) in labels.iter().enumerate().skip(start).take(MOST_STATEMENTS) {
            let margin = scene.margin(label, selected == Some(at), scene.has_changed(label));
            lines.push(margin.and(program.block_words(label), Tone::Plain));
        }
        lines.extend(more(last_start - start));
        lines
    }

    fn facts(&self, leader: Label, width: usize) -> Vec<Line> {
        let (scene, mut lines) = (self.scene, Vec::new());
        let unit = Unit { solution: scene.solution, units: self.units, label: leader };
        let context = scene.model.context_of(scene.program.owner(leader));
        let (filter, is_of_sets) = (&scene.model.filter, matches!(scene.kind(), Fact::Set(_)));
        // A state leads with the variables that the unit's last statements mention.
        let last: Vec<Label> =
            self.units.extent(scene.program, leader).rev().take(MOST_STATEMENTS).map(Label::new).collect();
        let only_leading = !filter.names.is_empty();
        let mut leading =
            if only_leading || is_of_sets { filter.variables.clone() } else { scene.program.leading_at(&last) };
        // What is known comes before what is not.
        let entry = unit.fact(Aspect::At(Side::Entry), context, |view| View { limit: MOST_PARTS, ..view });
        if let Some(Fact::State(state)) = entry.filter(|_| !only_leading && !leading.is_empty()) {
            let known = state
                .items
                .iter()
                .filter(|its| !its.value.is_top() && its.variable.index() < scene.program.variables.len());
            let known: Vec<_> = known.map(|its| its.variable).filter(|its| !leading.contains(its)).collect();
            let at = if self.units == Units::Points { 0 } else { leading.len() };
            leading.splice(at..at, known);
        }
        let most = if is_of_sets { LINES_OF_A_SET } else { LINES_OF_A_STATE };
        for aspect in unit.aspects(context) {
            let Some(fact) =
                unit.fact(aspect, context, |view| View { leading: &leading, only_leading, limit: MOST_PARTS, ..view })
            else {
                continue;
            };
            let old = match aspect {
                Aspect::At(side) if context.is_none() => {
                    scene.old_fact(&fact, (unit.label_of(side), side), &leading, MOST_PARTS)
                }
                _ => None,
            };
            let name =
                if self.units == Units::Blocks { format!("{:<6}", aspect.name(self.units)) } else { String::new() };
            let written = scene.written(&fact, old.as_ref(), width.saturating_sub(name.len()), most);
            lines.extend(under(Line::new(name, Tone::Faint), written));
        }
        lines
    }

    fn end(&self) -> Vec<Line> {
        let (scene, program) = (self.scene, self.scene.program);
        let name = match self.units {
            Units::Points => Line::new(format!(" {:>1$}  ", program.last_point(), scene.digits), Tone::Label),
            _ => Line::new(" at end", Tone::Strong).fitted(self.left + 2),
        };
        let (end, place) = (scene.solution.end(), (program.init(), Side::Entry));
        let fact = scene.fact(end.as_ref(), place, &scene.model.filter.variables, MOST_PARTS);
        let lines = scene.written(&fact, None, scene.width.saturating_sub(name.width()), LINES_OF_A_SET);
        under(name, lines).collect()
    }
}

//! What the drawings show of the explorer's state: the selection, the marks, and the edges that are lit.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::flow::{Block, Label, Program};
use crate::insight::story::MixUp;
use crate::layout::Shape;
use crate::report::drawing::{Look, Styling};
use crate::report::unfolded::{Lighting, Passage, Scene, Version};
use crate::settings::{Key, Widening};
use crate::solver::{InstanceId, Solution};
use crate::tui::model::Model;

/// For the drawing of one procedure.
pub struct Looks<'a> {
    model: &'a Model,
    solution: Option<&'a Solution>,
    /// Whether loops are widened under the solution's settings.
    widens: bool,
    /// The index of the selected shape.
    pub selected: Option<usize>,
    lit: FxHashSet<Label>,
    lit_steps: FxHashSet<(Label, Label)>,
}

impl<'a> Looks<'a> {
    pub fn new(model: &'a Model, solution: Option<&'a Solution>) -> Looks<'a> {
        let settings = solution.map_or(&model.settings, |solution| &solution.problem.settings);
        let entry = model.catalog.entry(&settings.analysis);
        Looks {
            model,
            solution,
            widens: settings.widening != Widening::Off
                && entry.is_ok_and(|entry| entry.inactive(Key::Widening, settings).is_none()),
            selected: None,
            lit: model.lit_path.iter().copied().collect(),
            lit_steps: model.lit_path.windows(2).map(|step| (step[0], step[1])).collect(),
        }
    }

    fn at(&self, label: Label, context: Option<InstanceId>) -> Look {
        let widens_at = |solution: &Solution| {
            solution.widened.contains(&label)
                || (self.widens && solution.program().order(solution.rules().direction()).is_head(label))
        };
        Look {
            is_selected: label == self.model.selection.label,
            is_unreachable: self.solution.is_some_and(|solution| solution.is_unreachable(label, context)),
            is_lit: self.lit.contains(&label),
            is_widening_point: self.solution.is_some_and(widens_at),
            differs: self.differs(label),
            finding: self.model.mark_at(label),
        }
    }

    fn differs(&self, label: Label) -> bool {
        self.model.comparing.as_ref().is_some_and(|story| story.difference_at(label).is_some())
    }
}

impl Styling for Looks<'_> {
    fn look(&self, labels: Range<usize>) -> Look {
        if labels.is_empty() {
            let is_unreachable = self.solution.is_some_and(|solution| solution.converged() && solution.end().is_none());
            return Look { is_unreachable, ..Look::default() };
        }
        Look {
            is_selected: labels.contains(&self.model.selection.label.index()),
            differs: self.differs(Label::new(labels.start)) || self.differs(Label::new(labels.end - 1)),
            ..self.at(Label::new(labels.start), self.model.selection.context)
        }
    }

    fn is_lit(&self, from: &Shape, to: &Shape) -> bool {
        let last = Label::new(from.labels.end.saturating_sub(1));
        to.label.is_some_and(|to| self.lit_steps.contains(&(last, to)))
    }

    fn selected(&self) -> Option<usize> {
        self.selected
    }
}

/// For the drawing of the whole program.
pub struct Lights<'a> {
    looks: Looks<'a>,
    program: &'a Program,
    chosen: Option<InstanceId>,
    mix_up: Option<MixUp>,
    /// The labels of the lit path, each in the context that the path has there, or in any.
    visits: FxHashSet<(Label, Option<InstanceId>)>,
}

impl<'a> Lights<'a> {
    pub fn new(
        looks: Looks<'a>,
        program: &'a Program,
        chosen: Option<InstanceId>,
        mix_up: Option<MixUp>,
    ) -> Lights<'a> {
        let visits = match looks.solution {
            Some(_) if let Some(invalid) = &looks.model.invalid_path => invalid.visits.iter().copied().collect(),
            Some(solution) if !solution.is_whole_program() => visits(solution, &looks.model.lit_path),
            _ => looks.model.lit_path.iter().map(|&label| (label, None)).collect(),
        };
        Lights { looks, program, chosen, mix_up, visits }
    }

    fn is_visited(&self, version: Version, label: Label) -> bool {
        self.visits.contains(&(label, version.context)) || self.visits.contains(&(label, None))
    }
}

/// Follows a path through the contexts, as far as its calls tell them.
fn visits(solution: &Solution, path: &[Label]) -> FxHashSet<(Label, Option<InstanceId>)> {
    let program = solution.program();
    let (mut visits, mut stack) = (FxHashSet::default(), Vec::new());
    let (mut context, mut previous): (Option<InstanceId>, Option<Label>) = (None, None);
    for &label in path {
        match previous.map(|previous| (previous, program.block(previous), program.block(label))) {
            Some((call, Block::Call(_), Block::Entry)) => {
                stack.push((call, context));
                let callees = context.map(|caller| solution.callees(call, caller)).unwrap_or_default();
                context = if let [only] = callees[..] { Some(only) } else { None };
            }
            Some((_, Block::Exit, Block::Return(index))) => {
                context = stack.pop().filter(|(call, _)| *call == program.calls[*index].label).and_then(|top| top.1);
            }
            Some((previous, ..)) if program.owner(previous) != program.owner(label) => context = None,
            _ => {}
        }
        if let [only] = solution.instances(program.owner(label)) {
            context = Some(*only);
        }
        visits.insert((label, context));
        previous = Some(label);
    }
    visits
}

impl Lighting for Lights<'_> {
    fn look(&self, version: Version, label: Label) -> Look {
        let look = self.looks.at(label, version.context);
        // Of two calls that are mixed up, one's call and the other's return.
        let is_mixed_up = self.mix_up.is_some_and(|mix_up| {
            label == mix_up.from || self.program.call_at(mix_up.to).is_some_and(|call| call.return_label == label)
        });
        Look {
            is_selected: look.is_selected && self.chosen.is_none_or(|chosen| version.context == Some(chosen)),
            is_lit: is_mixed_up || (self.mix_up.is_none() && self.is_visited(version, label)),
            ..look
        }
    }

    fn lit(&self, scene: &Scene, passage: &Passage) -> [bool; 2] {
        if let Some(mix_up) = self.mix_up {
            // The two meet in one copy. Other copies that they enter are no part of it.
            let enters =
                |call: Label| scene.passages.iter().any(|its| its.call == call && its.callee == passage.callee);
            return [
                passage.call == mix_up.from && enters(mix_up.to),
                passage.call == mix_up.to && enters(mix_up.from),
            ];
        }
        let (caller, callee) = (scene.cards[passage.caller].version, scene.cards[passage.callee].version);
        let (procedure, steps) = (self.program.procedure(callee.procedure), &self.looks.lit_steps);
        [
            steps.contains(&(passage.call, procedure.first()))
                && self.is_visited(caller, passage.call)
                && self.is_visited(callee, procedure.first()),
            steps.contains(&(procedure.last(), passage.back))
                && self.is_visited(callee, procedure.last())
                && self.is_visited(caller, passage.back),
        ]
    }

    fn is_step_lit(&self, version: Version, from: Label, to: Label) -> bool {
        self.looks.lit_steps.contains(&(from, to)) && self.is_visited(version, from) && self.is_visited(version, to)
    }
}

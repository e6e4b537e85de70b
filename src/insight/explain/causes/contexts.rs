//! Whether calls that share a context are to blame, and which two.

use super::{Blame, Evidence, Inquiry, blame};
use crate::flow::Block;
use crate::insight::explain::claims::Value;
use crate::insight::explain::graph::{Kind, Node};
use crate::insight::explain::suspects::{Stray, Trail};
use crate::insight::explain::trials::{Gain, Pin, gain};
use crate::settings::{Contexts, Globals, Strategy};

const STRAYS_TRIED: usize = 8;

/// A value that comes back at another call, which did not pass it.
struct Suspect {
    trail: usize,
    stray: Stray,
    brought: Value,
    /// Holds the variable, on entry, to what the return's own call passes.
    pin: Pin,
}

impl Inquiry<'_> {
    pub(super) fn shared_context(&self) -> Option<Blame> {
        let (question, settings) = (self.graph.question, &self.graph.question.solution.problem.settings);
        let shares = |_: &Trail, node: &Node| match node.kind {
            Kind::Entered => self.differ(node),
            _ => self.is_unpaired(node),
        };
        let (sharing, _) = self.suspects(shares).next()?;
        let k = if settings.contexts == Contexts::CallStrings { settings.k? } else { 0 };
        let helps = |more: usize, globals: Globals| {
            let deeper = question.with_settings(|its| {
                (its.contexts, its.k, its.globals) = (Contexts::CallStrings, Some(k.saturating_add(more)), globals);
                its.solver = if its.solver == Strategy::Mop { Strategy::Mvp } else { its.solver };
            });
            deeper.is_some_and(|deeper| self.gain_under(&deeper) != Gain::None)
        };
        let deepest = question.program().procedures.len().clamp(2, 8);
        (helps(1, settings.globals) || helps(deepest, settings.globals) || helps(0, Globals::Touched))
            .then(|| self.stray().unwrap_or(blame(sharing, Evidence::SharedContext(None))))
    }

    /// No k keeps all the calls of a recursion apart, so there the stray value's own trial must do.
    pub(super) fn stray_in_recursion(&self) -> Option<Blame> {
        let program = self.graph.question.program();
        let is_recursive = |_: &Trail, node: &Node| program.call_graph.is_recursive(program.owner(node.point.label));
        self.suspects(is_recursive).next().and_then(|_| self.stray())
    }

    fn suspect(&self, index: usize) -> Option<Suspect> {
        let (question, trail) = (self.graph.question, &self.trails[index]);
        let (stray, (variable, brought)) = (trail.stray?, self.graph.brought(&trail.premise)?);
        let own =
            question.value_at(stray.left_for, variable).filter(|own| !brought.is_within(own))?.numbers().hull()?;
        let entry = self.node(trail.parent?).point.label;
        let pin = Pin { after: Some(entry), variable, range: [own.low(), own.high()].map(|end| end.finite().cloned()) };
        Some(Suspect { trail: index, stray, brought, pin })
    }

    /// A stray value without which the fact is better.
    fn stray(&self) -> Option<Blame> {
        let question = self.graph.question;
        let suspects: Vec<Suspect> = (0..self.trails.len()).filter_map(|index| self.suspect(index)).collect();
        let found = |suspect: &Suspect| blame(suspect.trail, Evidence::SharedContext(Some(suspect.stray)));
        if !question.solution.has_values() {
            return suspects.first().map(found);
        }
        let mut pins: Vec<&Pin> = Vec::new();
        for suspect in &suspects {
            pins.extend((pins.len() < STRAYS_TRIED && !pins.contains(&&suspect.pin)).then_some(&suspect.pin));
        }
        pins.into_iter().find_map(|pin| {
            let values = question.values_if(vec![pin.clone()], None, self.expr)?;
            let better = values.first().filter(|_| gain(&values, self.value) != Gain::None)?.numbers().hull()?;
            // Of the calls that share the context, the one that goes furthest at the end which the fact lost.
            let rivals = suspects.iter().filter(|suspect| suspect.pin == *pin);
            let hull = |suspect: &&Suspect| suspect.brought.numbers().hull();
            match self.value.numbers().hull()?.low() < better.low() {
                true => {
                    rivals.min_by_key(|its| hull(its).map(|hull| (hull.low().clone(), hull.high().clone()))).map(found)
                }
                false => rivals
                    .rev()
                    .max_by_key(|its| hull(its).map(|hull| (hull.high().clone(), hull.low().clone())))
                    .map(found),
            }
        })
    }

    /// Whether a node is a naive return, which forgets the caller's locals.
    fn is_unpaired(&self, node: &Node) -> bool {
        let is_return = matches!(self.graph.question.program().block(node.point.label), Block::Return(_));
        node.kind == Kind::Block && is_return && node.premises.is_empty()
    }
}

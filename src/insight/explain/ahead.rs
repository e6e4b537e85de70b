//! Why a backward analysis of values has its fact: the nearest block ahead that gives rise to one by itself.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::claims::{evaluate, part};
use super::{Explanation, MOST_LISTED, Question, Step};
use crate::flow::{Expr, Label};
use crate::solver::{Side, State, View};

impl Question<'_> {
    pub(super) fn ahead(&self, about: &str, state: &State, expr: Expr<'_>) -> Explanation {
        let (solution, program, rules) = (self.solution, self.program(), self.solution.rules());
        let claim = match evaluate(solution, state, expr) {
            Some(value) => format!("{about} is {} at {}.", self.verdict_words(expr, &value), self.place()),
            None => {
                let fact = (self.words)(&part(solution, state, &expr.variables()));
                format!("Of {about}, the fact at {} says {fact}.", self.place())
            }
        };
        let has_fact = |label: &Label| solution.state(*label, Side::Entry, None) != rules.bottom();
        let arising = |label: Label| {
            let bottom = rules.bottom()?;
            rules.transfer(label, &bottom).filter(|state| *state != bottom)
        };
        let mut pending: VecDeque<(Label, Option<Label>)> = match self.side {
            Side::Entry => [(self.label, None)].into(),
            _ => program.successors(self.label).map(|next| (next, None)).collect(),
        };
        let mut parents = FxHashMap::default();
        while let Some((here, parent)) = pending.pop_front() {
            if !has_fact(&here) || parents.contains_key(&here) {
                continue;
            }
            parents.insert(here, parent);
            if let Some(state) = arising(here) {
                let mut path: Vec<Label> = std::iter::successors(Some(here), |label| parents[label]).collect();
                path.reverse();
                let view = View { limit: MOST_LISTED, ..solution.view(here, Side::Entry) };
                let origin = (self.words)(&solution.render(Some(&state), &view));
                let text =
                    format!("{} gives rise to {origin}, which is carried back along this path.", self.quote(here));
                return Explanation {
                    claim,
                    steps: vec![Step::plain(Some(here), text)],
                    path,
                    ..Explanation::default()
                };
            }
            pending.extend(program.successors(here).map(|next| (next, Some(here))));
        }
        let text = "No block that can be reached from here gives rise to a fact.".to_owned();
        Explanation { claim, steps: vec![Step::plain(None, text)], ..Explanation::default() }
    }
}

//! The globals that each procedure may assign (Steffen): the least solution of
//! IAV(p) = (AV(S) ∖ locals) ∪ ⋃ { IAV(p') | p' ∈ CP(S) }. It is flow-insensitive, so labels have no facts.

use std::sync::Arc;

use super::Built;
use crate::flow::{Call, Label, ProcedureId, Program, Var};
use crate::lattice::May;
use crate::settings::Settings;
use crate::solver::{Analysis, Fact, Summary, View, erase};

struct Assigned(Arc<Program>);

pub(super) fn build(program: &Arc<Program>, _settings: &Settings) -> Built {
    Ok(erase(Assigned(Arc::clone(program))))
}

impl Assigned {
    fn names(&self, variables: impl Iterator<Item = Var>, scope: Option<ProcedureId>) -> Vec<String> {
        let name = |variable: Var| {
            scope.map_or_else(
                || self.0.variable(variable).name.to_string(),
                |scope| self.0.name_in(variable, scope).into_owned(),
            )
        };
        let names: std::collections::BTreeSet<String> =
            variables.filter(|&variable| self.0.is_shown(variable)).map(name).collect();
        names.into_iter().collect()
    }
}

fn set(names: &[String]) -> String {
    if names.is_empty() { "∅".to_owned() } else { format!("{{{}}}", names.join(", ")) }
}

impl Analysis for Assigned {
    type State = May;

    fn start(&self) -> Option<May> {
        self.bottom()
    }

    fn bottom(&self) -> Option<May> {
        Some(May(Default::default()))
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<May> {
        self.bottom()
    }

    fn transfer(&self, _label: Label, _state: &May) -> Option<May> {
        None
    }

    fn enter(&self, _call: &Call, _caller: &May) -> Option<May> {
        None
    }

    fn leave(&self, _call: &Call, _caller: &May, _callee: &May) -> Option<May> {
        None
    }

    fn fact(&self, _state: &May, _view: &View<'_>) -> Fact {
        Fact::Silent
    }

    fn summary(&self, id: ProcedureId) -> Option<Summary> {
        let (program, procedure) = (&self.0, self.0.procedure(id));
        let members = self.names(program.call_graph.assigned(id).iter().map(Var::new), None);
        let own = self.names(procedure.labels().flat_map(|label| program.defines(label)).copied(), Some(id));
        let callees: String = program
            .call_graph
            .callees(id)
            .iter()
            .map(|&callee| format!(" ∪ IAV({})", program.procedure(callee).title()))
            .collect();
        let equation = format!(
            "IAV({}) = ({} ∖ {}){callees} = {}",
            procedure.title(),
            set(&own),
            set(&self.names(procedure.locals.iter().copied(), Some(id))),
            set(&members)
        );
        Some(Summary { members, equation })
    }
}

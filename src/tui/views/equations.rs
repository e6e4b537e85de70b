//! The equations: those of the selected label with their values, and the whole system.

use super::page::{self, Follows, Materials, Subject};
use crate::flow::Units;
use crate::report::equations::Equations;
use crate::report::hasse;
use crate::report::page::Page;
use crate::report::text::Tone;
use crate::solver::Side;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::model::Model;

actions! { ACTIONS:
    Views => {
        EQUATION: ["u"], "equation", "Show this label's equations with their values, and the lattice",
            |cx| page::toggle(cx, Equation { chosen: cx.model.filter.names.first().cloned() });
        SYSTEM: ["U"], "equations", "Show all equations, and the kill and gen table", |cx| page::toggle(cx, System);
    }
}

/// The whole system is listed for this many labels around the selected one.
const EQUATIONS_LISTED: usize = 2000;

fn equations<T>(from: &Materials, make: impl FnOnce(Equations<'_>) -> T) -> Result<T, String> {
    let symbol = &from.workspace.catalog.entry(&from.settings.analysis)?.symbol;
    Ok(make(Equations {
        solution: &from.solution,
        symbol,
        units: from.units,
        context: from.context,
        notation: from.notation,
    }))
}

/// The selected label's equations, and under them the lattice with one variable's value marked.
#[derive(Clone)]
struct Equation {
    /// The variable to mark, if the user has chosen one.
    chosen: Option<String>,
}

impl Subject for Equation {
    const TITLE: &str = "Equation";
    const FOLLOWS: Follows = Follows::Selection;

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        let (program, label, mut page) =
            (from.solution.program(), from.label, equations(from, |equations| equations.filled(from.label))?);
        let (first, last) = from.units.ends(program, label);
        let (at, side, place) = match from.units {
            Units::Points => (first, Side::Entry, "this point"),
            _ => (last, Side::Exit, "the exit"),
        };
        let view = from.solution.view(at, side);
        let named = self.chosen.as_ref().and_then(|name| program.variable_named(name, view.scope).ok());
        let variable = named
            .into_iter()
            .chain(program.writes(label))
            .chain(program.uses(label))
            .chain(view.variables())
            .find(|&variable| view.shows(variable));
        let state = from.solution.state(at, side, from.context);
        if let Some(diagram) = from.solution.rules().hasse(state.as_ref().zip(variable)) {
            let marked = match variable {
                Some(variable) if diagram.marked.is_some() => format!(", with {} at {place}", view.name(variable)),
                _ => String::new(),
            };
            page.gap();
            page.say(
                format!("{}{marked}", if diagram.is_complete { "The lattice" } else { "Part of the lattice" }),
                Tone::Accent,
            );
            hasse::drawing(&diagram, from.notation).into_iter().for_each(|line| page.row(line, None));
        }
        Ok(page)
    }

    fn command(&self, file: &str, model: &Model) -> String {
        format!("trace {file} --equations{} --at {}", model.units.flag(), model.selected_number())
    }
}

#[derive(Clone)]
struct System;

impl Subject for System {
    const TITLE: &str = "Equations";

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        let program = from.solution.program();
        let labels = &program.in_text_order[program.text_position(from.label).saturating_sub(EQUATIONS_LISTED / 2)..];
        equations(from, |equations| equations.system_in_words(&labels[..labels.len().min(EQUATIONS_LISTED)]))
    }

    fn command(&self, file: &str, model: &Model) -> String {
        format!("trace {file} --equations{}", model.units.flag())
    }
}

//! Stepping through a run. A run is a function of its inputs, so going back replays it from the start.

use super::app::{App, Done};
use super::pages::{Follows, Materials};
use crate::insight::start;
use crate::interpreter::{Inputs, Machine};
use crate::report::page::Page;
use crate::support::Control;

pub(super) const RUN: &str = "Run";

fn page(from: &Materials, assignments: &str, control: &Control) -> Result<Page, String> {
    let program = from.solution.program();
    let mut asked = Inputs::default();
    asked.give(program, assignments)?;
    let inputs = start::inputs(&from.workspace.catalog, &from.workspace.program, &from.settings, asked.given)?;
    let mut machine = Machine::new(program, &inputs);
    while (machine.steps as usize) < from.position && !control.is_cancelled() && machine.step() {}
    let last = machine.ending.as_ref().map(|_| machine.steps as usize);
    Ok(Page { last, ..crate::report::run::page(&machine, &from.solution, from.notation) })
}

impl App {
    pub fn run(&mut self) -> Done {
        self.toggle_page(RUN, Follows::Position, |from, control| page(from, "", control))
    }

    pub fn ask_inputs(&mut self) -> Done {
        self.prompt("Inputs, such as x=5 y=-1; the others start at 0", "", |app, text| {
            let (assignments, unknown) = (text.to_owned(), Inputs::default().give(&*app.program()?, text)?);
            unknown.into_iter().next().map_or(Ok(()), Err)?;
            app.open_page(RUN, Follows::Position, move |from, control| page(from, &assignments, control))
        })
    }
}

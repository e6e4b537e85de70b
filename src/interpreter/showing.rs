//! A run's values and memory in words. A record is written as its fields, though a run keeps it as a pointer to them.

use rustc_hash::FxHashSet;

use super::memory::Object;
use super::{Datum, Machine};
use crate::flow::Var;
use crate::flow::memory::{Cell, Origin};
use crate::support::abridged;
use crate::syntax::New;

/// Past so many bytes, the records within a record are left out.
const LONGEST_VALUE: usize = 400;
const VALUES_SHOWN: usize = 6;

impl Machine<'_> {
    /// A value as the program would write it: `3`, `&x`, `{a: 1}`.
    pub fn shown(&self, datum: &Datum) -> String {
        let mut text = String::new();
        self.write(datum, &mut text);
        text
    }

    /// A value for a message.
    pub(super) fn described(&self, datum: &Datum) -> String {
        match datum {
            Datum::Procedure(_, name) => format!("the procedure `{name}`"),
            _ => abridged(&self.shown(datum), 60),
        }
    }

    fn record(&self, datum: &Datum) -> Option<&Object> {
        let Datum::Pointer(address) = datum else { return None };
        matches!(self.allocation_of(address.cell), Some(New::Record(_))).then(|| &self.objects[address.object])
    }

    fn write(&self, datum: &Datum, out: &mut String) {
        match self.record(datum) {
            Some(_) if out.len() > LONGEST_VALUE => out.push_str("{…}"),
            Some(record) => self.write_fields(record, out),
            None => out.push_str(&datum.to_string()),
        }
    }

    fn write_fields(&self, object: &Object, out: &mut String) {
        out.push('{');
        for (position, (path, datum)) in object.values.iter().enumerate() {
            let field = Cell::new(object.root.index() + path.first().map_or(0, |&step| step as usize));
            if let Origin::Part(_, Some(selector)) = &self.cells()[field].origin {
                out.push_str(&format!("{}{selector}: ", if position > 0 { ", " } else { "" }));
            }
            self.write(datum, out);
        }
        out.push('}');
    }

    fn stands_for_memory(&self, variable: Var) -> bool {
        self.program.has_pointers && variable.index() >= self.program.first_cell_variable
    }

    /// What a variable holds. One that stands for memory has a value for each living object, and perhaps none.
    pub fn value_words(&self, variable: Var) -> String {
        if !self.stands_for_memory(variable) {
            return self.shown(self.get(variable));
        }
        let held = self.memory().into_iter().filter(|(cell, _)| self.cells()[*cell].value == Some(variable));
        let mut values: Vec<String> = held.take(VALUES_SHOWN + 1).map(|(_, datum)| self.shown(datum)).collect();
        values.get_mut(VALUES_SHOWN).into_iter().for_each(|last| *last = "…".to_owned());
        values.join(", ")
    }

    /// The globals with their values, then the first allocated cells that they lead to.
    pub fn state(&self, most_cells: usize) -> Vec<(String, String)> {
        let program = self.program;
        let is_in_state = |global: &Var| {
            let variable = program.variable(*global);
            !self.stands_for_memory(*global) || (variable.home.is_none() && !variable.name.contains('@'))
        };
        let globals: Vec<Var> = program.globals.iter().copied().filter(is_in_state).collect();
        let named =
            globals.iter().map(|&global| (program.variable(global).name.to_string(), self.shown(self.get(global))));
        named.chain(self.cells_from(&globals, most_cells)).collect()
    }

    /// The allocated cells of While that some variables lead to, nearest first, each with what it holds.
    pub fn cells_from(&self, variables: &[Var], most: usize) -> Vec<(String, String)> {
        if !self.program.has_pointers {
            return Vec::new();
        }
        let mut pending: Vec<&Datum> = variables.iter().map(|&variable| self.get(variable)).collect();
        let (mut found, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
        while let Some(datum) = pending.get(next).filter(|_| found.len() < most) {
            next += 1;
            let Datum::Pointer(address) = datum else { continue };
            if !seen.insert(address.object) {
                continue;
            }
            let (object, mut text) = (&self.objects[address.object], String::new());
            pending.extend(object.values.values());
            match self.allocation_of(object.root) {
                Some(New::Holding(_)) => object.values.values().for_each(|held| self.write(held, &mut text)),
                Some(New::Empty) => self.write_fields(object, &mut text),
                _ => continue,
            }
            found.push((object.name.to_string(), text));
        }
        found
    }
}

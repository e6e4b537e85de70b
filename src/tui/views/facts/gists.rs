//! What the statements found out, kept from frame to frame: relations are too dear to work out for every key.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use crate::flow::{Label, Var};
use crate::report::gist::{Item, Reader};
use crate::solver::{InstanceId, Solution};
use crate::tui::model::Model;

const MOST_KEPT: usize = 4000;

type Place = (Label, Option<InstanceId>);

#[derive(Default)]
pub struct Gists {
    solution: Weak<Solution>,
    filter: Vec<String>,
    kept: RefCell<FxHashMap<Place, Vec<Item>>>,
}

pub fn reader<'a>(model: &'a Model, solution: &'a Solution, context: Option<InstanceId>) -> Reader<'a> {
    let only: Option<&[Var]> = if model.filter.names.is_empty() { None } else { Some(&model.filter.variables) };
    Reader { solution, context, notation: model.notation, only }
}

impl Gists {
    /// Forgets what is not of this solution, or not of the variables now chosen.
    pub fn keep_to(&mut self, model: &Model, solution: &Arc<Solution>) {
        let is_same = self.solution.as_ptr() == Arc::as_ptr(solution) && self.filter == model.filter.names;
        if !is_same || self.kept.borrow().len() > MOST_KEPT {
            *self =
                Gists { solution: Arc::downgrade(solution), filter: model.filter.names.clone(), ..Gists::default() };
        }
    }

    pub fn of(&self, model: &Model, label: Label, context: Option<InstanceId>) -> Vec<Item> {
        let Some(solution) = self.solution.upgrade() else { return Vec::new() };
        let read = || reader(model, &solution, context).gist(label);
        self.kept.borrow_mut().entry((label, context)).or_insert_with(read).clone()
    }
}

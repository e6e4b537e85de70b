//! The facts that have been typed in practice. They outlast the view, and last as long as the program.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use crate::flow::Program;
use crate::insight::grade::{Answer, Cell, Written};
use crate::solver::Solution;

#[derive(Clone, Default)]
pub struct Typed {
    program: Weak<Program>,
    by_analysis: FxHashMap<String, Answer>,
}

impl Typed {
    fn is_for(&self, solution: &Solution) -> bool {
        std::ptr::eq(self.program.as_ptr(), solution.program())
    }

    pub fn answer(&self, solution: &Solution) -> Answer {
        let answer = self.by_analysis.get(&solution.problem.settings.analysis).filter(|_| self.is_for(solution));
        answer.cloned().unwrap_or_default()
    }

    /// An empty text clears the cell.
    pub fn set(&mut self, solution: &Solution, cell: Cell, text: &str) {
        if !self.is_for(solution) {
            *self = Typed { program: Arc::downgrade(&solution.problem.program), ..Typed::default() };
        }
        let answer = self.by_analysis.entry(solution.problem.settings.analysis.clone()).or_default();
        answer.cells.remove(&cell);
        answer.write(cell, Written { text: text.to_owned(), line: None, doubt: None });
    }
}

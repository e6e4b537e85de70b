//! Who settles an unknown when a run comes to it: a driver, the list of choices, or else the seed.

use super::{Datum, Ending, Failure, Machine, Progress, Step};
use crate::arithmetic::{Comparison, Int};
use crate::error::Mistake;
use crate::flow::{Label, Program, Var};
use crate::support::abridged;
use crate::syntax::{ExprId, Initial};

const MOST_LIST_CELLS: i64 = 10_000;

/// Something that the analyses take to be any value. All but a draw get their value when they are first read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unknown {
    /// The first value of a variable in scope at the start. `--set` gives it, so it takes no choice.
    Input(Var),
    /// A `?`, a range, or an unknown value of C.
    Draw(Label, ExprId),
    /// A callee's variable that it has not assigned.
    Local(Var),
    /// An element of this array that was never written.
    Element(Var),
    /// The length of a `--list`.
    Length(Var),
}

/// An unknown, with the bounds that it has.
#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub unknown: Unknown,
    pub low: Option<Int>,
    pub high: Option<Int>,
}

impl Question {
    /// The answer that is nearest to `value`.
    pub fn nearest(&self, value: Int) -> Int {
        match (&self.low, &self.high) {
            (Some(low), _) if value < *low => low.clone(),
            (_, Some(high)) if value > *high => high.clone(),
            _ => value,
        }
    }

    fn misfit(&self, program: &Program, label: Label, position: usize, value: &Int) -> Mistake {
        let name = |variable: Var| abridged(&program.variable(variable).name, 40);
        let place = format!("at label {} (line {})", program.number(label), program.line(label));
        let unknown = match self.unknown {
            Unknown::Draw(..) => format!("the unknown {place}"),
            Unknown::Input(variable) | Unknown::Local(variable) => format!("`{}` {place}", name(variable)),
            Unknown::Element(array) => format!("the element of `{}` {place}", name(array)),
            Unknown::Length(list) => format!("the length of the list `{}`", name(list)),
        };
        let allowed = match (&self.low, &self.high) {
            (Some(low), Some(high)) => format!("from {low} to {high}"),
            (Some(low), None) => format!("at least {low}"),
            (None, Some(high)) => format!("at most {high}"),
            (None, None) => "an integer".to_owned(),
        };
        Mistake::ChoiceOutOfRange { position, value: abridged(&value.to_string(), 40), unknown, allowed }
    }
}

/// Steers a run, and hears how near it came to going another way.
pub(crate) trait Driver {
    /// A value within the question's bounds; `None` gives the run up.
    fn choose(&mut self, question: Question) -> Option<Int>;

    /// A condition, a divisor or an index was put to a test.
    fn compared(&mut self, label: Label, expr: ExprId, comparison: Comparison, left: &Int, right: &Int);

    /// Whether it wants to hear how near an operation of C comes to a failure. There are too many to tell it of all.
    fn looks_for(&self, label: Label, failure: Failure, operation: ExprId) -> bool;
}

impl Machine<'_> {
    /// How far the run has got in its list of choices, if it has one.
    pub fn progress(&self) -> Option<&Progress> {
        self.unknowns.progress.as_ref()
    }

    /// `None` if nobody chooses.
    fn ask(&mut self, question: impl FnOnce() -> Question) -> Step<Option<Int>> {
        if let Some(driver) = &mut self.driver {
            return driver.choose(question()).map(Some).ok_or(Ending::Blocked);
        }
        let Some(progress) = &mut self.unknowns.progress else { return Ok(None) };
        let question = question();
        if matches!(question.unknown, Unknown::Input(_)) {
            return Ok(None);
        }
        match progress.take() {
            Some(value) if question.nearest(value.clone()) != value => {
                progress.misfit = Some(question.misfit(self.program, self.label, progress.asked, &value));
                Err(Ending::Blocked)
            }
            chosen => Ok(chosen),
        }
    }

    /// Asks what a variable or an element holds that was never assigned.
    fn ask_initial(&mut self, unknown: Unknown, variable: Var) -> Step<Option<Int>> {
        match self.program.variable(variable).initial {
            Initial::Zero => Ok(None),
            Initial::Any => self.ask(|| Question { unknown, low: None, high: None }),
            Initial::OfType(width) => {
                self.ask(|| Question { unknown, low: Some(width.least()), high: Some(width.greatest()) })
            }
        }
    }

    pub(super) fn read(&mut self, variable: Var) -> Step<Datum> {
        if let Some(unknown @ (Unknown::Input(origin) | Unknown::Local(origin))) = self.unread[variable.index()].take()
            && let Some(value) = self.ask_initial(unknown, origin)?
        {
            self.set(variable, Datum::Number(value));
        }
        Ok(self.get(variable).clone())
    }

    pub(super) fn unset_element(&mut self, array: Var, index: Int) -> Step<Datum> {
        if !self.unknowns.settled.contains(&array)
            && let Some(value) = self.ask_initial(Unknown::Element(array), array)?
        {
            self.arrays.entry(array).or_default().insert(index, Datum::Number(value.clone()));
            return Ok(Datum::Number(value));
        }
        Ok(self.unknowns.unset_element(&index))
    }

    /// What a piece of memory holds that was never assigned. `variable` stands for it.
    pub(super) fn unset_memory(&mut self, variable: Var) -> Step<Datum> {
        Ok(self.ask_initial(Unknown::Element(variable), variable)?.map_or_else(|| self.unknowns.unset(), Datum::Number))
    }

    pub(super) fn draw(&mut self, expr: ExprId, low: &Option<Int>, high: &Option<Int>) -> Step<Int> {
        // Before the first step only `--assume` is evaluated, and a `?` in it is no choice of the run.
        if self.steps == 0 {
            return Ok(self.unknowns.draw(low, high));
        }
        let unknown = Unknown::Draw(self.label, expr);
        let chosen = self.ask(|| Question { unknown, low: low.clone(), high: high.clone() })?;
        Ok(chosen.unwrap_or_else(|| self.unknowns.draw(low, high)))
    }

    pub(super) fn list_length(&mut self, list: Var) -> Step<i64> {
        let (low, high) = (Some(Int::ZERO), Some(MOST_LIST_CELLS.into()));
        let chosen = self.ask(|| Question { unknown: Unknown::Length(list), low, high })?;
        Ok(chosen.and_then(|length| length.to_i64()).unwrap_or_else(|| self.unknowns.list_length()))
    }
}

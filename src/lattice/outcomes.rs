//! Something for each outcome of a condition.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Outcomes<T> {
    pub on_false: T,
    pub on_true: T,
}

impl Outcomes<bool> {
    pub const BOTH: Self = Outcomes { on_false: true, on_true: true };

    pub fn only(outcome: bool) -> Self {
        Outcomes { on_false: !outcome, on_true: outcome }
    }

    /// Those of `and`, which `goes_on` to its right operand after true, or of `or`.
    pub fn followed_by(self, goes_on: bool, right: impl FnOnce() -> Self) -> Self {
        let mut whole = if self.on(goes_on) { right() } else { Outcomes::default() };
        *whole.on_mut(!goes_on) |= self.on(!goes_on);
        whole
    }
}

impl<T> Outcomes<T> {
    pub fn from_fn(mut make: impl FnMut(bool) -> T) -> Self {
        Outcomes { on_false: make(false), on_true: make(true) }
    }

    pub fn on(self, outcome: bool) -> T {
        if outcome { self.on_true } else { self.on_false }
    }

    pub fn on_mut(&mut self, outcome: bool) -> &mut T {
        if outcome { &mut self.on_true } else { &mut self.on_false }
    }

    /// The same for the condition's negation.
    pub fn negated(self) -> Self {
        Outcomes { on_false: self.on_true, on_true: self.on_false }
    }
}

//! A place among numbered steps, which can move on by itself.

use std::time::{Duration, Instant};

/// The time between two steps of a timeline that plays by itself.
const BEAT: Duration = Duration::from_millis(350);

#[derive(Clone, Default)]
pub struct Timeline {
    /// Counted from 0.
    pub step: usize,
    /// When the next step is due, while it plays.
    next_beat: Option<Instant>,
}

impl Timeline {
    pub fn next_beat(&self) -> Option<Instant> {
        self.next_beat
    }

    pub fn toggle_playing(&mut self) {
        self.next_beat = if self.next_beat.is_some() { None } else { Some(Instant::now()) };
    }

    pub fn pause(&mut self) {
        self.next_beat = None;
    }

    /// Takes the next step if it is due, and says whether it did.
    pub fn beat(&mut self) -> bool {
        let is_due = self.next_beat.is_some_and(|due| due <= Instant::now());
        if is_due {
            self.step = self.step.saturating_add(1);
            self.next_beat = Some(Instant::now() + BEAT);
        }
        is_due
    }
}

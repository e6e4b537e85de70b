//! The token that every long job takes.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// How another thread follows and stops a job.
#[derive(Debug, Default)]
pub(crate) struct Control {
    cancelled: AtomicBool,
    steps: AtomicU64,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub fn report_steps(&self, steps: u64) {
        self.steps.store(steps, Ordering::Relaxed);
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Ordering::Relaxed)
    }
}

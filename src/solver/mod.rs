//! The monotone framework: the `Analysis` trait, contexts, strategies and solutions.
//! Nothing here knows any one analysis.

mod analysis;
mod context;
mod erased;
mod fact;
mod solution;
mod system;
mod trace;
mod wto;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) use analysis::*;
pub(crate) use context::{Context, InstanceId, NodeId, ROOT, Role};
pub(crate) use erased::{Rules, State, erase};
pub(crate) use fact::*;
pub(crate) use solution::Status;
pub use solution::{Side, Solution};
pub(crate) use trace::*;

use self::system::System;
use crate::flow::Program;
use crate::settings::Settings;

/// How another thread follows and stops a solve.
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

    pub fn steps(&self) -> u64 {
        self.steps.load(Ordering::Relaxed)
    }
}

/// An analysis, set up for one program and one choice of settings.
#[derive(Clone)]
pub(crate) struct Problem {
    pub program: Arc<Program>,
    pub settings: Settings,
    pub rules: Arc<Rules>,
}

impl Problem {
    pub fn solve(&self, control: &Control) -> Solution {
        self.solve_recording(control, None)
    }

    pub fn solve_recording(&self, control: &Control, trace: Option<&mut Trace>) -> Solution {
        let mut system = System::new(self, control, trace);
        let outcome = wto::solve(&mut system);
        system.into_solution(outcome)
    }
}

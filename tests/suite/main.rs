//! The tests of the built program and of the public library. They are one binary, which is quicker to build than many.

#![allow(clippy::unwrap_used)]

mod analysis_paths;
mod code_motion;
mod commands;
mod common;
mod comparing;
mod compiled_c;
mod core_analyses;
mod counterexamples;
mod course_analyses;
mod describing;
mod docs;
mod dominance;
mod explaining;
mod explorer;
mod files;
mod grading;
mod language;
mod layers;
mod library;
mod memory;
mod open_c;
mod pointer_language;
mod points_to;
mod results_in_use;
mod scalar_c;
mod semantics;
mod set_files;
mod sheets;
mod solvers;
mod systems;
mod through_pointers;
mod trust;
mod units;
mod value_files;
mod zones;

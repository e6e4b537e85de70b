//! What the results pane can show. Most views are a `page::Subject`: a report that is made in the background.

pub mod calls;
pub mod chains;
pub mod checks;
pub mod compare;
pub mod description;
pub mod dominators;
pub mod equations;
pub mod facts;
pub mod optimised;
mod page;
pub mod paths;
pub mod practice;
pub mod run;
pub mod ssa;
pub mod stepping;
pub mod surveys;
pub mod system;
mod timeline;
pub mod why;

//! Results as text, cells and documents, for the commands and the explorer alike.
//! Nothing here knows terminals: text carries tones, which a screen may turn into colours.

pub(crate) mod blank;
pub(crate) mod calls;
pub(crate) mod canvas;
pub(crate) mod comparison;
pub(crate) mod constraints;
pub(crate) mod derivation;
pub(crate) mod diagnostics;
pub(crate) mod drawing;
pub(crate) mod equations;
pub(crate) mod evidence;
pub(crate) mod explanation;
pub(crate) mod export;
mod facts;
pub(crate) mod findings;
pub(crate) mod gist;
pub(crate) mod hasse;
pub(crate) mod heaps;
pub(crate) mod iterands;
pub(crate) mod json;
pub(crate) mod marking;
pub(crate) mod notation;
pub(crate) mod notes;
pub(crate) mod page;
pub(crate) mod paths;
pub(crate) mod results;
pub(crate) mod run;
pub(crate) mod sarif;
pub(crate) mod steps;
pub(crate) mod story;
pub(crate) mod survey;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod unfolded;
pub(crate) mod units;

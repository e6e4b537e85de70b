//! Results as text, cells and documents, for the commands and the explorer alike.
//! Nothing here knows terminals: text carries tones, which a screen may turn into colours.

pub(crate) mod calls;
pub(crate) mod canvas;
pub(crate) mod comparison;
pub(crate) mod diagnostics;
pub(crate) mod drawing;
pub(crate) mod heaps;
pub(crate) mod json;
pub(crate) mod notation;
pub(crate) mod results;
pub(crate) mod run;
pub(crate) mod table;
pub(crate) mod text;

//! The list of `--choices`, and how far a run has got in it.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::arithmetic::Int;
use crate::error::Mistake;

const MOST_CHOICES: usize = 1_000_000;
/// So many equal values in a row are written as one, with their number.
const FOLDED_FROM: usize = 6;

/// Written `3,0,-1`. `1:20` is twenty times 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Choices(pub Arc<[Int]>);

impl FromStr for Choices {
    type Err = Mistake;

    fn from_str(text: &str) -> Result<Choices, Mistake> {
        let mut values = Vec::new();
        for item in text.split(',').map(str::trim).filter(|_| !text.trim().is_empty()) {
            let (value, times) = item.split_once(':').unwrap_or((item, "1"));
            let (Ok(value), Ok(times @ 1..)) = (value.parse::<Int>(), times.parse::<usize>()) else {
                return Err(Mistake::expected("an integer, or a repeated one such as `1:20`", item));
            };
            if times > MOST_CHOICES - values.len() {
                return Err(Mistake::expected("at most a million choices", item));
            }
            values.extend(std::iter::repeat_n(value, times));
        }
        Ok(Choices(values.into()))
    }
}

impl fmt::Display for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = |equal: &[Int]| match equal.len() {
            times @ FOLDED_FROM.. => vec![format!("{}:{times}", equal[0])],
            _ => equal.iter().map(Int::to_string).collect(),
        };
        f.write_str(&self.0.chunk_by(Int::eq).flat_map(written).collect::<Vec<_>>().join(","))
    }
}

pub(crate) struct Progress {
    choices: Choices,
    /// How many unknowns have asked for one. It may be more than there are.
    pub asked: usize,
    /// The choice that ended the run, since its unknown cannot take it.
    pub misfit: Option<Mistake>,
}

impl Progress {
    pub(super) fn new(choices: Choices) -> Progress {
        Progress { choices, asked: 0, misfit: None }
    }

    pub fn given(&self) -> usize {
        self.choices.0.len()
    }

    pub(super) fn take(&mut self) -> Option<Int> {
        self.asked += 1;
        self.choices.0.get(self.asked - 1).cloned()
    }
}

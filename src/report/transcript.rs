//! Many facts as text, one after another. Each has mostly the items of the one before, which are not spelled again.

use super::notation::{Notation, Phrase};
use super::text::Line;
use crate::solver::{Fact, Listing};

/// How many items may drop out from one fact to the next before the rest is spelled afresh.
const LOOKAHEAD: usize = 16;

pub(super) struct Transcript {
    notation: Notation,
    last: Fact,
    phrase: Phrase,
}

impl Transcript {
    pub fn new(notation: Notation) -> Transcript {
        Transcript { notation, last: Fact::Silent, phrase: notation.phrase(&Fact::Silent, None) }
    }

    /// The same text as [`Notation::phrase`] gives, but not the same tones.
    pub fn phrase(&mut self, fact: Fact) -> &Phrase {
        let (notation, phrase) = (self.notation, &mut self.phrase);
        let is_updated = match (&self.last, &fact) {
            (Fact::State(old), Fact::State(new)) => {
                update(phrase, old, new, |its| notation.binding(None, its).to_string())
            }
            (Fact::Set(old), Fact::Set(new)) => update(phrase, old, new, ToString::to_string),
            (Fact::Conditions(old), Fact::Conditions(new)) => update(phrase, old, new, ToString::to_string),
            _ => false,
        };
        if !is_updated {
            self.phrase = notation.phrase(&fact, None);
        }
        self.last = fact;
        &self.phrase
    }
}

/// Turns the phrase of `old` into that of `new`. It cannot if one is empty, which is written differently.
fn update<T: PartialEq>(phrase: &mut Phrase, old: &Listing<T>, new: &Listing<T>, text: impl Fn(&T) -> String) -> bool {
    if old.items.is_empty() || new.items.is_empty() {
        return false;
    }
    let (mut lines, mut next) = (Vec::with_capacity(new.items.len()), 0);
    for item in &new.items {
        match old.items[next..].iter().take(LOOKAHEAD).position(|known| known == item) {
            Some(skipped) => {
                lines.push(std::mem::take(&mut phrase.items[next + skipped]));
                next += skipped + 1;
            }
            None => lines.push(Line::plain(text(item))),
        }
    }
    (phrase.items, phrase.omitted) = (lines, new.omitted());
    true
}

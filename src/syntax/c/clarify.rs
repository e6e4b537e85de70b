//! tree-sitter does not know which names are types, and would read `(byte) -1` as a subtraction and
//! `(byte)(x)` as a call. This watches the tokens go by, and adds the words that leave one reading.

use rustc_hash::FxHashSet;

use super::tokens::{is_blank, is_word};

#[derive(Default)]
pub(super) struct Clarifier {
    types: FxHashSet<String>,
    /// The last three tokens, the latest last.
    last: [String; 3],
    depth: i32,
    /// The depth of brackets at which an unfinished `typedef` stands.
    typedef: Option<i32>,
}

impl Clarifier {
    /// What to write before the next token.
    pub fn before(&mut self, token: &str) -> &'static str {
        if is_blank(token) {
            return "";
        }
        let [outside, bracket, word] = &self.last;
        let mut added = "";
        match token {
            "typedef" => self.typedef = Some(self.depth),
            "," | ";" if self.typedef == Some(self.depth) => {
                self.types.extend(is_word(word).then(|| word.clone()));
                self.typedef = self.typedef.filter(|_| token == ",");
            }
            ")" if bracket == "(" && (word == "_Bool" || self.types.contains(word)) => {
                let is_operand = !is_word(outside) || ["return", "case", "else", "do"].contains(&outside.as_str());
                added = if is_operand { " const" } else { "" };
            }
            "main" if self.depth == 0 && ["", ";", "}"].contains(&word.as_str()) => added = "int ",
            _ => {}
        }
        self.depth += i32::from(token == "(" || token == "{") - i32::from(token == ")" || token == "}");
        self.last.rotate_left(1);
        token.clone_into(&mut self.last[2]);
        added
    }
}

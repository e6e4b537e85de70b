//! How `printf` writes an integer.

use crate::arithmetic::Int;

/// A wider field is cut to this, so that a short program cannot ask for gigabytes.
const WIDEST: usize = 10_000;

/// A conversion without its `%` and its length, such as `-5d` or `02x`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Format(Box<str>);

impl Format {
    /// `None` stands for plain decimal.
    pub fn new(conversion: &str) -> Option<Format> {
        let conversion = conversion.replace(['h', 'l', 'z', 'j', 't'], "");
        (!["d", "i", "u"].contains(&conversion.as_str())).then(|| Format(conversion.into()))
    }

    /// The flags, the width and the precision.
    fn parts(&self) -> (&str, usize, Option<usize>) {
        let field = self.0.trim_end_matches(char::is_alphabetic);
        let sizes = field.trim_start_matches(['-', '+', ' ', '#', '0']);
        let size = |digits: &str| digits.parse().unwrap_or(0).min(WIDEST);
        let (width, precision) = sizes.split_once('.').map_or((sizes, None), |(width, rest)| (width, Some(size(rest))));
        (&field[..field.len() - sizes.len()], size(width), precision)
    }

    fn padded(&self, text: &str) -> String {
        let (flags, width, _) = self.parts();
        if flags.contains('-') { format!("{text:<width$}") } else { format!("{text:>width$}") }
    }

    pub fn text(&self, text: &str) -> String {
        self.padded(&text.chars().take(self.parts().2.unwrap_or(usize::MAX)).collect::<String>())
    }

    pub fn number(&self, number: &Int) -> String {
        let ((flags, width, precision), decimal) = (self.parts(), number.to_string());
        let (size, is_marked) = (decimal.parse::<u64>().unwrap_or(0), flags.contains('#') && !number.is_zero());
        let (mark, digits) = match self.0.chars().last() {
            Some('c') => return self.padded(&char::from(size as u8).to_string()),
            Some('x') => (if is_marked { "0x" } else { "" }, format!("{size:x}")),
            Some('X') => (if is_marked { "0X" } else { "" }, format!("{size:X}")),
            Some('o') => ("", format!("{}{size:o}", if is_marked { "0" } else { "" })),
            Some('u') => ("", decimal),
            _ => match decimal.strip_prefix('-') {
                Some(digits) => ("-", digits.to_owned()),
                None => (["+", " "].into_iter().find(|sign| flags.contains(sign)).unwrap_or(""), decimal),
            },
        };
        let is_filled = flags.contains('0') && !flags.contains('-');
        let least = precision.unwrap_or(if is_filled { width.saturating_sub(mark.len()) } else { 0 });
        let digits = if precision == Some(0) && number.is_zero() { "" } else { &digits };
        self.padded(&format!("{mark}{digits:0>least$}"))
    }
}

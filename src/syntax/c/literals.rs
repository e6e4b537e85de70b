//! The values and types of numbers, characters and strings.

use super::types::{CHAR, INT, LONG, SIZE, UNSIGNED};
use crate::arithmetic::{Int, Width};

/// The bytes of a floating-point literal's type, if it is one.
pub(super) fn real(text: &str) -> Option<u8> {
    let text = text.to_ascii_lowercase();
    let digits = text.strip_suffix(['f', 'l']).unwrap_or(&text);
    let is_real = match digits.strip_prefix("0x") {
        Some(digits) => digits.split_once('p').is_some_and(|(_, exponent)| exponent.parse::<i32>().is_ok()),
        None => digits.contains(['.', 'e']) && digits.parse::<f64>().is_ok(),
    };
    let bytes = match &text[digits.len()..] {
        "f" => 4,
        "l" => 16,
        _ => 8,
    };
    is_real.then_some(bytes)
}

pub(super) fn integer(text: &str) -> Option<(Int, Width)> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let suffix =
        ["", "u", "l", "ll", "ul", "lu", "ull", "llu"].into_iter().find(|its| *its == &text[digits.len()..])?;
    let (digits, radix) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (rest, 16),
        Some(("0b", rest)) => (rest, 2),
        _ => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let value = Int::from_i128(u64::from_str_radix(digits, radix).ok()?.into());
    let is_allowed = |width: &Width| {
        let has_sign_for_it = if width.signed { !suffix.contains('u') } else { suffix.contains('u') || radix != 10 };
        has_sign_for_it && (width.bits == 64 || !suffix.contains('l'))
    };
    let width = [INT, UNSIGNED, LONG, SIZE].into_iter().filter(is_allowed).find(|width| value <= width.greatest());
    // gcc gives a decimal beyond `long` a type of 128 bits.
    Some((value, width.unwrap_or(Width { bits: 128, signed: true })))
}

/// The type of the elements of a string with this literal's prefix.
pub(super) fn element_type(literal: &str) -> Width {
    match literal.split(['"', '\'']).next() {
        Some("L") => INT,
        Some("U") => UNSIGNED,
        Some("u") => Width { bits: 16, signed: false },
        _ => CHAR,
    }
}

/// The elements that a closed literal stands for, without a final 0.
pub(super) fn elements(literal: &str, width: Width) -> Vec<u32> {
    let start = literal.find(['"', '\'']).map_or(0, |quote| quote + 1);
    let (mut elements, mut characters) = (Vec::new(), literal[start..literal.len() - 1].chars().peekable());
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            let letter = characters.next().unwrap_or('\\');
            let (radix, most, mut code) = match letter {
                'x' => (16, usize::MAX, 0),
                'u' => (16, 4, 0),
                'U' => (16, 8, 0),
                '0'..='7' => (8, 2, letter as u32 - '0' as u32),
                'e' | 'E' => (8, 0, 27),
                _ => (8, 0, "abtnvfr".find(letter).map_or(letter as u32, |at| 7 + at as u32)),
            };
            for _ in 0..most {
                let Some(digit) = characters.next_if(|its| its.is_digit(radix)) else { break };
                code = code.wrapping_mul(radix).wrapping_add(digit.to_digit(radix).unwrap_or(0));
            }
            if matches!(letter, 'x' | '0'..='7') {
                elements.push(code & (u32::MAX >> (32 - width.bits)));
                continue;
            }
            character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        }
        match width.bits {
            8 => elements.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            16 => elements.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit))),
            _ => elements.push(character as u32),
        }
    }
    elements
}

/// As gcc reads it: several characters are the bytes of one `int`.
pub(super) fn character(literal: &str) -> Option<(Int, Width)> {
    let width = element_type(literal);
    match elements(literal, width)[..] {
        [] => None,
        [_, _, ..] if width == CHAR => {
            let packed = elements(literal, width).into_iter().fold(0u32, |packed, byte| packed << 8 | byte);
            Some((i64::from(packed as i32).into(), INT))
        }
        [.., last] => Some((width.wrap(&i64::from(last).into()), if width == CHAR { INT } else { width })),
    }
}

/// A string up to its first 0, as a terminal shows it.
pub(super) fn shown(elements: &[u32]) -> String {
    let bytes: Vec<u8> = elements.iter().take_while(|&&its| its != 0).map(|&its| its as u8).collect();
    String::from_utf8(bytes).unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect())
}

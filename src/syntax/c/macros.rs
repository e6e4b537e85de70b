//! C's macros and their replacement. `#`, `##` and variable arguments are refused where they are used.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::calls::is_built_in;
use super::tokens::{is_blank, tokens};
use crate::support::{counted, deeper};
use crate::syntax::{Checked, Diagnostic, LARGEST_FILE, Span};

/// How deep includes and macros may stand in one another.
const DEEPEST: usize = 64;

/// What the system headers, which are skipped, would define.
const PREDEFINED: &[(&str, &str)] = &[
    ("CHAR_BIT", "8"),
    ("CHAR_MAX", "127"),
    ("CHAR_MIN", "(-128)"),
    ("SCHAR_MAX", "127"),
    ("SCHAR_MIN", "(-128)"),
    ("UCHAR_MAX", "255"),
    ("SHRT_MAX", "32767"),
    ("SHRT_MIN", "(-32768)"),
    ("USHRT_MAX", "65535"),
    ("LONG_MIN", "(-LONG_MAX-1)"),
    ("ULONG_MAX", "18446744073709551615uL"),
    ("LLONG_MAX", "LONG_MAX"),
    ("LLONG_MIN", "LONG_MIN"),
    ("ULLONG_MAX", "ULONG_MAX"),
    ("SIZE_MAX", "ULONG_MAX"),
    ("INT8_MAX", "127"),
    ("INT8_MIN", "(-128)"),
    ("UINT8_MAX", "255"),
    ("INT16_MAX", "32767"),
    ("INT16_MIN", "(-32768)"),
    ("UINT16_MAX", "65535"),
    ("INT32_MAX", "INT_MAX"),
    ("INT32_MIN", "INT_MIN"),
    ("UINT32_MAX", "UINT_MAX"),
    ("INT64_MAX", "LONG_MAX"),
    ("INT64_MIN", "LONG_MIN"),
    ("UINT64_MAX", "ULONG_MAX"),
    ("RAND_MAX", "INT_MAX"),
    ("EOF", "(-1)"),
    ("INT_MAX", "2147483647"),
    ("INT_MIN", "(-2147483647-1)"),
    ("UINT_MAX", "4294967295u"),
    ("LONG_MAX", "9223372036854775807L"),
    ("EXIT_SUCCESS", "0"),
    ("EXIT_FAILURE", "1"),
    ("__extension__", ""),
    ("__inline", ""),
    ("__restrict", ""),
    ("__const", "const"),
];

/// Stands before a macro's name within its own replacement, which C never replaces again. It is a
/// letter, so that the two stay one word.
const SPENT: char = 'ǂ';

struct Macro {
    parameters: Option<Vec<String>>,
    body: String,
}

pub(super) struct Macros {
    table: FxHashMap<String, Rc<Macro>>,
    /// Bytes read so far, so that macros and includes that multiply come to an end.
    work: usize,
}

/// The arguments in the brackets that `rest` begins with, and the offset of the closing one.
pub(super) fn arguments<'t>(rest: &mut impl Iterator<Item = (usize, &'t str)>) -> Option<(Vec<String>, usize)> {
    rest.find(|(_, token)| !is_blank(token)).filter(|(_, token)| *token == "(")?;
    let (mut arguments, mut depth) = (vec![String::new()], 0);
    loop {
        match rest.next()? {
            (at, ")") if depth == 0 => return Some((arguments, at)),
            (_, ",") if depth == 0 => arguments.push(String::new()),
            (_, token) => {
                depth += i32::from(token == "(") - i32::from(token == ")");
                arguments.last_mut()?.push_str(if is_blank(token) { " " } else { token });
            }
        }
    }
}

impl Macros {
    pub fn new() -> Macros {
        let mut macros = Macros { table: FxHashMap::default(), work: 0 };
        PREDEFINED.iter().for_each(|(name, body)| macros.define(name, &format!(" {body}")));
        macros
    }

    /// `text` is all that follows the name in a `#define`.
    pub fn define(&mut self, name: &str, text: &str) {
        let (parameters, body) = match text.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            Some((list, body)) => (Some(list.split(',').map(|name| name.trim().to_owned()).collect()), body),
            None => (None, text),
        };
        self.table.insert(name.to_owned(), Rc::new(Macro { parameters, body: body.to_owned() }));
    }

    pub fn undefine(&mut self, name: &str) {
        self.table.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.table.contains_key(name)
    }

    pub fn has_parameters(&self, name: &str) -> bool {
        self.table.get(name).is_some_and(|found| found.parameters.is_some())
    }

    pub fn spend(&mut self, bytes: usize, depth: usize, span: Span) -> Checked<()> {
        self.work += bytes + 64;
        if depth > DEEPEST || self.work > LARGEST_FILE {
            let message = format!("macros and includes go past the limit of {DEEPEST} levels or of the file size");
            return Err(Diagnostic::new(span, message));
        }
        Ok(())
    }

    /// `text` with its macros replaced.
    pub fn replaced(&mut self, text: &str, span: Span) -> Checked<String> {
        let replaced = self.replace(text, &[], 0, span)?;
        Ok(tokens(&replaced).map(|(_, token)| token.trim_start_matches(SPENT)).collect())
    }

    /// `open` are the macros that are being replaced already.
    fn replace(&mut self, text: &str, open: &[&str], depth: usize, span: Span) -> Checked<String> {
        self.spend(text.len(), depth, span)?;
        let (mut out, mut rest) = (String::new(), tokens(text));
        while let Some((_, name)) = rest.next() {
            let found = self.table.get(name).filter(|found| found.parameters.is_none() || !is_built_in(name)).cloned();
            let Some(found) = found.filter(|_| !open.contains(&name)) else {
                out.extend(open.contains(&name).then_some(SPENT));
                out.push_str(name);
                continue;
            };
            let refusal = |what: &str| Diagnostic::unsupported(span, what).hint("run `cc -E` first");
            if tokens(&found.body).any(|(_, token)| token == "#") {
                return Err(refusal("macros with `#` or `##`"));
            }
            let body = match &found.parameters {
                None => found.body.clone(),
                Some(parameters) if parameters.iter().any(|parameter| parameter.ends_with("...")) => {
                    return Err(refusal("macros with variable arguments"));
                }
                Some(parameters) => {
                    let (given, _) =
                        arguments(&mut rest).ok_or_else(|| refusal("macros named without their arguments"))?;
                    if given.len() != parameters.len() {
                        let wanted = parameters.iter().filter(|parameter| !parameter.is_empty()).count();
                        return Err(Diagnostic::new(span, format!("`{name}` takes {}", counted(wanted, "argument"))));
                    }
                    let given = given.iter().map(|argument| deeper(|| self.replace(argument, open, depth + 1, span)));
                    let given = given.collect::<Checked<Vec<String>>>()?;
                    self.substituted(&found.body, parameters, &given, span)?
                }
            };
            let inner = deeper(|| self.replace(&body, &[open, &[name]].concat(), depth + 1, span))?;
            // The spaces keep its ends from joining their neighbours into other tokens.
            out.extend([" ", &inner, " "]);
        }
        Ok(out)
    }

    fn substituted(&mut self, body: &str, parameters: &[String], given: &[String], span: Span) -> Checked<String> {
        let mut out = String::new();
        for (_, token) in tokens(body) {
            match parameters.iter().position(|parameter| parameter == token) {
                Some(at) => {
                    self.spend(given[at].len(), 0, span)?;
                    out.extend([" ", &given[at], " "]);
                }
                None => out.push_str(token),
            }
        }
        Ok(out)
    }
}

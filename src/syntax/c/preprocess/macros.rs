//! Macros and their replacement. A replacement is put back in front of the input and read again; until the reading
//! has passed its end, the macro is not replaced in it.

use std::rc::Rc;

use super::{DEEPEST, Preprocessor};
use crate::support::{abridged, counted, deeper};
use crate::syntax::Checked;
use crate::syntax::c::is_built_in;
use crate::syntax::c::tokens::{Kind, Token, lex};

/// The macros whose values depend on where they stand.
const COMPUTED: [&str; 5] = ["__LINE__", "__FILE__", "__COUNTER__", "__has_include", "__has_attribute"];

pub(super) struct Macro {
    /// `None` for one that is used without brackets.
    parameters: Option<Vec<Rc<str>>>,
    /// Whether the last parameter takes all the arguments that are left.
    is_variadic: bool,
    body: Vec<Token>,
}

pub(super) enum Pending {
    Token(Token),
    /// The end of this macro's replacement.
    End(Rc<str>),
}

/// One use of a macro.
struct Use<'a> {
    definition: &'a Macro,
    /// The macro's name, in the place of the whole use.
    at: Token,
    arguments: Vec<Vec<Token>>,
    /// Each argument with its own macros replaced, once that is needed.
    replaced: Vec<Option<Vec<Token>>>,
}

impl Macro {
    fn parameter(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|parameter| *parameter == token.text)
    }
}

/// The position of the bracket that closes the one that `tokens` begin with.
fn closing(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.first().filter(|first| first.is("("))?;
    tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })
}

fn stringified(tokens: &[Token]) -> String {
    let mut text = String::from('"');
    for (position, token) in tokens.iter().enumerate() {
        text.extend((position > 0 && token.follows_space).then_some(' '));
        match token.kind {
            Kind::Text | Kind::Character => text += &token.text.replace('\\', "\\\\").replace('"', "\\\""),
            _ => text += &token.text,
        }
    }
    text + "\""
}

impl Preprocessor<'_> {
    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.macros.contains_key(name) || COMPUTED.contains(&name)
    }

    pub(super) fn define(&mut self, at: &Token, line: &[Token]) -> Checked<()> {
        let name = self.macro_name(at, line)?;
        let mut definition = Macro { parameters: None, is_variadic: false, body: line[1..].to_vec() };
        if line.get(1).is_some_and(|next| next.is("(") && !next.follows_space) {
            let end = 1 + closing(&line[1..]).ok_or_else(|| self.error(at, "expected `)` after the parameters"))?;
            let mut parameters = Vec::new();
            for parameter in line[2..end].split(|token| token.is(",")).filter(|_| end > 2) {
                let name = match parameter {
                    [dots] if dots.is("...") && !definition.is_variadic => "__VA_ARGS__".into(),
                    [name] if name.kind == Kind::Name && !definition.is_variadic => Rc::clone(&name.text),
                    [name, dots] if dots.is("...") && !definition.is_variadic => Rc::clone(&name.text),
                    _ => return Err(self.error(parameter.first().unwrap_or(at), "expected a parameter's name")),
                };
                definition.is_variadic = parameter.last().is_some_and(|last| last.is("..."));
                parameters.push(name);
            }
            (definition.parameters, definition.body) = (Some(parameters), line[end + 1..].to_vec());
        }
        if let Some(end) =
            [definition.body.first(), definition.body.last()].into_iter().flatten().find(|end| end.is("##"))
        {
            return Err(self.error(end, "`##` needs a token on each side"));
        }
        // A file's own `assert` is still a place to check, unless it is defined so as to test nothing.
        if is_built_in(&name) && definition.body.iter().any(|token| definition.parameter(token).is_some()) {
            self.macros.remove(&name);
            self.out.overruled.push(name);
        } else if !is_built_in(&name) || definition.parameters.as_ref().is_none_or(|its| !its.is_empty()) {
            self.macros.insert(name, Rc::new(definition));
        } else {
            self.out.overruled.push(name);
        }
        Ok(())
    }

    fn next_unreplaced(&mut self) -> Checked<Option<Token>> {
        loop {
            match self.pending.pop() {
                Some(Pending::End(name)) => _ = self.active.remove(&name),
                Some(Pending::Token(mut token)) => {
                    token.is_spent |= self.active.contains(&token.text);
                    return Ok(Some(token));
                }
                None if self.isolation > 0 => return Ok(None),
                None => return self.next_written(),
            }
        }
    }

    /// The next token that is no macro.
    pub(super) fn next_replaced(&mut self) -> Checked<Option<Token>> {
        loop {
            let Some(token) = self.next_unreplaced()? else { return Ok(None) };
            if token.kind != Kind::Name || token.is_spent {
                return Ok(Some(token));
            }
            let Some(definition) = self.macros.get(&token.text).cloned() else { return self.computed(token).map(Some) };
            let mut used = Use { definition: &definition, at: token, arguments: Vec::new(), replaced: Vec::new() };
            if definition.parameters.is_some() {
                match self.next_unreplaced()? {
                    Some(next) if next.is("(") => self.collect_arguments(&mut used)?,
                    other => {
                        self.pending.extend(other.map(Pending::Token));
                        return Ok(Some(used.at));
                    }
                }
            }
            let mut replacement = self.substituted(&definition.body, &mut used)?;
            self.spend(1, &used.at)?;
            if let Some(first) = replacement.first_mut() {
                first.follows_space = used.at.follows_space;
            } else if let Some(Pending::Token(next)) =
                self.pending.iter_mut().rev().find(|its| matches!(its, Pending::Token(_)))
            {
                next.follows_space |= used.at.follows_space;
            }
            self.active.insert(Rc::clone(&used.at.text));
            self.pending.push(Pending::End(used.at.text));
            let site = used.at.site;
            self.pending.extend(replacement.into_iter().rev().map(|token| Pending::Token(Token { site, ..token })));
        }
    }

    fn computed(&mut self, token: Token) -> Checked<Token> {
        Ok(match &*token.text {
            "__LINE__" => {
                let shift = self.open.last().map_or(0, |file| file.line_shift);
                token.respelled(Kind::Number, &token.line.wrapping_add(shift).to_string())
            }
            "__FILE__" => token.respelled(Kind::Text, &format!("{:?}", self.out.files[token.file as usize])),
            "__COUNTER__" => {
                self.counter += 1;
                token.respelled(Kind::Number, &(self.counter - 1).to_string())
            }
            "defined" if self.is_in_condition => self.defined(&token)?,
            _ => token,
        })
    }

    /// After `defined`, whose operand is not replaced.
    fn defined(&mut self, at: &Token) -> Checked<Token> {
        let (mut name, mut is_closed) = (self.next_unreplaced()?, true);
        if name.as_ref().is_some_and(|first| first.is("(")) {
            name = self.next_unreplaced()?;
            is_closed = self.next_unreplaced()?.is_some_and(|last| last.is(")"));
        }
        match name.filter(|name| name.kind == Kind::Name && is_closed) {
            Some(name) => Ok(at.respelled(Kind::Number, if self.is_defined(&name.text) { "1" } else { "0" })),
            None => Err(self.error(at, "expected a macro's name after `defined`")),
        }
    }

    fn spend(&mut self, tokens: usize, at: &Token) -> Checked<()> {
        let left = self.tokens_left.checked_sub(tokens).filter(|_| self.isolation <= DEEPEST);
        let message = || format!("macros go past the limit of {DEEPEST} levels, or of the tokens that they may make");
        self.tokens_left = left.ok_or_else(|| self.error(at, message()))?;
        Ok(())
    }

    /// Tokens with their macros replaced, as if they were all the input.
    pub(super) fn replaced(&mut self, tokens: Vec<Token>) -> Checked<Vec<Token>> {
        let waiting = std::mem::replace(&mut self.pending, tokens.into_iter().rev().map(Pending::Token).collect());
        self.isolation += 1;
        let replaced = deeper(|| std::iter::from_fn(|| self.next_replaced().transpose()).collect());
        self.isolation -= 1;
        self.pending = waiting;
        replaced
    }

    /// After the opening bracket.
    fn collect_arguments(&mut self, used: &mut Use<'_>) -> Checked<()> {
        let (wanted, is_variadic) =
            (used.definition.parameters.as_ref().map_or(0, Vec::len), used.definition.is_variadic);
        let (mut argument, mut depth) = (Vec::new(), 0);
        let last = loop {
            let token =
                self.next_unreplaced()?.ok_or_else(|| self.error(&used.at, "this macro's `(` is never closed"))?;
            self.spend(1, &used.at)?;
            if depth == 0 && token.is(")") {
                break token;
            } else if depth == 0 && token.is(",") && !(is_variadic && used.arguments.len() + 1 == wanted) {
                used.arguments.push(std::mem::take(&mut argument));
            } else {
                depth += i32::from(token.is("(")) - i32::from(token.is(")"));
                argument.push(token);
            }
        };
        used.arguments.extend((wanted > 0 || !argument.is_empty() || !used.arguments.is_empty()).then_some(argument));
        used.at.site.end = used.at.site.end.max(last.site.end);
        used.at.place.end = used.at.place.end.max(last.place.end);
        if used.arguments.len() != wanted && !(is_variadic && used.arguments.len() + 1 == wanted) {
            let (name, given) = (abridged(&used.at.text, 40), used.arguments.len());
            return Err(self.error(&used.at, format!("`{name}` takes {}, not {given}", counted(wanted, "argument"))));
        }
        used.replaced = vec![None; wanted];
        Ok(())
    }

    /// A part of a macro's body, with the arguments put in and `#` and `##` applied.
    fn substituted(&mut self, mut body: &[Token], used: &mut Use<'_>) -> Checked<Vec<Token>> {
        // Whether the last operand had no tokens, so that there is nothing to paste to.
        let (mut out, mut was_empty) = (Vec::<Token>::new(), true);
        while let Some(first) = body.first() {
            let pastes = first.is("##") && body.len() > 1;
            body = &body[usize::from(pastes)..];
            let is_rest =
                used.definition.is_variadic && used.definition.parameter(&body[0]) == Some(used.replaced.len() - 1);
            // gcc's `, ## __VA_ARGS__` drops the comma where that argument is left out.
            let is_optional_comma = pastes && is_rest && !was_empty && out.last().is_some_and(|last| last.is(","));
            let mut operand = self.operand(&mut body, used, pastes)?;
            self.spend(operand.len(), &used.at)?;
            if is_optional_comma {
                let is_left_out =
                    used.arguments.len() < used.replaced.len() || (used.replaced.len() == 1 && operand.is_empty());
                out.pop_if(|_| is_left_out);
                was_empty = is_left_out;
            } else if pastes
                && !was_empty
                && !operand.is_empty()
                && let Some(left) = out.pop()
            {
                operand[0] = self.pasted(&left, &operand[0], &used.at)?;
            }
            was_empty = operand.is_empty() && (was_empty || !pastes);
            out.append(&mut operand);
        }
        Ok(out)
    }

    /// Takes the next token of a body, or the next use of `#` or `__VA_OPT__`, and gives what it stands for.
    fn operand(&mut self, body: &mut &[Token], used: &mut Use<'_>, is_pasted: bool) -> Checked<Vec<Token>> {
        let (definition, first) = (used.definition, &body[0]);
        *body = &body[1..];
        let own =
            Token { place: used.at.place, file: used.at.file, line: used.at.line, starts_line: false, ..first.clone() };
        let mut tokens = if first.is("#") && definition.parameters.is_some() {
            if !body.first().is_some_and(|next| next.is("__VA_OPT__") || definition.parameter(next).is_some()) {
                return Err(self.error(&used.at, "in this macro, a `#` stands before no parameter"));
            }
            let text = stringified(&self.operand(body, used, true)?);
            self.spend(text.len() / 4, &used.at)?;
            vec![own.respelled(Kind::Text, &text)]
        } else if first.is("__VA_OPT__")
            && definition.is_variadic
            && let Some(end) = closing(body)
        {
            let inside = &body[1..end];
            *body = &body[end + 1..];
            let has_rest = !self.argument(used, used.replaced.len() - 1)?.is_empty();
            if has_rest { deeper(|| self.substituted(inside, used))? } else { Vec::new() }
        } else if let Some(position) = definition.parameter(first) {
            match is_pasted || body.first().is_some_and(|next| next.is("##")) {
                true => used.arguments.get(position).cloned().unwrap_or_default(),
                false => self.argument(used, position)?,
            }
        } else {
            vec![own]
        };
        if let Some(token) = tokens.first_mut() {
            token.follows_space = first.follows_space;
        }
        Ok(tokens)
    }

    fn argument(&mut self, used: &mut Use<'_>, position: usize) -> Checked<Vec<Token>> {
        if used.replaced[position].is_none() {
            used.replaced[position] = Some(self.replaced(used.arguments.get(position).cloned().unwrap_or_default())?);
        }
        Ok(used.replaced[position].clone().unwrap_or_default())
    }

    fn pasted(&mut self, left: &Token, right: &Token, at: &Token) -> Checked<Token> {
        let text = format!("{}{}", left.text, right.text);
        self.spend(text.len() / 4, at)?;
        match lex(&text).map(|lexed| lexed.tokens).as_deref() {
            Ok([only, _end]) => Ok(left.respelled(only.kind, &only.text)),
            _ => Err(self.error(at, format!("`##` makes `{}`, which is not one token", abridged(&text, 40)))),
        }
    }
}

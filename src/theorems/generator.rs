//! Seeded random programs for the property tests.

mod pointers;

use std::sync::Arc;

use fastrand::Rng;

use self::pointers::Kinds;
use crate::{Catalog, Program, Solution};

/// What a random program may contain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Features {
    pub procedures: bool,
    pub jumps: bool,
    pub loops: bool,
    /// Division, arrays, `assert` and `assume`.
    pub failures: bool,
    pub draws: bool,
    /// Pointer statements in place of arithmetic.
    pub heap: bool,
    /// Addresses, `alloc`, records, `ref` parameters and procedures as values, beside the arithmetic.
    pub pointers: bool,
    /// Numbered lines with jumps anywhere. Of the other features only `draws` counts then.
    pub numbered: bool,
}

impl Features {
    pub const ALL: Features = Features {
        procedures: true,
        jumps: true,
        loops: true,
        failures: true,
        draws: true,
        heap: false,
        pointers: false,
        numbered: false,
    };
    pub const POINTERS: Features = Features { pointers: true, ..Features::ALL };
    /// Programs without pointers, and with them.
    pub const BOTH: [Features; 2] = [Features::ALL, Features::POINTERS];
    pub const NUMBERED: Features = Features { numbered: true, ..Features::ALL };
    pub const STRUCTURED: Features = Features { procedures: false, jumps: false, ..Features::ALL };
}

/// Procedures have the locals `x`, `r` and `t`, so the global `x` is hidden in them.
pub(crate) const GLOBALS: [&str; 4] = ["a", "b", "c", "x"];

struct Generator {
    random: Rng,
    features: Features,
    procedures: usize,
    names: Vec<&'static str>,
    targets: usize,
    loops: usize,
    kinds: Kinds,
}

pub(crate) fn program_text(seed: u64, features: Features) -> String {
    if features.numbered {
        let text = super::numbered::numbered_text(seed);
        return if features.draws { text } else { text.replace("(*)", "a").replace("...", "b").replace('?', "c") };
    }
    let mut random = Rng::with_seed(seed);
    let procedures = if features.procedures { random.usize(0..3) } else { 0 };
    let kinds = if features.pointers { Kinds::draw(&mut random, features) } else { Kinds::default() };
    let mut generator =
        Generator { random, features, procedures, names: vec!["a", "b", "x", "r", "t"], targets: 0, loops: 0, kinds };
    let mut text = String::from("var a, b, c, x, m[4];\n");
    for index in 0..procedures {
        let locals = if features.pointers { generator.local_pointer() } else { String::new() };
        text += &format!("proc p{index}(val x, res r) is var t; {locals}{} end;\n", generator.routine(2));
    }
    generator.names = GLOBALS.to_vec();
    if features.pointers {
        text += &generator.pointer_prelude();
    }
    text + &generator.routine(3)
}

pub(crate) fn program(seed: u64, features: Features) -> Arc<Program> {
    let text = program_text(seed, features);
    Program::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub(crate) fn solve(program: &Arc<Program>, flags: &str) -> Solution {
    Catalog::default().solve(program, &flags.parse().unwrap()).unwrap()
}

impl Generator {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn name(&mut self) -> &'static str {
        self.names[self.random.usize(..self.names.len())]
    }

    fn is_in_procedure(&self) -> bool {
        self.names.len() > GLOBALS.len()
    }

    fn routine(&mut self, depth: usize) -> String {
        self.targets = 0;
        let mut text = self.sequence(depth, 5);
        // Jumps are written before it is known which targets there will be.
        while text.contains('@') {
            let jump = if self.targets == 0 {
                "skip".to_owned()
            } else {
                format!("goto l{}", self.random.usize(..self.targets))
            };
            text = text.replacen('@', &jump, 1);
        }
        text
    }

    fn sequence(&mut self, depth: usize, most: usize) -> String {
        (0..self.random.usize(1..=most)).map(|_| self.statement(depth)).collect::<Vec<_>>().join(";\n")
    }

    fn loop_body(&mut self, depth: usize) -> String {
        self.loops += 1;
        let body = self.sequence(depth - 1, 3);
        self.loops -= 1;
        body
    }

    fn statement(&mut self, depth: usize) -> String {
        let (features, name) = (self.features, self.name());
        if features.pointers && self.random.usize(..5) < 2 {
            return self.memory_statement(name);
        }
        match self.random.usize(..22) {
            0 | 1 if depth > 0 => format!(
                "if {} then {{ {} }} else {{ {} }}",
                self.condition(2),
                self.sequence(depth - 1, 3),
                self.sequence(depth - 1, 2)
            ),
            2 if depth > 0 => format!("if {} then {{ {} }}", self.condition(2), self.sequence(depth - 1, 3)),
            3 if depth > 0 && features.loops => {
                format!("while {} do {{ {} }}", self.condition(1), self.loop_body(depth))
            }
            4 | 5 if depth > 0 && features.loops && !features.heap => {
                format!(
                    "for ({name} := 0; {name} < {}; {name}++) {{ {} }}",
                    self.random.usize(1..6),
                    self.loop_body(depth)
                )
            }
            6 if depth > 0 && features.loops => format!("repeat {} until {}", self.loop_body(depth), self.condition(1)),
            7 if features.jumps => {
                self.targets += 1;
                format!("l{}: {}", self.targets - 1, self.statement(depth))
            }
            8 if features.jumps => {
                let jump = if self.loops > 0 {
                    self.one_of(&["break", "continue", "@"])
                } else {
                    self.one_of(&["@", "@", "return"])
                };
                if self.random.usize(..4) == 0 {
                    jump.to_owned()
                } else {
                    format!("if {} then {{ {jump} }}", self.condition(1))
                }
            }
            9..=11 if self.procedures > 0 => {
                let call = format!("call p{}({}, {name})", self.random.usize(..self.procedures), self.expression(1));
                if self.is_in_procedure() { format!("if {} then {{ {call} }}", self.condition(0)) } else { call }
            }
            _ if features.heap => self.pointer_statement(name),
            12 if features.failures => format!("{} {}", self.one_of(&["assert", "assume"]), self.condition(1)),
            13 if features.failures => format!("m[{}] := {}", self.expression(0), self.expression(1)),
            14 => format!("print {}", self.expression(2)),
            15 | 16 => format!("{name} := {}", self.random.i32(-3..6)),
            17 => match self.random.usize(..3) {
                0 => format!("{name} := ({})", self.condition(1)),
                1 if features.failures => format!("{name} := {} % {}", self.expression(1), self.expression(1)),
                _ => format!("{name} := {} / {}", self.expression(1), self.random.u8(2..5)),
            },
            _ => format!("{name} := {}", self.expression(2)),
        }
    }

    fn pointer_statement(&mut self, name: &str) -> String {
        let (selector, other) = (self.one_of(&["cdr", "cdr", "car"]), self.expression(1));
        match self.random.usize(..10) {
            9 => format!("{name} := {other} + 1"),
            0..=2 => format!("malloc {name}; {name}.cdr := {other}"),
            3 => format!("malloc {name}.{selector}"),
            4 | 5 => format!("{name}.{selector} := {other}"),
            _ => format!("{name} := {other}"),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if self.features.heap {
            return match self.random.usize(..8) {
                0 => self.one_of(&["nil", "nil", "7"]).to_owned(),
                1..=3 => format!("{}.{}", self.name(), self.one_of(&["cdr", "cdr", "cdr", "car"])),
                _ => self.name().to_owned(),
            };
        }
        if self.features.pointers && self.random.usize(..5) == 0 {
            return self.integer_in_memory();
        }
        match self.random.usize(..if depth == 0 { 6 } else { 16 }) {
            0 | 1 => self.random.i32(0..5).to_string(),
            6 if self.features.draws => self.one_of(&["?", "[0, 3]"]).to_owned(),
            7 if self.features.failures => {
                format!("({} {} {})", self.expression(depth - 1), self.one_of(&["/", "%"]), self.expression(0))
            }
            8 if self.features.failures => format!("m[{}]", self.expression(0)),
            9 => match self.random.usize(..5) {
                4 => format!(
                    "{}({}, {} % 8)",
                    self.one_of(&["shl", "shr"]),
                    self.expression(depth - 1),
                    self.expression(0)
                ),
                0 => format!("({})", self.condition(0)),
                1 => format!("{}({})", self.one_of(&["uint8", "int8"]), self.expression(depth - 1)),
                _ => format!("(-{})", self.name()),
            },
            10.. => format!(
                "({} {} {})",
                self.expression(depth - 1),
                self.one_of(&["+", "+", "-", "-", "*"]),
                self.expression(depth - 1)
            ),
            _ => self.name().to_owned(),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        if self.features.pointers && self.random.usize(..6) == 0 {
            return self.pointer_condition();
        }
        match self.random.usize(..12) {
            0 | 1 if depth > 0 => {
                format!("({} {} {})", self.condition(depth - 1), self.one_of(&["and", "or"]), self.condition(depth - 1))
            }
            2 if depth > 0 => format!("not ({})", self.condition(depth - 1)),
            3 if self.features.draws => "?".to_owned(),
            4..=6 if self.features.heap => format!("{}({})", self.one_of(&["is-nil", "has-cdr"]), self.expression(0)),
            _ if self.features.heap => {
                format!("{} {} {}", self.expression(0), self.one_of(&["=", "!="]), self.expression(0))
            }
            4 => self.name().to_owned(),
            5 => format!("{} % {} = {}", self.expression(1), self.random.u8(2..4), self.random.u8(..2)),
            _ => format!(
                "{} {} {}",
                self.expression(depth.min(1)),
                self.one_of(&["<", "<=", "=", "!=", ">", ">="]),
                self.expression(0)
            ),
        }
    }
}

//! The part of a random program that is about memory. Each variable keeps to one type, so that most runs last:
//! `p`, `q` and the local `l` point to integers, `h` to such a pointer, `s` and `u` are records, `k` points to a record,
//! `f` and `g` are procedures, `v` points to one, and `w` is a list. Now and then a statement breaks that rule.

use fastrand::Rng;

use super::{Features, Generator};

/// What one program has beside plain pointers. Programs that lack something are precise in other places.
#[derive(Clone, Copy, Default)]
pub(super) struct Kinds {
    indirection: bool,
    records: bool,
    lists: bool,
    wrappers: bool,
    references: bool,
    values: bool,
}

impl Kinds {
    pub fn draw(random: &mut Rng, features: Features) -> Kinds {
        Kinds {
            indirection: random.bool(),
            records: random.bool(),
            lists: random.usize(..4) == 0,
            wrappers: features.procedures && random.bool(),
            references: features.procedures && random.bool(),
            values: features.procedures && random.bool(),
        }
    }
}

impl Generator {
    pub(super) fn local_pointer(&mut self) -> String {
        format!("var l; l := {}; ", self.one_of(&["&t", "&t", "&x", "&r", "p", "q", "alloc x"]))
    }

    /// The procedures that statements rely on, and a first value for each pointer.
    pub(super) fn pointer_prelude(&mut self) -> String {
        let (kinds, mut text) = (self.kinds, String::new());
        if kinds.wrappers {
            text += "proc make(val x, res r) is r := alloc x end;\n";
            text += "proc same(val x, res r) is r := x end;\n";
            text += "proc put(val l, x) is *l := x end;\n";
        }
        if kinds.references {
            let body = self.one_of(&[
                "x := 1; y := y + 1",
                "var t; t := x; x := y; y := t",
                "x := x + y; a := a + 1; y := x",
                "if 0 < x and x < 4 then { x := x - 1; call both(y, x) }",
                "p := &x; y := 2",
            ]);
            text += &format!("proc both(ref x, ref y) is {body} end;\nproc aim(ref l, val x) is l := x end;\n");
        }
        if kinds.values {
            text += "proc inc(val x, res r) is r := x + 1 end;\nproc neg(val x, res r) is r := -x; b := r end;\n";
            text += "proc apply(val e, x, res r) is r := e(x) end;\n";
        }
        text += &format!("p := &{}; q := {};\n", self.name(), self.one_of(&["&b", "&c", "p", "alloc 1"]));
        for (is_wanted, start) in [
            (kinds.indirection, "h := &p;\n"),
            (kinds.records, "s := {n: 1, to: q}; u := s; k := &s;\n"),
            (kinds.lists, "malloc w; w.n := 0; w.cdr := w;\n"),
            (kinds.values, "f := inc; g := neg; v := &f;\n"),
        ] {
            text += if is_wanted { start } else { "" };
        }
        text
    }

    fn pointer_variable(&mut self) -> &'static str {
        if self.is_in_procedure() { self.one_of(&["p", "q", "l", "l"]) } else { self.one_of(&["p", "q"]) }
    }

    fn record_place(&mut self) -> &'static str {
        self.one_of(&["s", "u", "(*k)"])
    }

    /// Where a pointer to an integer is kept.
    fn pointer_place(&mut self) -> String {
        match self.random.usize(..6) {
            0 if self.kinds.indirection => "*h".to_owned(),
            1 if self.kinds.records => format!("{}.to", self.record_place()),
            _ => self.pointer_variable().to_owned(),
        }
    }

    fn pointer(&mut self) -> String {
        match self.random.usize(..40) {
            0 if self.features.failures => self.one_of(&["null", "null", "a"]).to_owned(),
            // The address of a local may outlive it.
            1..=3 => format!("&{}", self.name()),
            4..=15 => format!("&{}", self.one_of(&["a", "b"])),
            16..=22 => format!("alloc {}", self.random.u8(..5)),
            _ => self.pointer_place(),
        }
    }

    pub(super) fn integer_in_memory(&mut self) -> String {
        match self.random.usize(..6) {
            0 | 1 if self.kinds.records => format!("{}.n", self.record_place()),
            2 if self.kinds.lists => self.one_of(&["w.n", "w.cdr.n"]).to_owned(),
            _ => match self.pointer_place() {
                field if field.contains('.') => format!("*({field})"),
                pointer => format!("*{pointer}"),
            },
        }
    }

    pub(super) fn pointer_condition(&mut self) -> String {
        let sign = self.one_of(&["=", "!="]);
        match self.random.usize(..6) {
            0 => format!("{} {sign} null", self.pointer_place()),
            1 if self.kinds.values => format!("f {sign} {}", self.procedure()),
            2 => format!("{} {sign} &{}", self.pointer_place(), self.name()),
            _ => format!("{} {sign} {}", self.pointer_place(), self.pointer_place()),
        }
    }

    fn procedure(&mut self) -> String {
        match self.random.usize(..3) {
            0 if self.procedures > 0 => format!("p{}", self.random.usize(..self.procedures)),
            _ => self.one_of(&["inc", "neg", "f", "g", "*v"]).to_owned(),
        }
    }

    pub(super) fn memory_statement(&mut self, name: &str) -> String {
        let kinds = self.kinds;
        match self.random.usize(..20) {
            0 | 1 if kinds.indirection => match self.random.usize(..3) {
                0 => format!("h := alloc {}", self.pointer()),
                _ => format!("h := &{}", self.pointer_variable()),
            },
            2..=4 if kinds.records => match self.random.usize(..5) {
                0 => format!("k := {}", self.one_of(&["&s", "&u", "alloc s", "alloc {n: 2, to: p}"])),
                1 | 2 => format!("{} := {}", self.record_place(), self.record_place()),
                _ => format!("{} := {{n: {}, to: {}}}", self.record_place(), self.expression(1), self.pointer()),
            },
            5 if kinds.lists => self.one_of(&["z := w; malloc w; w.n := a; w.cdr := z", "w := w.cdr"]).to_owned(),
            6 | 7 if kinds.wrappers => match self.random.usize(..3) {
                0 => format!("call make({}, {})", self.expression(1), self.pointer_variable()),
                1 => format!("call same({}, {})", self.pointer(), self.pointer_variable()),
                _ => format!("call put({}, {})", self.pointer(), self.expression(1)),
            },
            8 | 9 if kinds.references => match self.random.usize(..4) {
                0 => format!("call aim({}, {})", self.pointer_variable(), self.pointer()),
                1 => format!("call both({name}, *{})", self.pointer_variable()),
                _ => format!("call both({name}, {})", self.name()),
            },
            10..=12 if kinds.values => match self.random.usize(..7) {
                0 | 1 => format!("{} := {}", self.one_of(&["f", "g", "*v"]), self.procedure()),
                2 => format!("v := {}", self.one_of(&["&f", "&g", "alloc g"])),
                3 => format!("call apply({}, {}, {name})", self.procedure(), self.expression(0)),
                4 => format!("call {}({}, {name})", self.one_of(&["f", "(*v)"]), self.expression(1)),
                _ => format!("{name} := {}({})", self.one_of(&["f", "g", "(*v)"]), self.expression(1)),
            },
            13 => format!("{name} := {}", self.integer_in_memory()),
            14 => format!("{} += {}", self.integer_in_memory(), self.expression(0)),
            _ if self.random.bool() => format!("{} := {}", self.integer_in_memory(), self.expression(1)),
            _ => format!("{} := {}", self.pointer_place(), self.pointer()),
        }
    }
}

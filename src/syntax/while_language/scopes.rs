//! Which variable a name means inside a block. The Ast knows only globals and a procedure's locals,
//! so a declaration that hides a variable gets a name of its own, with a prime.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::support::Interner;
use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Name};

const MOST_PRIMES: usize = 3;

/// A name of the text, with the procedure that it stands in.
type Qualified<'a> = (Option<&'a str>, &'a str);

/// What only the whole text tells. The first pass finds it out, and a second one is made if it matters.
#[derive(Default)]
pub(super) struct Hindsight<'a> {
    /// The names that blocks declare, and that turn out to be globals in use as well.
    hiding: FxHashSet<Qualified<'a>>,
    /// Every global that has no declaration, if a `print_all` needs them.
    undeclared: Vec<&'a str>,
}

struct Binding {
    name: Name,
    /// How many blocks are open around its declaration.
    level: usize,
    is_array: bool,
    /// It may still hold a value from an earlier entry to a block.
    is_stale: bool,
}

/// The top level, or one procedure.
#[derive(Default)]
struct Unit<'a> {
    procedure: Option<&'a str>,
    /// The level of its own parameters and declarations.
    level: usize,
    /// The globals that it has mentioned so far.
    globals: FxHashSet<&'a str>,
    /// The variables whose block has ended, each with the size of its array as written.
    ended: FxHashMap<&'a str, Option<&'a str>>,
    primes: FxHashMap<&'a str, usize>,
    primed: FxHashSet<Name>,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    /// For each name its declarations in scope, the innermost last.
    bindings: FxHashMap<&'a str, Vec<Binding>>,
    /// For each open block, the names that it declares, with the sizes of arrays.
    blocks: Vec<Vec<(&'a str, Option<&'a str>)>>,
    /// The names that the top level declares.
    outermost: Vec<&'a str>,
    unit: Unit<'a>,
    pub loops: usize,
    /// The level of the bracket around the whole program, which hides no undeclared global.
    pub wrapper: Option<usize>,
    undeclared: Interner<&'a str>,
    used_by_procedures: FxHashSet<&'a str>,
    declared_in_top_blocks: FxHashSet<&'a str>,
    /// The variables of procedures that are mentioned after their block.
    outlived: Vec<Qualified<'a>>,
    wants_all_globals: bool,
    known: Hindsight<'a>,
}

impl<'a> Scopes<'a> {
    pub fn with(known: Hindsight<'a>) -> Self {
        Scopes { known, ..Scopes::default() }
    }

    /// What a second pass must know, if one is needed.
    pub fn hindsight(&self) -> Option<Hindsight<'a>> {
        let mut known = Hindsight::default();
        known
            .hiding
            .extend(self.declared_in_top_blocks.intersection(&self.used_by_procedures).map(|&name| (None, name)));
        let declared: FxHashSet<&str> = self.outermost.iter().copied().collect();
        for &(procedure, name) in &self.outlived {
            if declared.contains(name) || self.undeclared.contains(name) {
                known.hiding.insert((procedure, name));
            }
        }
        if self.wants_all_globals {
            known.undeclared.extend(&self.undeclared);
        }
        (!known.hiding.is_empty() || !known.undeclared.is_empty()).then_some(known)
    }

    /// A variable gets a value, or is handed to a call that may give it one.
    pub fn assigned(&mut self, name: &str) {
        if let Some(binding) = self.bindings.get_mut(name).and_then(|stack| stack.last_mut()) {
            binding.is_stale = false;
        }
    }

    pub fn level(&self) -> usize {
        self.blocks.len()
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.innermost(name).is_some()
    }

    pub fn is_declared_in_this_block(&self, name: &str) -> bool {
        self.innermost(name).is_some_and(|binding| binding.level == self.level())
    }

    /// The names that the open blocks declare.
    pub fn declared(&self) -> impl Iterator<Item = &'a str> {
        self.blocks.iter().flatten().map(|(name, _)| *name)
    }

    fn innermost(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)?.last()
    }

    fn bind(&mut self, text: &'a str, size: Option<&'a str>, name: Name, is_stale: bool) {
        let binding = Binding { name, level: self.level(), is_array: size.is_some(), is_stale };
        self.bindings.entry(text).or_default().push(binding);
        match self.blocks.last_mut() {
            Some(block) => block.push((text, size)),
            None => self.outermost.push(text),
        }
    }

    /// Whether a declaration here needs a variable apart from another of that name.
    fn must_differ(&self, text: &'a str, size: Option<&'a str>) -> bool {
        let unit = &self.unit;
        if self.level() == unit.level {
            return false;
        } else if self.innermost(text).is_some_and(|outer| outer.level >= unit.level) {
            return true;
        }
        let hides_global = unit.globals.contains(text) || self.known.hiding.contains(&(unit.procedure, text));
        (hides_global && self.wrapper != Some(self.level())) || unit.ended.get(text).is_some_and(|&old| old != size)
    }
}

impl<'a> Lowerer<'a> {
    /// Runs `lower` in a block, whose declarations end with it.
    pub(super) fn in_block<T>(&mut self, lower: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.scopes.blocks.push(Vec::new());
        let result = lower(self);
        for (text, size) in self.scopes.blocks.pop().unwrap_or_default() {
            let binding = self.scopes.bindings.get_mut(text).and_then(Vec::pop);
            if binding.is_some_and(|binding| self.out.ast.name(binding.name) == text) {
                self.scopes.unit.ended.insert(text, size);
            }
        }
        result
    }

    pub(super) fn in_procedure<T>(
        &mut self,
        procedure: &'a str,
        parameters: impl Iterator<Item = &'a str>,
        lower: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let unit = Unit { procedure: Some(procedure), level: self.scopes.level() + 1, ..Unit::default() };
        let outer = std::mem::replace(&mut self.scopes.unit, unit);
        let result = self.in_block(|this| {
            for parameter in parameters {
                let name = this.out.ast.intern(parameter);
                this.scopes.bind(parameter, None, name, false);
            }
            lower(this)
        });
        let unit = std::mem::replace(&mut self.scopes.unit, outer);
        self.scopes.used_by_procedures.extend(unit.globals);
        result
    }

    /// The name of the variable that a declarator makes. It is in scope only after [`Self::bring_into_scope`].
    pub(super) fn declared_name(&mut self, declarator: Syntax<'a>) -> Checked<Name> {
        let text = declarator.part("name")?.text();
        let outer = self.scopes.innermost(text).map(|outer| (outer.name, outer.level));
        if let Some((name, level)) = outer
            && level == self.scopes.level()
        {
            return Ok(name);
        } else if !self.scopes.must_differ(text, declarator.field("size").map(Syntax::text)) {
            if !self.inside_procedure && self.scopes.level() > self.scopes.wrapper.unwrap_or(0) {
                self.scopes.declared_in_top_blocks.insert(text);
            }
            return Ok(self.out.ast.intern(text));
        }
        loop {
            let count = self.scopes.unit.primes.entry(text).or_default();
            *count += 1;
            let suffix = if *count <= MOST_PRIMES { "'".repeat(*count) } else { format!("'{count}") };
            let name = self.out.fresh(&format!("{text}{suffix}"));
            if self.scopes.unit.primed.insert(name) && outer.is_none_or(|(outer, _)| outer != name) {
                return Ok(name);
            }
        }
    }

    pub(super) fn bring_into_scope(&mut self, declarator: Syntax<'a>, name: Name) -> Checked<()> {
        let (text, size) = (declarator.part("name")?.text(), declarator.field("size").map(Syntax::text));
        let is_reused = self.out.ast.name(name) == text && self.scopes.unit.ended.remove(text).is_some();
        let is_stale = declarator.field("value").is_none() && (self.scopes.loops > 0 || is_reused);
        self.scopes.bind(text, size, name, is_stale);
        Ok(())
    }

    /// The variable or array that an identifier means here.
    pub(super) fn resolve(&mut self, identifier: Syntax<'a>) -> Name {
        self.require_declared(identifier);
        self.use_as_variable(identifier);
        let (text, scopes) = (identifier.text(), &mut self.scopes);
        let binding = scopes.innermost(text).map(|binding| (binding.name, binding.level));
        if binding.is_none_or(|(_, level)| level < scopes.unit.level) {
            if scopes.unit.ended.contains_key(text) {
                if scopes.unit.globals.insert(text) {
                    scopes.outlived.extend(scopes.unit.procedure.map(|procedure| (Some(procedure), text)));
                    let message =
                        format!("this is the `{text}` declared in a block above, although that block has ended");
                    self.out.note_each(identifier.span(), &message);
                }
            } else if scopes.unit.globals.insert(text) && binding.is_none() {
                scopes.undeclared.insert(text);
            }
        }
        let name = binding.map_or_else(|| self.out.ast.intern(text), |(name, _)| name);
        if self.exposed.contains(text) {
            self.out.exposed.insert(name);
        }
        name
    }

    /// A declaration has no block, so nothing makes its variable unknown again.
    pub(super) fn note_stale_read(&mut self, identifier: Syntax<'a>) {
        let text = identifier.text();
        if self.scopes.innermost(text).is_some_and(|binding| binding.is_stale) {
            self.scopes.assigned(text);
            let message =
                format!("`{text}` keeps its last value when it is declared again; `{text} := ?` makes it unknown");
            self.out.note_each(identifier.span(), &message);
        }
    }

    /// The variables that `print_all` prints here, in the order of their names.
    pub(super) fn variables_in_scope(&mut self, arrays: &FxHashSet<&str>) -> Vec<(&'a str, Name)> {
        let scopes = &mut self.scopes;
        // Code further down may have run before a procedure or a loop's body.
        let looks_ahead = self.inside_procedure || scopes.loops > 0;
        scopes.wants_all_globals |= looks_ahead;
        let later = if looks_ahead { &scopes.known.undeclared[..] } else { &[] };
        let mut found = std::collections::BTreeMap::new();
        for &text in scopes.undeclared.iter().chain(later).filter(|text| !arrays.contains(*text)) {
            found.insert(text, self.out.ast.intern(text));
        }
        for (&text, stack) in &scopes.bindings {
            match stack.last() {
                Some(binding) if binding.is_array => _ = found.remove(text),
                Some(binding) => _ = found.insert(text, binding.name),
                None => {}
            }
        }
        found.into_iter().collect()
    }
}

//! All that a set of one analysis may hold in one program. Each element has a bit, and a set is a set of bits.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::flow::{Call, ProcedureId, Program, Var};
use crate::lattice::Polarity;
use crate::solver::{Element, Fact, Listing, View};
use crate::support::{Arrange, BitSet};

pub(super) struct Universe {
    pub elements: Vec<Element>,
    bits: FxHashMap<Element, usize>,
    pub all: BitSet,
    /// For each variable, the members that are about it.
    about: Vec<BitSet>,
    /// The members that are about no local.
    pub global: BitSet,
    /// For each procedure, the members that are about one of its locals.
    local: Vec<BitSet>,
    /// The members that are about a temporary.
    hidden: BitSet,
    clobbered: Vec<OnceLock<BitSet>>,
}

/// Sorts variables and definitions as results list the variables. Expressions keep their order.
fn in_order_of_results(program: &Program, mut elements: Vec<Element>) -> Vec<Element> {
    let mut ranks: Vec<usize> = (0..program.variables.len()).collect();
    for (position, global) in program.globals.iter().enumerate() {
        ranks[global.index()] = program.variables.len() + position;
    }
    elements.arrange_by(|element| match element {
        Element::Variable(variable) | Element::Definition(variable, _) | Element::Copy(variable, _) => {
            ranks[variable.index()]
        }
        Element::Expression(_) | Element::Label(_) => usize::MAX,
    });
    elements.dedup();
    elements
}

/// For each variable, the bits of the elements that are about it.
fn about_each_variable(program: &Program, elements: &[Element]) -> Vec<BitSet> {
    let mut about: Vec<Vec<usize>> = vec![Vec::new(); program.variables.len()];
    let mut expressions: Vec<Option<usize>> = Vec::new();
    for (bit, element) in elements.iter().enumerate() {
        match element {
            Element::Variable(variable) | Element::Definition(variable, _) => about[variable.index()].push(bit),
            Element::Copy(target, source) => [target, source].iter().for_each(|it| about[it.index()].push(bit)),
            Element::Label(_) => {}
            Element::Expression(id) => {
                expressions.resize(program.exprs.len(), None);
                expressions[id.index()] = Some(bit);
            }
        }
    }
    if !expressions.is_empty() {
        add_expressions(program, &expressions, &mut about);
    }
    about.into_iter().map(|bits| bits.into_iter().collect()).collect()
}

/// Goes up from each variable to the expressions that hold it, which is near linear even for a sum of thousands of terms.
fn add_expressions(program: &Program, bits: &[Option<usize>], about: &mut [Vec<usize>]) {
    let mut users: Vec<SmallVec<[u32; 4]>> = vec![SmallVec::new(); program.exprs.len()];
    for expr in program.expressions() {
        for operand in expr.node().operands() {
            users[operand.index()].push(expr.id.index() as u32);
        }
    }
    let mut last_seen_for = vec![None; users.len()];
    for leaf in program.expressions() {
        let Some(variable) = leaf.node().variable() else { continue };
        let mut pending = vec![leaf.id.index() as u32];
        while let Some(index) = pending.pop().map(|index| index as usize) {
            if last_seen_for[index].replace(variable) != Some(variable) {
                about[variable.index()].extend(bits[index]);
                pending.extend(&users[index]);
            }
        }
        about[variable.index()].sort_unstable();
    }
}

impl Universe {
    pub fn new(program: &Program, elements: Vec<Element>) -> Universe {
        let elements = in_order_of_results(program, elements);
        let about = about_each_variable(program, &elements);
        let all: BitSet = (0..elements.len()).collect();
        let (mut global, mut hidden) = (all.clone(), BitSet::default());
        let mut local = vec![BitSet::default(); program.procedures.len()];
        for (variable, members) in program.variables.iter().zip(&about) {
            if let Some(owner) = variable.owner {
                local[owner.index()].union(members);
                global.subtract(members);
            }
            if variable.hidden {
                hidden.union(members);
            }
        }
        for (bit, element) in elements.iter().enumerate() {
            if let Element::Label(label) = element {
                local[program.owner(*label).index()].insert(bit);
                global.remove(bit);
            }
        }
        let bits = elements.iter().copied().zip(0..).collect();
        let clobbered = local.iter().map(|_| OnceLock::new()).collect();
        Universe { elements, bits, all, about, global, local, hidden, clobbered }
    }

    /// As if every member were about a local, so that none passes into a callee or comes out of one.
    pub fn confined(self) -> Universe {
        Universe { global: BitSet::default(), local: vec![self.all.clone(); self.local.len()], ..self }
    }

    /// As if no member were about a local, so that all pass through a callee.
    pub fn shared(self) -> Universe {
        Universe { global: self.all.clone(), local: vec![BitSet::default(); self.local.len()], ..self }
    }

    /// The set of a procedure's own members when nothing is known of them.
    pub fn unknown(&self, polarity: Polarity, scope: ProcedureId) -> BitSet {
        if polarity == Polarity::May { self.local_to(scope).clone() } else { BitSet::default() }
    }

    pub fn bit(&self, element: Element) -> Option<usize> {
        self.bits.get(&element).copied()
    }

    pub fn about(&self, variable: Var) -> &BitSet {
        &self.about[variable.index()]
    }

    pub fn local_to(&self, procedure: ProcedureId) -> &BitSet {
        &self.local[procedure.index()]
    }

    /// The members that are about a global which a call may assign.
    pub fn clobbered_by(&self, program: &Program, call: &Call) -> &BitSet {
        self.clobbered[call.callee.index()].get_or_init(|| {
            let mut clobbered = BitSet::default();
            for global in program.may_define(call) {
                clobbered.union(self.about(global));
            }
            clobbered
        })
    }

    /// The members of a set that a view shows, with those about its leading variables first.
    pub fn fact(&self, set: &BitSet, view: &View<'_>) -> Fact {
        let mut rest = set.within(&self.global);
        rest.union(&set.within(self.local_to(view.scope)));
        rest.subtract(&self.hidden);
        let mut leading = BitSet::default();
        for variable in view.leaders() {
            leading.union(&rest.within(self.about(variable)));
        }
        rest.subtract(&leading);
        if view.only_leading {
            rest = BitSet::default();
        }
        let members = leading.iter().chain(rest.iter()).map(|bit| view.member(self.elements[bit]));
        Fact::Set(Listing::new(members, leading.len() + rest.len(), view.limit))
    }
}

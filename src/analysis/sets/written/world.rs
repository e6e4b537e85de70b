//! The things of one program that rules speak of, each with its bit.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::terms::Kind;
use crate::analysis::sets::reaching::Reaching;
use crate::analysis::sets::universe::Universe;
use crate::analysis::sets::{SetAnalysis, expressions};
use crate::flow::{Expr, Label, ProcedureId, Program, Var};
use crate::settings::Expressions;
use crate::solver::Element;
use crate::support::BitSet;
use crate::syntax::ExprId;

/// A variable. While a call passes values, the callee's parameters stand beside the caller's variables, and in a
/// recursive call they are the same [`Var`]s. So they are told apart, and their members have bits of their own, past
/// all the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Name {
    pub variable: Var,
    pub is_callees: bool,
}

impl Name {
    pub fn own(variable: Var) -> Name {
        Name { variable, is_callees: false }
    }

    pub fn callees(variable: Var) -> Name {
        Name { variable, is_callees: true }
    }
}

/// What `a` or `b` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Expression(ExprId),
    /// All that a block reads, such as the items of a `print`.
    Block(Label),
    /// A `res` parameter.
    Result(Var),
    /// A value that no expression gives, such as a new cell.
    Opaque,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Thing {
    Variable(Name),
    Expression(Operand),
    Definition(Name, Option<Label>),
    Label(Option<Label>),
}

pub(super) struct World {
    pub program: Arc<Program>,
    pub expressions: Expressions,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    pub pairs_freely: bool,
    pub universes: [OnceLock<Universe>; 4],
}

impl World {
    pub fn universe(&self, kind: Kind) -> &Universe {
        let program = &*self.program;
        self.universes[kind as usize].get_or_init(|| {
            let elements = match kind {
                Kind::Variables => program.scalars().map(Element::Variable).collect(),
                Kind::Expressions => expressions::all(program, self.expressions),
                Kind::Definitions if self.pairs_freely => {
                    let sites: Vec<_> =
                        [None].into_iter().chain(program.labels_by_number().into_iter().map(Some)).collect();
                    let pairs = |variable: Var| sites.iter().map(move |&site| Element::Definition(variable, site));
                    program.scalars().flat_map(pairs).collect()
                }
                Kind::Definitions => Reaching.elements(program),
                Kind::Labels => program.labels_by_number().into_iter().map(Element::Label).collect(),
            };
            let universe = Universe::new(program, elements);
            if kind == Kind::Labels { universe.shared() } else { universe }
        })
    }

    /// All of a kind that a procedure can see.
    pub fn visible(&self, kind: Kind, scope: ProcedureId) -> BitSet {
        let universe = self.universe(kind);
        let mut visible = universe.global.clone();
        visible.union(universe.local_to(scope));
        visible
    }

    /// `None` for an expression that is no member of AExp*, such as a variable.
    pub fn bit(&self, thing: Thing) -> Option<usize> {
        let (kind, element, is_callees) = match thing {
            Thing::Variable(name) => (Kind::Variables, Element::Variable(name.variable), name.is_callees),
            Thing::Definition(name, site) => {
                (Kind::Definitions, Element::Definition(name.variable, site), name.is_callees)
            }
            Thing::Expression(Operand::Expression(id)) => (Kind::Expressions, Element::Expression(id), false),
            Thing::Expression(_) => return None,
            Thing::Label(Some(label)) => (Kind::Labels, Element::Label(label), false),
            Thing::Label(None) => return Some(self.universe(Kind::Labels).elements.len()),
        };
        let universe = self.universe(kind);
        Some(universe.bit(element)? + if is_callees { universe.elements.len() } else { 0 })
    }

    pub fn thing(&self, kind: Kind, bit: usize) -> Thing {
        let elements = &self.universe(kind).elements;
        let is_past = bit >= elements.len();
        let name = |variable: Var| Name { variable, is_callees: is_past };
        match elements[bit % elements.len()] {
            Element::Variable(variable) | Element::Copy(variable, _) => Thing::Variable(name(variable)),
            Element::Definition(variable, site) => Thing::Definition(name(variable), site),
            Element::Expression(id) => Thing::Expression(Operand::Expression(id)),
            Element::Label(label) => Thing::Label((!is_past).then_some(label)),
        }
    }

    pub fn set_of(&self, things: impl IntoIterator<Item = Thing>) -> BitSet {
        things.into_iter().filter_map(|thing| self.bit(thing)).collect()
    }

    /// The members of a kind that are about a variable. No expression of the caller has a callee's.
    pub fn about(&self, kind: Kind, name: Name) -> BitSet {
        let about = self.universe(kind).about(name.variable);
        match name.is_callees {
            false => about.clone(),
            true if kind == Kind::Expressions => BitSet::default(),
            true => self.as_callees(kind, about),
        }
    }

    pub fn as_callees(&self, kind: Kind, members: &BitSet) -> BitSet {
        let count = self.universe(kind).elements.len();
        members.iter().map(|bit| bit + count).collect()
    }

    pub fn evaluated(&self, operand: Operand) -> SmallVec<[Expr<'_>; 2]> {
        match operand {
            Operand::Expression(id) => [self.program.expr(id)].into_iter().collect(),
            Operand::Block(label) => self.program.evaluates(label).collect(),
            Operand::Result(_) | Operand::Opaque => SmallVec::new(),
        }
    }

    pub fn free_variables(&self, operand: Operand) -> BitSet {
        let own = |variable: Var| Thing::Variable(Name::own(variable));
        match operand {
            Operand::Expression(id) => {
                let expr = self.program.expr(id);
                self.set_of(expr.reads().chain(self.program.loaded_by(expr)).map(own))
            }
            Operand::Block(label) => self.set_of(self.program.uses(label).map(own)),
            Operand::Result(variable) => self.set_of([Thing::Variable(Name::callees(variable))]),
            Operand::Opaque => BitSet::default(),
        }
    }

    pub fn subexpressions(&self, operand: Operand) -> BitSet {
        let found = expressions::computed(self.evaluated(operand), self.expressions);
        found.into_iter().filter_map(|element| self.universe(Kind::Expressions).bit(element)).collect()
    }
}

//! What the bits of a set stand for: variables, definitions or expressions.

use std::sync::OnceLock;

use crate::flow::{Label, ProcedureId, Program, Var};
use crate::solver::{Fact, Listing, View};
use crate::support::BitSet;
use crate::syntax::ExprId;

#[derive(Clone, Copy)]
pub(super) enum Member {
    Variable(Var),
    /// Without a label, the value that the variable starts with.
    Definition(Var, Option<Label>),
    Expression(ExprId),
}

pub(super) struct Members {
    list: Vec<Member>,
    all: BitSet,
    /// For each variable, the members that are about it.
    about: Vec<BitSet>,
    /// The members that are about no local.
    global: BitSet,
    local: Vec<BitSet>,
    /// The members that are about a temporary.
    hidden: BitSet,
    clobbered: Vec<OnceLock<BitSet>>,
}

impl Members {
    pub fn new(program: &Program, list: Vec<Member>, about: Vec<BitSet>) -> Members {
        let (mut global, mut hidden): (BitSet, BitSet) = ((0..list.len()).collect(), BitSet::default());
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
        Members {
            all: (0..list.len()).collect(),
            list,
            about,
            global,
            hidden,
            clobbered: local.iter().map(|_| OnceLock::new()).collect(),
            local,
        }
    }

    /// For members that are each about one variable: those of each variable, in the order of results.
    pub fn by_variable(program: &Program, mut members_of: impl FnMut(Var) -> Vec<Member>) -> Members {
        let unlisted =
            program.scalars().filter(|&variable| !program.is_global(variable) || !program.is_shown(variable));
        let (mut list, mut about) = (Vec::new(), vec![BitSet::default(); program.variables.len()]);
        for variable in unlisted.chain(program.globals.iter().copied()) {
            let first = list.len();
            list.extend(members_of(variable));
            about[variable.index()] = (first..list.len()).collect();
        }
        Members::new(program, list, about)
    }

    /// As if every member were about a local.
    pub fn confined(self) -> Members {
        Members { global: BitSet::default(), local: vec![self.all(); self.local.len()], ..self }
    }

    pub fn list(&self) -> &[Member] {
        &self.list
    }

    pub fn all(&self) -> BitSet {
        self.all.clone()
    }

    pub fn named(&self, text: &str, view: &View<'_>) -> Result<Vec<usize>, String> {
        let (program, scope) = (view.program, view.scope);
        let (wanted, variable) = match (self.list.first(), text.trim_matches(['(', ')']).split_once(',')) {
            (Some(Member::Expression(_)) | None, _) => {
                let formula = program.formula(text, scope)?;
                (program.expr_text(formula.expr(), scope), formula.expr().reads().next())
            }
            (_, Some((name, label))) => {
                (format!("({},{})", name.trim(), label.trim()), Some(program.variable_named(name.trim(), scope)?))
            }
            (_, None) => return Ok(self.about(program.variable_named(text, scope)?).iter().collect()),
        };
        let found = variable
            .map_or(&self.global, |variable| self.about(variable))
            .iter()
            .find(|&member| self.text(member, program, scope) == wanted);
        found
            .map(|member| vec![member])
            .ok_or_else(|| format!("`{wanted}` is not among what this analysis speaks of in this program"))
    }

    pub fn about(&self, variable: Var) -> &BitSet {
        &self.about[variable.index()]
    }

    pub fn global(&self) -> &BitSet {
        &self.global
    }

    pub fn local_to(&self, procedure: ProcedureId) -> &BitSet {
        &self.local[procedure.index()]
    }

    /// The members that are about a global which a call of `callee` may assign.
    pub fn clobbered_by(&self, program: &Program, callee: ProcedureId) -> &BitSet {
        self.clobbered[callee.index()].get_or_init(|| {
            let mut clobbered = BitSet::default();
            program.call_graph.assigned(callee).iter().for_each(|global| _ = clobbered.union(&self.about[global]));
            clobbered
        })
    }

    pub fn text(&self, member: usize, program: &Program, scope: ProcedureId) -> String {
        match self.list[member] {
            Member::Variable(variable) => program.name_in(variable, scope).into_owned(),
            Member::Definition(variable, None) => format!("({},?)", program.name_in(variable, scope)),
            Member::Definition(variable, Some(label)) => {
                format!("({},{})", program.name_in(variable, scope), program.number(label))
            }
            Member::Expression(expr) => program.expr_text(program.expr(expr), scope),
        }
    }

    pub fn fact(&self, set: &BitSet, view: &View<'_>) -> Fact {
        let mut rest = set.within(&self.global);
        rest.union(&set.within(self.local_to(view.scope)));
        rest.subtract(&self.hidden);
        let mut leading = BitSet::default();
        view.leaders().for_each(|variable| _ = leading.union(&rest.within(self.about(variable))));
        rest.subtract(&leading);
        if view.only_leading {
            rest = BitSet::default();
        }
        let texts = leading.iter().chain(rest.iter()).map(|member| self.text(member, view.program, view.scope));
        Fact::Set(Listing::new(texts, leading.len() + rest.len(), view.limit))
    }
}

//! The expressions that `available` and `busy` speak of, and where they are computed.

use super::members::{Member, Members};
use crate::flow::{Expr, Label, Program};
use crate::settings::Expressions;
use crate::support::BitSet;
use crate::syntax::Node;

pub(in crate::analysis) struct Candidates {
    pub(super) members: Members,
    /// For each expression of the program, its bit, if it counts.
    bits: Vec<Option<u32>>,
}

fn counts(expr: Expr<'_>, which: Expressions) -> bool {
    expr.is_pure()
        && match expr.node() {
            Node::Arithmetic(..) | Node::Negate(_) | Node::Wrap(..) => true,
            Node::Compare(..) | Node::Number(_) => which == Expressions::All,
            _ => false,
        }
}

impl Candidates {
    pub fn new(program: &Program, which: Expressions) -> Candidates {
        let (mut list, mut bits) = (Vec::new(), vec![None; program.exprs.len()]);
        let mut users: Vec<smallvec::SmallVec<[u32; 4]>> = vec![Default::default(); program.exprs.len()];
        for expr in program.exprs.iter().filter(|expr| expr.is_pure()) {
            expr.node().operands().for_each(|operand| users[operand.index()].push(expr.id.index() as u32));
            if counts(expr, which) {
                bits[expr.id.index()] = Some(list.len() as u32);
                list.push(Member::Expression(expr.id));
            }
        }
        // Going up from each variable keeps this near linear for a sum of thousands of terms.
        let (mut about, mut seen_for) = (vec![BitSet::default(); program.variables.len()], vec![None; users.len()]);
        for (leaf, variable) in program.exprs.iter().filter_map(|expr| Some((expr.id.index(), expr.as_variable()?))) {
            let (mut pending, mut found) = (vec![leaf as u32], Vec::new());
            while let Some(index) = pending.pop().map(|index| index as usize) {
                if seen_for[index].replace(variable) != Some(variable) {
                    found.extend(bits[index].map(|bit| bit as usize));
                    pending.extend(&users[index]);
                }
            }
            found.sort_unstable();
            about[variable.index()] = found.into_iter().collect();
        }
        Candidates { members: Members::new(program, list, about), bits }
    }

    /// So that none passes into a callee or comes out of one.
    pub fn confined(self) -> Candidates {
        Candidates { members: self.members.confined(), ..self }
    }

    pub fn bit(&self, expr: crate::syntax::ExprId) -> Option<usize> {
        self.bits[expr.index()].map(|bit| bit as usize)
    }

    /// The expressions that a block computes. One that can fail is not among them where a short
    /// circuit can skip it: computing it early could then end a run that would have gone on.
    pub fn computed<'a>(&'a self, program: &'a Program, label: Label) -> impl Iterator<Item = usize> + 'a {
        let mut pending: smallvec::SmallVec<[(Expr<'a>, bool); 8]> =
            program.evaluates(label).map(|expr| (expr, false)).collect();
        let parts = std::iter::from_fn(move || {
            let (expr, skippable) = pending.pop()?;
            let short_circuits = matches!(expr.node(), Node::Logic { .. });
            pending.extend(
                expr.operands()
                    .enumerate()
                    .map(|(position, operand)| (operand, skippable || (short_circuits && position == 1))),
            );
            Some(self.bits[expr.id.index()].filter(|_| !(skippable && expr.can_fail())))
        });
        parts.flatten().map(|bit| bit as usize)
    }
}

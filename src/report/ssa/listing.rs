//! The words of SSA form: its names, its φs and its blocks.

use crate::flow::{Block, Expr, Label, Program, Var};
use crate::insight::ssa::{Name, Phi, Ssa};
use crate::report::notation::Notation;
use crate::support::deeper;
use crate::syntax::{Action, ExprId, Exprs, Node, Place};

pub(crate) struct Listing<'a> {
    pub program: &'a Program,
    pub ssa: &'a Ssa,
    pub notation: Notation,
}

impl Listing<'_> {
    pub(super) fn phi_sign(&self) -> &'static str {
        if self.notation.ascii { "phi" } else { "φ" }
    }

    /// `x₂`, or `x_2`, as it is called at a label.
    pub(super) fn name(&self, name: Name, at: Label) -> String {
        const SMALL: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
        let (stem, digits) =
            (self.program.name_in(name.variable, self.program.owner(at)), self.ssa.subscript(name).to_string());
        // What only carries a value to a local's memory is told from that memory.
        let stem = if self.program.variable(name.variable).is_boxed { format!("{stem}'").into() } else { stem };
        if self.notation.ascii {
            return format!("{stem}_{digits}");
        }
        stem.chars().chain(digits.bytes().map(|digit| SMALL[usize::from(digit - b'0')])).collect()
    }

    fn names(&self, names: impl IntoIterator<Item = Name>, at: Label) -> String {
        names.into_iter().map(|name| self.name(name, at)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn phi(&self, label: Label, phi: &Phi) -> String {
        let operands = self.names(phi.operands.iter().map(|&(_, name)| name), label);
        format!("{} := {}({operands})", self.name(phi.name, label), self.phi_sign())
    }

    pub(super) fn source(&self, from: Option<Label>) -> String {
        from.map_or("the start".to_owned(), |from| self.program.number(from).to_string())
    }

    pub(super) fn sources(&self, phi: &Phi) -> String {
        phi.operands.iter().map(|&(from, _)| self.source(from)).collect::<Vec<_>>().join(", ")
    }

    /// A block with its new names, and with a jump unless the next line follows it.
    pub(super) fn block(&self, label: Label) -> String {
        let (program, statement) = (self.program, self.statement(label));
        let target = |to: Option<Label>| to.map_or("end".to_owned(), |to| program.number(to).to_string());
        let is_next = |to: Option<Label>| match to {
            Some(to) => to.index() == label.index() + 1,
            None => label == program.procedure(program.owner(label)).last(),
        };
        match (&program.outgoing(label)[..], program.block(label)) {
            ([yes, no], _) if is_next(no.to) => format!("if {statement} goto {}", target(yes.to)),
            ([yes, no], _) => format!("if {statement} goto {} else goto {}", target(yes.to), target(no.to)),
            ([only], Block::Jump) => format!("goto {}", target(only.to)),
            // At the top level, `return a` says itself that the program ends.
            ([_], Block::Action(Action::Print { .. })) if program.jump_at(label).is_some() => statement,
            ([only], _) if !is_next(only.to) => format!("{statement}; goto {}", target(only.to)),
            _ => statement,
        }
    }

    pub(super) fn statement(&self, label: Label) -> String {
        [self.own_text(label)].into_iter().chain(self.through_pointers(label)).collect::<Vec<_>>().join("; ")
    }

    /// What a block reads and assigns that its text does not name.
    fn through_pointers(&self, label: Label) -> Vec<String> {
        let (program, renamed) = (self.program, self.ssa.at(label));
        let [mu, chi] = if self.notation.ascii { ["mu", "chi"] } else { ["μ", "χ"] };
        let find = |names: &[Name], variable: Var| names.iter().copied().find(|name| name.variable == variable);
        let named: Vec<Var> =
            program.evaluates(label).flat_map(Expr::parts).filter_map(|its| program.named_by(its)).collect();
        let loaded = program.loads(label).iter().filter(|its| !named.contains(its));
        let loaded = self.names(loaded.filter_map(|&its| find(&renamed.uses, its)), label);
        let mut parts = Vec::from_iter((!loaded.is_empty()).then(|| format!("{mu}({loaded})")));
        if let Some((place, _)) = program.store(label).filter(|(place, _)| program.named_by(*place).is_none()) {
            let sure = program.defines(label).iter().filter_map(|&its| find(&renamed.defines, its));
            let place = self.expression(place, &|variable| self.called(&renamed.uses, variable, label), label);
            parts.extend(sure.map(|name| format!("{} := {place}", self.name(name, label))));
        }
        // Nothing reads what is left of a local after its procedure's `end`.
        let changed = program.may_assign(label).iter().filter(|_| !matches!(program.block(label), Block::Exit));
        for new in changed.filter_map(|&its| find(&renamed.defines, its)) {
            let old = find(&renamed.uses, new.variable).filter(|_| !program.renews(label).contains(&new.variable));
            parts.push(format!("{} := {chi}({})", self.name(new, label), self.names(old, label)));
        }
        parts
    }

    /// A variable's name among some. Arrays, and the variables of unreachable code, keep their own.
    fn called(&self, names: &[Name], variable: Var, at: Label) -> String {
        match names.iter().find(|name| name.variable == variable) {
            Some(&name) => self.name(name, at),
            None => self.program.name_in(variable, self.program.owner(at)).into_owned(),
        }
    }

    /// An address is that of all a variable's names, so it has no subscript.
    fn expression(&self, expr: Expr<'_>, used: &dyn Fn(Var) -> String, at: Label) -> String {
        /// With each variable, whether only its address is taken.
        fn copy(program: &Program, exprs: &mut Exprs<(Var, bool)>, expr: Expr<'_>) -> ExprId {
            let is_address = matches!(expr.node(), Node::Address(_));
            let node = match program.named_by(expr) {
                Some(named) => Node::Variable((named, false)),
                None => expr.node().map(
                    |operand| deeper(|| copy(program, exprs, expr.at(operand))),
                    |variable| (variable, is_address),
                    |array| ((array, false), None),
                ),
            };
            exprs.add(node)
        }
        if !self.program.has_pointers {
            return expr.text(&used);
        }
        let mut exprs = Exprs::default();
        let root = copy(self.program, &mut exprs, expr);
        exprs.get(root).text(&|(its, is_address)| if is_address { self.called(&[], its, at) } else { used(its) })
    }

    fn own_text(&self, label: Label) -> String {
        let (program, renamed) = (self.program, self.ssa.at(label));
        let used = |variable: Var| match renamed.uses.binary_search_by_key(&variable, |name| name.variable) {
            Ok(index) => self.name(renamed.uses[index], label),
            Err(_) => self.called(&[], variable, label),
        };
        let defined = |variable: Var| self.called(&renamed.defines, variable, label);
        let expression = |id: ExprId| self.expression(program.expr(id), &used, label);
        let handing_over = |text: String| match renamed.handed_over.is_empty() {
            true => text,
            false => format!("{text} with {}", self.names(renamed.handed_over.iter().copied(), label)),
        };
        match program.block(label) {
            Block::Action(action @ (Action::Assign(Place::Variable(_), _) | Action::Malloc(Place::Variable(_)))) => {
                action.text_with(&expression, &defined)
            }
            Block::Action(Action::Assign(Place::Element(place), value))
                if let Some(named) = program.named_by(program.expr(*place))
                    && program.defines(label).contains(&named) =>
            {
                format!("{} := {}", defined(named), expression(*value))
            }
            Block::Action(Action::Print { items, .. }) if program.jump_at(label).is_some() => {
                format!("return {}", items.iter().copied().map(expression).collect::<String>())
            }
            Block::Action(action) => action.text_with(&expression, &used),
            Block::Test(condition) => expression(*condition),
            Block::Call(index) => {
                let call = &program.calls[*index];
                let arguments: Vec<String> = call.arguments.iter().copied().map(expression).collect();
                handing_over(format!("call {}({})", program.procedure(call.callee).title(), arguments.join(", ")))
            }
            Block::Return(index) => {
                let call = &program.calls[*index];
                let globals = renamed.defines.iter().filter(|name| !call.results.contains(&name.variable));
                let receivers: Vec<String> = call
                    .results
                    .iter()
                    .copied()
                    .map(defined)
                    .chain(globals.map(|&name| self.name(name, label)))
                    .collect();
                let assigned =
                    if receivers.is_empty() { String::new() } else { format!("{} := ", receivers.join(", ")) };
                format!("{assigned}return from {}", program.procedure(call.callee).title())
            }
            Block::Exit => handing_over("end".to_owned()),
            Block::Entry | Block::Jump => program.block_text(label),
        }
    }

    pub(super) fn remark(&self, label: Label) -> Option<String> {
        if !self.ssa.dominance.is_reachable(label.index()) {
            return Some("unreachable".to_owned());
        }
        let outputs = &self.ssa.at(label).outputs;
        (!outputs.is_empty()).then(|| format!("ends with {}", self.names(outputs.iter().copied(), label)))
    }
}

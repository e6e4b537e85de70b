//! Applies a file's rules to blocks, and to the assignments that calls and returns make.

use std::sync::{Arc, OnceLock};

use smallvec::{SmallVec, smallvec};

use super::evaluate::{Evaluator, Step};
use super::terms::{Definition, Kind, Rule, Shape};
use super::world::{Name, Operand, World};
use crate::analysis::sets::universe::Universe;
use crate::flow::{Block, Call, Direction, Label, ProcedureId, Var};
use crate::lattice::Polarity;
use crate::support::BitSet;
use crate::syntax::Action;

pub(super) struct Transfer {
    pub definition: Arc<Definition>,
    pub world: World,
    /// The value of `start` in each procedure.
    pub starts: Vec<OnceLock<BitSet>>,
}

impl Transfer {
    pub fn universe(&self) -> &Universe {
        self.world.universe(self.definition.kind)
    }

    pub fn start(&self, scope: ProcedureId) -> &BitSet {
        self.starts[scope.index()].get_or_init(|| {
            let step = Step { label: self.world.program.procedure(scope).first(), target: None, operand: None };
            Evaluator::new(&self.world, step, &BitSet::default()).set(&self.definition.start)
        })
    }

    /// What patterns see of a block, in the analysis's direction.
    pub fn steps(&self, label: Label) -> SmallVec<[Step; 1]> {
        let program = &*self.world.program;
        let assigning = |target: Name, operand: Operand| Step { label, target: Some(target), operand: Some(operand) };
        let mut steps: SmallVec<[Step; 1]> = match (program.block(label), program.call_at(label)) {
            (Block::Call(_), Some(call)) => (program.procedure(call.callee).inputs.iter().zip(&call.arguments))
                .map(|(&input, &argument)| assigning(Name::callees(input), Operand::Expression(argument)))
                .collect(),
            (_, Some(call)) => (call.results.iter().zip(&program.procedure(call.callee).results))
                .map(|(&receiver, &result)| assigning(Name::own(receiver), Operand::Result(result)))
                .collect(),
            _ => {
                let target = program.defines(label).first().map(|&variable| Name::own(variable));
                let mut evaluated = program.evaluates(label);
                let operand = match (evaluated.next(), evaluated.next(), program.stores_through(label)) {
                    (Some(place), Some(value), _) if target.is_some() && program.named_by(place).is_some() => {
                        Some(Operand::Expression(value.id))
                    }
                    (Some(_), None, _) if matches!(program.block(label), Block::Action(Action::Handle(..))) => {
                        Some(Operand::Block(label))
                    }
                    (None, _, None) => target.map(|_| Operand::Opaque),
                    (Some(only), None, None) => Some(Operand::Expression(only.id)),
                    _ => Some(Operand::Block(label)),
                };
                smallvec![Step { label, target, operand }]
            }
        };
        if steps.is_empty() {
            steps.push(Step { label, target: None, operand: None });
        } else if self.definition.direction == Direction::Backward {
            steps.reverse();
        }
        steps
    }

    pub fn rule_for(&self, step: Step) -> Option<&Rule> {
        self.definition.rules.iter().find(|rule| match rule.shape {
            Shape::Assignment => step.target.is_some(),
            Shape::Use => step.target.is_none() && step.operand.is_some(),
            Shape::Any => true,
        })
    }

    fn apply(&self, step: Step, input: BitSet) -> BitSet {
        match self.rule_for(step) {
            Some(rule) => Evaluator::new(&self.world, step, &input).set(&rule.output),
            None => input,
        }
    }

    /// The members that are about the parameters which a call label or a return label passes. An expression is about
    /// several variables, so none is passed.
    fn passed(&self, call: &Call, label: Label) -> BitSet {
        let (callee, mut members) = (self.world.program.procedure(call.callee), BitSet::default());
        let parameters: &[Var] = if label == call.label { &callee.inputs } else { &callee.results };
        for &parameter in parameters.iter().filter(|_| self.definition.kind != Kind::Expressions) {
            members.union(self.universe().about(parameter));
        }
        members
    }

    /// The assignments at a label of a call, from the caller's members and the callee's.
    fn passing(&self, call: &Call, label: Label, mut caller: BitSet, callee: &BitSet) -> BitSet {
        caller.union(&self.world.as_callees(self.definition.kind, &callee.within(&self.passed(call, label))));
        self.steps(label).into_iter().fold(caller, |set, step| self.apply(step, set))
    }

    pub fn bottom(&self) -> BitSet {
        if self.definition.polarity == Polarity::Must { self.universe().all.clone() } else { BitSet::default() }
    }

    /// A block by itself. At a call, nothing is known yet of the callee.
    pub fn through(&self, label: Label, input: &BitSet) -> BitSet {
        match self.world.program.call_at(label) {
            Some(call) => self.passing(call, label, input.clone(), &self.bottom()).within(&self.universe().all),
            None => self.with_stores(self.steps(label)[0], input),
        }
    }

    /// The assignments that a block may make or not, beside its own `step`.
    pub fn doubtful(&self, step: Step) -> impl Iterator<Item = Step> {
        let program = &*self.world.program;
        let variables = program.writes(step.label).skip(program.defines(step.label).len());
        variables.map(move |variable| Step { target: Some(Name::own(variable)), ..step })
    }

    /// A block's own rule, joined with the rule for each assignment that it may make through a pointer.
    fn with_stores(&self, step: Step, input: &BitSet) -> BitSet {
        let (program, universe) = (&*self.world.program, self.universe());
        let mut output = self.apply(step, input.clone());
        let mut take = |variable: Var, exposed: &BitSet, other: &BitSet| {
            if program.renews(step.label).contains(&variable) {
                output.subtract(universe.about(variable));
                output.union(&universe.about(variable).within(other));
            }
            self.join_within(&mut output, exposed, other);
        };
        for doubtful in self.doubtful(step) {
            let Some(Name { variable, .. }) = doubtful.target else { continue };
            // What the block surely assigns stays assigned.
            let exposed = if step.target.is_some() { universe.about(variable) } else { &universe.all };
            take(variable, exposed, &self.apply(doubtful, input.clone()));
        }
        // A local in memory starts as `start` says. Going backward, it is as if its procedure's `is` assigned it.
        for &local in program.begins(step.label) {
            let assigning = Step { target: Some(Name::own(local)), operand: Some(Operand::Opaque), ..step };
            match self.definition.direction {
                Direction::Forward => take(local, universe.about(local), self.start(program.owner(step.label))),
                Direction::Backward => take(local, universe.about(local), &self.apply(assigning, input.clone())),
            }
        }
        output
    }

    /// Joins a set with another, as far as the `exposed` members go.
    fn join_within(&self, set: &mut BitSet, exposed: &BitSet, other: &BitSet) {
        if self.definition.polarity == Polarity::May {
            set.union(&exposed.within(other));
        } else {
            let mut lost = exposed.clone();
            lost.subtract(other);
            set.subtract(&lost);
        }
    }

    fn sent(&self, call: &Call, caller: &BitSet) -> BitSet {
        self.passing(call, call.ends(self.definition.direction).0, caller.clone(), self.start(call.callee))
    }

    /// A callee's locals are as `start` says, until the call assigns them.
    pub fn enter(&self, call: &Call, caller: &BitSet) -> BitSet {
        let (universe, mut sent) = (self.universe(), self.sent(call, caller));
        let mut entered = self.start(call.callee).within(universe.local_to(call.callee));
        entered.subtract(&self.passed(call, call.ends(self.definition.direction).0));
        entered.union(&sent.within(&universe.global));
        sent.subtract(&universe.all);
        entered.union(&sent.iter().map(|bit| bit - universe.elements.len()).collect());
        entered
    }

    pub fn leave(&self, call: &Call, caller: &BitSet, callee: &BitSet) -> BitSet {
        let (universe, receiver) = (self.universe(), call.ends(self.definition.direction).1);
        let mut both = self.waiting(call, self.sent(call, caller));
        both.union(&callee.within(&universe.global));
        self.passing(call, receiver, both, callee).within(&universe.all)
    }

    /// What becomes of the caller's own members while the callee runs. One that is also about a global, as `x + g`
    /// is, is joined with what an assignment to that global would make of it.
    fn waiting(&self, call: &Call, sent: BitSet) -> BitSet {
        let (program, universe) = (&*self.world.program, self.universe());
        let locals = universe.local_to(call.caller);
        let mut waiting = sent.within(locals);
        if locals.within(universe.clobbered_by(program, call)).is_empty() {
            return waiting;
        }
        for global in program.may_define(call) {
            let exposed = universe.about(global).within(locals);
            if exposed.is_empty() {
                continue;
            }
            let step = Step { label: call.label, target: Some(Name::own(global)), operand: Some(Operand::Opaque) };
            self.join_within(&mut waiting, &exposed, &self.apply(step, sent.clone()));
        }
        waiting
    }

    /// For rules of that form. As in the books, a member that a rule takes out and puts in again is in both sets.
    pub fn kill_gen(&self, label: Label) -> [BitSet; 2] {
        let (all, mut killed) = (&self.universe().all, BitSet::default());
        let visible = self.world.visible(self.definition.kind, self.world.program.owner(label));
        let generated = self.through(label, &BitSet::default());
        if !self.world.program.may_assign(label).is_empty() {
            let mut killed = visible;
            killed.subtract(&self.through(label, all));
            return [killed, generated];
        }
        for step in self.steps(label) {
            let Some(rule) = self.rule_for(step) else { continue };
            let mut evaluator = Evaluator::new(&self.world, step, all);
            for (mut among, staying) in
                [(visible.clone(), evaluator.set(&rule.output)), (generated.clone(), evaluator.kept(&rule.output))]
            {
                among.subtract(&staying);
                killed.union(&among);
            }
        }
        [killed, generated]
    }
}

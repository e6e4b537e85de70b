//! What a claim rests on: a graph from it back to the blocks that make it so, through the joins, calls and returns
//! between them. A block that leaves a claim as it found it gets no node.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Question;
use super::claims::{Claim, Point};
use crate::flow::{Block, Call, Expr, Label, Var};
use crate::settings::{Arrays, Contexts, Globals};
use crate::solver::{ROOT, Role, Side};
use crate::support::{Arrange, index};
use crate::syntax::Pointer;

index!(pub(super) NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// The state in which the program starts.
    Start,
    /// The block, or its outcome, makes the claim so.
    Block,
    /// Edges meet at the label.
    Merge,
    /// Calls enter the procedure.
    Entered,
    /// A callee comes back.
    Returning,
    /// A callee or a test leaves a claim as it found it. The first premise goes round it, and the second into it.
    Bypass,
    /// A test may go either way. No proof needs this, but a better fact might decide it.
    Choice,
}

pub(super) struct Node {
    pub kind: Kind,
    pub point: Point,
    pub claim: Claim,
    pub premises: Vec<Premise>,
}

/// What is needed at `from`, and the node that it goes back to.
#[derive(Clone)]
pub(super) struct Premise {
    pub from: Point,
    pub claim: Claim,
    pub node: NodeId,
    /// It is no part of the main story: a choice, or the way through a callee that changes nothing.
    pub is_aside: bool,
}

pub(super) struct Graph<'a> {
    pub question: &'a Question<'a>,
    pub nodes: Vec<Node>,
    known: FxHashMap<(Kind, Point, Claim), NodeId>,
    /// How many nodes have their premises.
    done: usize,
    with_choices: bool,
    /// With choices: for each label, the tests whose branches meet there.
    deciders: FxHashMap<Label, Vec<Label>>,
}

enum Back {
    On(Point),
    Stop(Kind),
}

impl<'a> Graph<'a> {
    pub fn new(question: &'a Question<'a>, with_choices: bool) -> Graph<'a> {
        let mut deciders: FxHashMap<Label, Vec<Label>> = FxHashMap::default();
        if with_choices {
            for (test, meeting) in question.program().meeting_points() {
                meeting.into_iter().for_each(|meeting| deciders.entry(meeting).or_default().push(test));
            }
        }
        Graph { question, nodes: Vec::new(), known: FxHashMap::default(), done: 0, with_choices, deciders }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    /// Adds some claims, and all that they rest on.
    pub fn grow(&mut self, needs: Vec<(Point, Claim)>) -> Vec<Premise> {
        let roots = self.premises(needs);
        while self.done < self.nodes.len() && !self.question.control.is_cancelled() {
            self.nodes[self.done].premises = self.expand(NodeId::new(self.done));
            self.done += 1;
        }
        roots
    }

    /// What the proof of an expression's value does not show, in sentences.
    pub fn gaps(&self, expr: Expr<'_>) -> Vec<&'static str> {
        let program = self.question.program();
        let blocks = self.nodes.iter().filter(|node| matches!(node.kind, Kind::Block | Kind::Choice));
        let parts =
            || blocks.clone().flat_map(|node| program.evaluates(node.point.label)).chain([expr]).flat_map(Expr::parts);
        let is_followed =
            |part: Expr<'_>| part.pointer().and_then(Pointer::follows).is_some_and(|id| !part.at(id).is_direct());
        let mut gaps = Vec::new();
        if program.has_pointers && parts().any(|part| is_followed(part) || self.is_on_pointers(part)) {
            gaps.push("These steps take as given where each pointer leads. `-a points-to` explains that.");
        }
        let knows_arrays = self.question.solution.problem.settings.arrays != Arrays::Off;
        if knows_arrays && parts().any(|part| program.is_beyond_variables(part)) {
            gaps.push("These steps take as given what arrays hold: they do not follow it back to the stores.");
        }
        gaps
    }

    /// Whether an expression compares pointers.
    fn is_on_pointers(&self, expr: Expr<'_>) -> bool {
        let program = self.question.program();
        let is_pointer = |operand: Expr<'_>| !program.memory().targets(program.init(), operand).is_empty();
        expr.is_condition() && expr.operands().any(is_pointer)
    }

    /// The points from a premise's own point back to its node.
    pub fn points_of(&self, premise: &Premise) -> Vec<Point> {
        let node = self.node(premise.node);
        let back = |point: &Point| match self.back(*point, &premise.claim) {
            Back::On(earlier) if *point != node.point => Some(earlier),
            _ => None,
        };
        std::iter::successors(Some(premise.from), back).collect()
    }

    fn add(&mut self, kind: Kind, point: Point, claim: Claim) -> NodeId {
        *self.known.entry((kind, point, claim.clone())).or_insert_with(|| {
            self.nodes.push(Node { kind, point, claim, premises: Vec::new() });
            NodeId::new(self.nodes.len() - 1)
        })
    }

    fn premises(&mut self, needs: Vec<(Point, Claim)>) -> Vec<Premise> {
        needs
            .into_iter()
            .map(|(from, claim)| Premise { node: self.reach(from, &claim), from, claim, is_aside: false })
            .collect()
    }

    fn reach(&mut self, mut point: Point, claim: &Claim) -> NodeId {
        loop {
            match self.back(point, claim) {
                Back::On(earlier) => point = earlier,
                // One node serves all who need less of a block than it gives.
                Back::Stop(Kind::Block) => return self.add(Kind::Block, point, self.question.restated(point, claim)),
                Back::Stop(kind) => return self.add(kind, point, claim.clone()),
            }
        }
    }

    fn back(&self, point: Point, claim: &Claim) -> Back {
        let (solution, program) = (self.question.solution, self.question.program());
        if point.side != Side::Entry {
            return match self.question.before(point, claim) {
                Some(_) if self.with_choices && self.question.might_refine(point, claim) => Back::Stop(Kind::Bypass),
                earlier => earlier.map_or(Back::Stop(Kind::Block), Back::On),
            };
        }
        let mut edges = program.incoming(point.label);
        match (solution.flow().role(point.label), edges.next(), edges.next()) {
            (Role::Start, ..) => Back::Stop(Kind::Entered),
            (Role::Receive(call), ..) if self.question.leaves_alone(call, point, claim) => Back::Stop(Kind::Bypass),
            (Role::Receive(_), ..) => Back::Stop(Kind::Returning),
            // Every cycle needs a node, even one that nothing leads into.
            (_, Some(edge), None)
                if edge.from < point.label
                    && point.label != program.init()
                    && !solution.widened.contains(&point.label) =>
            {
                Back::On(point.at(edge.from, Side::of_edge(edge)))
            }
            _ => Back::Stop(Kind::Merge),
        }
    }

    fn expand(&mut self, id: NodeId) -> Vec<Premise> {
        let (question, program) = (self.question, self.question.program());
        let (point, claim) = (self.node(id).point, self.node(id).claim.clone());
        match self.node(id).kind {
            Kind::Start => Vec::new(),
            Kind::Block => self.premises(question.needs(point, &claim)),
            Kind::Choice => self.premises(question.operands(point)),
            Kind::Merge => {
                let ways = program.incoming(point.label).map(|edge| point.at(edge.from, Side::of_edge(edge)));
                let mut premises = self.meet(id, ways.collect());
                premises.extend(self.choices(point, &premises));
                premises
            }
            Kind::Entered => self.meet(id, self.callers(point)),
            Kind::Bypass => {
                let call = program.call_at(point.label);
                let outside = point.at(call.map_or(point.label, |call| call.label), Side::Entry);
                let mut premises = self.premises(vec![(outside, claim.clone())]);
                let (kind, from, claim) = if call.is_some() {
                    (Kind::Returning, point, claim)
                } else {
                    (Kind::Choice, outside, Claim::Unreached)
                };
                premises.push(Premise { node: self.add(kind, from, claim.clone()), from, claim, is_aside: true });
                premises
            }
            Kind::Returning => {
                let Some(call) = program.call_at(point.label) else { return Vec::new() };
                let callees = point.context.map(|own| question.solution.callees(point.label, own)).unwrap_or_default();
                let (label, side) = (program.procedure(call.callee).last(), Side::Exit);
                let mut ways: Vec<Point> =
                    callees.iter().map(|&its| Point { label, side, context: Some(its) }).collect();
                if ways.is_empty() {
                    ways.push(point.at(call.label, Side::Exit));
                }
                self.meet(id, ways)
            }
        }
    }

    /// The calls that enter a procedure's context, and those that might if a run got to them.
    fn callers(&self, entry: Point) -> Vec<Point> {
        let (solution, program) = (self.question.solution, self.question.program());
        let procedure = program.owner(entry.label);
        let senders = entry.context.into_iter().flat_map(|own| solution.senders(own));
        let mut ways: Vec<Point> =
            senders.map(|(label, caller)| Point { label, side: Side::Exit, context: Some(caller) }).collect();
        // Another call gets a context of its own, which matters only to what happens inside it.
        let own_call = entry.context.and_then(|own| solution.context(own).calls()?.last().copied()).filter(|_| {
            program.call_graph.callees(procedure).is_empty() && program.owner(self.question.label) != procedure
        });
        let may_enter = |call: &&Call| call.callee == procedure && own_call.is_none_or(|own| own == call.label);
        for call in program.calls.iter().filter(may_enter) {
            let points = self.question.points(call.label, Side::Exit, None).into_iter();
            ways.extend(points.filter(|point| point.state(solution).is_none()));
        }
        ways
    }

    /// The premises where several ways come together.
    fn meet(&mut self, id: NodeId, mut ways: Vec<Point>) -> Vec<Premise> {
        let (question, program) = (self.question, self.question.program());
        let (point, claim) = (self.node(id).point, self.node(id).claim.clone());
        ways.arrange_by(|way| (question.comes_round(way.label, point.label), program.number(way.label)));
        let (live, dead): (Vec<Point>, Vec<Point>) =
            ways.iter().partition(|way| way.state(question.solution).is_some());
        let holds = |way: &Point| way.state(question.solution).is_some_and(|state| question.holds(&state, &claim));
        let starts = point.label == program.init() && point.context == Some(ROOT);
        let start = question.solution.rules().start().filter(|_| starts);
        let start_holds = start.as_ref().is_some_and(|start| question.holds(start, &claim));
        let one_suffices = claim.is_possibility() && (start_holds || live.iter().any(holds));

        let mut premises = Vec::new();
        if starts && (start_holds || !one_suffices) && (start.is_some() || claim == Claim::Unreached) {
            let node = self.add(Kind::Start, point, claim.clone());
            premises.push(Premise { from: point, claim: claim.clone(), node, is_aside: false });
        }
        let needs = live.iter().filter_map(|way| match holds(way) {
            true => Some((*way, claim.clone())),
            false if matches!(&claim, Claim::Is(its, value) if question.is_ambient(*its) && !value.is_top()) => {
                Some((*way, claim.clone()))
            }
            false if one_suffices || matches!(claim, Claim::Shape(_) | Claim::Unreached) => None,
            false => Some((*way, question.restated(*way, &claim))),
        });
        premises.extend(self.premises(needs.collect()));
        if claim.is_possibility() || matches!(&claim, Claim::Is(_, value) if value.is_top()) {
            return premises;
        }
        for way in dead {
            let is_named = |node: NodeId| node == id || premises.iter().any(|premise| premise.node == node);
            let origins = if self.node(id).kind == Kind::Merge { self.origins_if_taken(way, &claim) } else { None };
            if !origins.is_some_and(|origins| origins.into_iter().all(|from| is_named(self.reach(from, &claim)))) {
                premises.extend(self.premises(vec![(way, Claim::Unreached)]));
            }
        }
        premises
    }

    /// Where a way that no run takes would bring a claim from, unless it could bring something else.
    fn origins_if_taken(&self, way: Point, claim: &Claim) -> Option<Vec<Point>> {
        let (question, program, variables) = (self.question, self.question.program(), claim.variables());
        let (mut pending, mut seen, mut origins) = (vec![way.label], FxHashSet::default(), Vec::new());
        while let Some(label) = pending.pop() {
            let assigns = program.changes(label).any(|variable| variables.contains(&variable));
            let is_left_alone = |call: &Call| variables.iter().all(|&variable| question.waits(call, variable));
            if variables.is_empty() || assigns || !program.call_at(label).is_none_or(is_left_alone) {
                return None;
            }
            let entry = way.at(program.call_at(label).map_or(label, |call| call.label), Side::Entry);
            match entry.state(question.solution) {
                _ if !seen.insert(entry.label) => {}
                Some(state) if question.holds(&state, claim) => origins.push(entry),
                None if !matches!(program.block(label), Block::Entry) => {
                    pending.extend(program.incoming(entry.label).map(|edge| edge.from));
                }
                _ => return None,
            }
        }
        Some(origins)
    }

    /// The tests that decide which of several different values arrives.
    fn choices(&mut self, merge: Point, premises: &[Premise]) -> Vec<Premise> {
        let solution = self.question.solution;
        if !premises.iter().any(|other| other.node != premises[0].node && matches!(other.claim, Claim::Is(..))) {
            return Vec::new();
        }
        let tests = self.deciders.get(&merge.label).cloned().unwrap_or_default().into_iter();
        let goes_either_way = |test: &Label| {
            [Side::True, Side::False].iter().all(|&side| merge.at(*test, side).state(solution).is_some())
        };
        let choice = |test: Label| {
            let from = merge.at(test, Side::Entry);
            Premise {
                from,
                claim: Claim::Unreached,
                node: self.add(Kind::Choice, from, Claim::Unreached),
                is_aside: true,
            }
        };
        tests.filter(goes_either_way).map(choice).collect()
    }
}

impl Question<'_> {
    /// A side of a label in the given context, or in each of its procedure's.
    pub(super) fn points(&self, label: Label, side: Side, context: Option<crate::solver::InstanceId>) -> Vec<Point> {
        match self.solution.instances(self.program().owner(label)) {
            all if context.is_none() && !all.is_empty() => {
                all.iter().map(|&context| Point { label, side, context: Some(context) }).collect()
            }
            _ => vec![Point { label, side, context }],
        }
    }

    /// Whether an edge from `from` to `head` closes a loop.
    pub(super) fn comes_round(&self, from: Label, head: Label) -> bool {
        let program = self.program();
        program.owner(from) == program.owner(head)
            && program.order(self.solution.flow().direction).is_in_loop(from, head)
    }

    /// Whether a call cannot assign the globals of a claim, and they come back as precise as they went.
    fn leaves_alone(&self, call: &Call, back: Point, claim: &Claim) -> bool {
        let (program, variables, outside) = (self.program(), claim.variables(), back.at(call.label, Side::Entry));
        let is_kept = |variable: &Var| {
            !self.is_ambient(*variable)
                && program.is_global(*variable)
                && !program.may_define(call).any(|its| its == *variable)
        };
        matches!(claim, Claim::Is(..) | Claim::Holds(_))
            && variables.iter().all(is_kept)
            && outside.state(self.solution).is_some_and(|state| self.holds(&state, claim))
            && back.state(self.solution).is_some_and(|state| self.holds(&state, &self.restated(outside, claim)))
    }

    /// Whether a variable waits in the caller while a call runs.
    pub(super) fn waits(&self, call: &Call, variable: Var) -> bool {
        let (program, settings) = (self.program(), &self.solution.problem.settings);
        settings.contexts != Contexts::Naive
            && (self.is_ambient(variable)
                || !program.is_global(variable)
                || (settings.globals == Globals::Touched && program.untouched_by(call.callee).contains(&variable)))
    }
}

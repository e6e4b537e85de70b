//! Why a pointer may lead to a target: the chain of assignments that brings it from where it is made.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Cause, Explanation, InvalidPath, Loss, MOST_LISTED, Precision, Question, Step};
use crate::error::Mistake;
use crate::flow::{Block, Label, ProcedureId};
use crate::solver::{Arrow, Fact, InstanceId, ROOT, Reason, Side, Solution, Spot, State, Trail, View, Way};
use crate::support::{abridged, closest, listed};

/// A holder that has the target on one side of a block, as the search meets it on its way back.
#[derive(Clone)]
struct Visit {
    label: Label,
    side: Side,
    context: InstanceId,
    holder: Spot,
    /// The visit that it was found from, and how the pointer is passed on to there if it changes hands.
    later: Option<(usize, Option<Way>)>,
    /// The visit at the return label through which the search went into this activation.
    returning: Option<usize>,
}

struct Search<'a> {
    solution: &'a Solution,
    trail: &'a dyn Trail<State>,
    target: Spot,
    /// Whether a pointer may leave a procedure by the return of another call than it entered by.
    mixes_calls: bool,
    visits: Vec<Visit>,
    pending: VecDeque<usize>,
    seen: FxHashSet<(Label, Side, InstanceId, Spot, Option<Label>)>,
}

impl Search<'_> {
    fn offer(&mut self, visit: Visit) {
        let state = self.solution.state(visit.label, visit.side, Some(visit.context));
        let holds =
            state.is_some_and(|state| self.trail.has(&state, Arrow { holder: visit.holder, target: self.target }));
        let returning = visit.returning.map(|index| self.visits[index].label);
        if holds && self.seen.insert((visit.label, visit.side, visit.context, visit.holder, returning)) {
            self.pending.push_back(self.visits.len());
            self.visits.push(visit);
        }
    }

    /// The nearest visit at which the pointer is made, with the way; without one, it is there from the start.
    fn origin(&mut self) -> Option<(usize, Option<Way>)> {
        while let Some(index) = self.pending.pop_front() {
            let visit = self.visits[index].clone();
            if visit.side != Side::Entry {
                if let Some(way) = self.through_block(index) {
                    return Some((index, Some(way)));
                }
                continue;
            }
            let (rules, arrow) = (self.solution.rules(), Arrow { holder: visit.holder, target: self.target });
            let is_start = visit.label == self.solution.program().init() && visit.context == ROOT;
            if is_start && rules.start().is_some_and(|start| self.trail.has(&start, arrow)) {
                return Some((index, None));
            }
            self.before_block(index);
        }
        None
    }

    /// From a block's exit to its entry. Gives the way, if the block makes the pointer.
    fn through_block(&mut self, index: usize) -> Option<Way> {
        let (visit, program) = (self.visits[index].clone(), self.solution.program());
        let (label, holder) = (visit.label, visit.holder);
        let entry = self.solution.state(label, Side::Entry, Some(visit.context))?;
        let earlier = |holder, way| Visit { side: Side::Entry, holder, later: Some((index, way)), ..visit };
        match (program.block(label), self.trail.owner(holder)) {
            _ if self.trail.overwrites(label, &entry, holder) => {}
            // A callee's locals start afresh, and the caller's pass round the call.
            (Block::Call(_), Some(_)) => {}
            (Block::Return(call), Some(_)) => {
                self.offer(Visit { label: program.calls[*call].label, ..earlier(holder, None) })
            }
            _ => self.offer(earlier(holder, None)),
        }
        for way in self.trail.ways(label, &entry, Arrow { holder, target: self.target }) {
            let Some(from) = way.from else { return Some(way) };
            self.offer(earlier(from, Some(way)));
        }
        None
    }

    /// From a block's entry to the exits that flow into it.
    fn before_block(&mut self, index: usize) {
        let (visit, solution, program) = (self.visits[index].clone(), self.solution, self.solution.program());
        let earlier = |label, context, returning| Visit {
            label,
            side: Side::Exit,
            context,
            returning,
            later: Some((index, None)),
            ..visit
        };
        match program.block(visit.label) {
            Block::Return(call) => {
                let last = program.procedure(program.calls[*call].callee).last();
                for callee in solution.callees(visit.label, visit.context) {
                    self.offer(earlier(last, callee, Some(index)));
                }
            }
            Block::Entry => {
                let returning = visit.returning.map(|index| self.visits[index].clone());
                for (call, caller) in solution.senders(visit.context) {
                    let is_its_call = |back: &Visit| {
                        program.call_at(back.label).is_some_and(|its| its.label == call) && back.context == caller
                    };
                    match &returning {
                        Some(back) if is_its_call(back) => self.offer(earlier(call, caller, back.returning)),
                        Some(_) if !self.mixes_calls => {}
                        _ => self.offer(earlier(call, caller, None)),
                    }
                }
            }
            _ => program
                .incoming(visit.label)
                .for_each(|edge| self.offer(earlier(edge.from, visit.context, visit.returning))),
        }
    }
}

/// A pointer's way to the place in question.
#[derive(Default)]
struct Chain {
    steps: Vec<Step>,
    visits: Vec<(Label, Option<InstanceId>)>,
    /// A call whose return it leaves by, and the other one that it entered by.
    mixed: Option<[Label; 2]>,
}

impl Question<'_> {
    /// Whose names are used. One graph for the whole program has those of its start.
    fn naming_scope(&self) -> ProcedureId {
        if self.solution.is_whole_program() { self.program().main } else { self.scope() }
    }

    /// `about` is `p → a`, or just `p` for all its targets.
    pub(super) fn explain_pointer(&self, trail: &dyn Trail<State>, about: &str) -> Result<Explanation, Mistake> {
        let (holder, target) = match about.split_once('→').or(about.split_once("->")) {
            Some((holder, target)) => {
                (holder.trim(), Some(target.trim()).map(|its| if its == "nil" { "null" } else { its }))
            }
            None => (about, None),
        };
        let place = if self.solution.is_whole_program() { String::new() } else { format!(" at {}", self.place()) };
        let Some(state) = self.solution.state(self.label, self.side, self.context) else {
            return Ok(Explanation { claim: format!("No run gets to {}.", self.place()), ..Explanation::default() });
        };
        let holder = self.spot_named(trail, &state, holder)?;
        let target = target.map(|target| self.spot_named(trail, &state, target)).transpose()?;
        let name = |spot: Spot| trail.name(spot, self.naming_scope());
        let held: Vec<Arrow> = trail.arrows(&state).filter(|arrow| arrow.holder == holder).collect();
        let asked: Vec<Arrow> =
            held.iter().copied().filter(|arrow| target.is_none_or(|its| arrow.target == its)).collect();
        let names = |arrows: &[Arrow]| {
            let mut names: Vec<String> = arrows.iter().take(MOST_LISTED).map(|arrow| name(arrow.target)).collect();
            names.sort_unstable();
            names.extend((arrows.len() > MOST_LISTED).then(|| format!("{} others", arrows.len() - MOST_LISTED)));
            listed(&names, "or")
        };
        let (subject, absent) = (name(holder), target.filter(|_| asked.is_empty()));
        let claim = match absent {
            _ if held.is_empty() => {
                format!("{subject} holds no pointer{place}: no assignment that counts there gives it one.")
            }
            Some(target) => format!("{subject} cannot point to {}{place}, but only to {}.", name(target), names(&held)),
            None => format!("{subject} may point to {}{place}.", names(&asked)),
        };
        let mut explanation = Explanation { claim, ..Explanation::default() };
        let told = if absent.is_some() { &held } else { &asked };
        for &arrow in told.iter().take(MOST_LISTED) {
            let chain = self.chain(trail, arrow);
            explanation.steps.extend(chain.steps.iter().cloned());
            if asked.len() == 1 {
                self.conclude(&mut explanation, chain, [subject.clone(), name(arrow.target)]);
            }
        }
        Ok(explanation)
    }

    /// What can be said of a single arrow: its path, whether calls are mixed on it, and which settings do without it.
    fn conclude(&self, explanation: &mut Explanation, chain: Chain, [holder, target]: [String; 2]) {
        explanation.path = chain.visits.iter().map(|visit| visit.0).collect();
        if let Some(calls) = chain.mixed {
            let [left, entered] = calls.map(|call| self.program().number(call));
            let text = format!(
                "The calls at {entered} and {left} share a context, so what the first passes comes back at the second."
            );
            let loss = Loss { label: calls[0], cause: Cause::SharedContext, text, is_masked: false };
            explanation.precision = Some(Precision::Lost(loss));
            explanation.invalid_path = Some(InvalidPath { calls, visits: chain.visits });
        }
        let own = |fact: Fact| {
            let Fact::Pointers(holders) = fact else { return None };
            let holder = holders.items.into_iter().find(|its| its.place.name == holder)?;
            Some((holder.place, holder.targets.members.into_iter().find(|its| its.name == target)?))
        };
        let (view, finding) =
            (View::whole(self.program(), self.naming_scope()), format!("{holder} cannot point to {target}"));
        let state = self.solution.state(self.label, self.side, self.context);
        let Some((holder, target)) = own(self.solution.render(state.as_ref(), &view)) else { return };
        explanation.improvement = Some(Box::new(move |question, other| {
            let (program, state) = (question.program(), other.state(question.label, question.side, None));
            // Another procedure's locals are not part of the state here, whatever they hold.
            let home = program.memory().cells.home(program, holder.cell);
            let Fact::Pointers(holders) = other.render(state.as_ref(), &question.view()) else { return None };
            let mut alike = holders.items.iter().filter(|its| its.place.meets(&holder));
            let is_gone = !alike.any(|its| its.targets.members.iter().any(|its| its.meets(&target)));
            let place = if other.is_whole_program() { String::new() } else { format!(" at {}", question.place()) };
            let is_in_scope = other.is_whole_program() || home.is_none_or(|home| home == question.scope());
            (is_gone && is_in_scope).then(|| format!("{finding}{place}"))
        }));
    }

    fn spot_named(&self, trail: &dyn Trail<State>, state: &State, name: &str) -> Result<Spot, Mistake> {
        let cells = self.program().memory().cells.iter();
        let lasting = cells.filter(|&cell| !self.program().memory().cells.is_temporary(cell));
        let in_use: FxHashSet<Spot> = trail.arrows(state).flat_map(|arrow| [arrow.holder, arrow.target]).collect();
        let spots: Vec<Spot> = in_use.into_iter().chain(lasting.map(|cell| Spot(cell.index()))).collect();
        let names = |scope| spots.iter().map(move |&spot| trail.name(spot, scope));
        // The names that the results show go first.
        let position = [self.naming_scope(), self.program().owner(self.label)]
            .into_iter()
            .find_map(|scope| names(scope).position(|its| its == name));
        position.map(|position| spots[position]).ok_or_else(|| {
            let known: Vec<String> = names(self.naming_scope()).collect();
            let near = closest(name, known.iter().map(String::as_str)).map(|near| format!("; is `{near}` meant?"));
            let advice = near.unwrap_or_else(|| "; ask about a pointer, as in `p` or `p -> a`".to_owned());
            Mistake::Unreadable(format!("`{}` is no variable and no cell{advice}", abridged(name, 40)))
        })
    }

    fn chain(&self, trail: &dyn Trail<State>, arrow: Arrow) -> Chain {
        let mut chain = match &self.solution.problem.insensitive {
            Some(constraints) => {
                let step = |link| match link {
                    Reason::Gives(label, arrow, way) => Step::plain(label, self.giving(trail, label, arrow, &way)),
                    Reason::Unifies { constraint, equation, is_induced } => {
                        let label = constraints.label(constraint);
                        let by = label.map_or("The start".to_owned(), |label| self.quote(label));
                        let how = if is_induced { "unifies two pointers, and with them what they lead to:" } else { "gives" };
                        Step::plain(label, format!("{by} {how} {equation}."))
                    }
                };
                Chain { steps: constraints.chain(arrow).into_iter().map(step).collect(), ..Chain::default() }
            }
            None => (self.searched(trail, arrow, false).or_else(|| self.searched(trail, arrow, true))).unwrap_or_else(|| {
                let target = trail.name(arrow.target, self.scope());
                let text = format!("A naive return knows nothing of its caller's locals, so it takes them to hold all that they ever may, and that includes {target}.");
                Chain { steps: vec![Step::plain(None, text)], ..Chain::default() }
            }),
        };
        chain.steps.iter_mut().enumerate().for_each(|(depth, step)| step.depth = depth);
        chain
    }

    /// A shortest way back through the flow graph.
    fn searched(&self, trail: &dyn Trail<State>, arrow: Arrow, mixes_calls: bool) -> Option<Chain> {
        let (solution, program, (visits, pending, seen)) = (self.solution, self.program(), Default::default());
        let mut search = Search { solution, trail, target: arrow.target, mixes_calls, visits, pending, seen };
        let (label, side) = (self.label, self.side.min(Side::Exit));
        for context in solution.contexts(label).filter(|&its| self.context.is_none_or(|chosen| chosen == its)) {
            search.offer(Visit { label, side, context, holder: arrow.holder, later: None, returning: None });
        }
        let (first, making) = search.origin()?;
        let (mut chain, mut next) = (Chain::default(), Some((first, making.clone())));
        if making.is_none() {
            let arrow = Arrow { holder: search.visits[first].holder, ..arrow };
            let way = Way { from: None, through: Vec::new() };
            chain.steps.push(Step::plain(None, self.giving(trail, None, arrow, &way)));
        }
        while let Some((index, way)) = next {
            let Visit { label, context, holder, ref later, .. } = search.visits[index];
            if let Some(way) = way {
                let text = self.giving(trail, Some(label), Arrow { holder, ..arrow }, &way);
                chain.steps.push(Step { context: Some(context), ..Step::plain(Some(label), text) });
            }
            if let (Block::Call(_), Some((entry, _))) = (program.block(label), later)
                && matches!(program.block(search.visits[*entry].label), Block::Entry)
                && let Some(back) =
                    search.visits[*entry].returning.and_then(|its| program.call_at(search.visits[its].label))
                && back.label != label
            {
                chain.mixed = Some([back.label, label]);
            }
            chain.visits.push((label, Some(context)));
            next = later.clone();
        }
        chain.visits.dedup();
        chain.steps.reverse();
        Some(chain)
    }

    fn giving(&self, trail: &dyn Trail<State>, label: Option<Label>, arrow: Arrow, way: &Way) -> String {
        let scope = label
            .filter(|_| !self.solution.is_whole_program())
            .map_or(self.naming_scope(), |its| self.program().owner(its));
        let name = |spot: Spot| trail.name(spot, scope);
        let (holder, target) = (name(arrow.holder), name(arrow.target));
        let Some(label) = label else { return format!("{holder} may point to {target} from the start.") };
        let followed: Vec<String> =
            way.through.iter().map(|its| format!("{} → {}", name(its.holder), name(its.target))).collect();
        let since = if followed.is_empty() { String::new() } else { format!(", since {}", listed(&followed, "and")) };
        match way.from {
            Some(from) => format!("{} makes {holder} → {target} by copying {}{since}.", self.quote(label), name(from)),
            None => format!("{} makes {holder} → {target}{since}.", self.quote(label)),
        }
    }
}

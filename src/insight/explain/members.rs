//! Why something is in a set, or is not. What holds on some path gets a shortest valid such path. What
//! holds on all gets the blocks that settle it, one of which every path meets.

mod written;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Cause, Explanation, Loss, Precision, Question, Step};
use crate::error::Mistake;
use crate::flow::{Block, Label, Var};
use crate::lattice::Polarity;
use crate::solver::{Element, Explorer, KillGen, Members, Role, Side, Solution, State, View};
use crate::support::{Arrange, BitSet};

/// One member, and what stands for it in a state: itself in a may-set, its absence in a must-set.
struct Subject<'a> {
    question: &'a Question<'a>,
    sets: &'a dyn KillGen<State>,
    member: usize,
    text: String,
}

pub(super) fn explain(question: &Question<'_>, sets: &dyn KillGen<State>, about: &str) -> Result<Explanation, Mistake> {
    let first = sets.members().all().iter().next().map(|member| sets.members().element(member));
    if let (Some(Element::Label(_)), None) = (first, sets.members().written()) {
        return super::dominators::explain(question, sets.members().adjective(), about);
    }
    let members = named(sets.members(), about, &question.view())?;
    if let (Some(effects), &[member]) = (sets.members().effects(), &members[..]) {
        return Ok(super::tabled::explain(question, sets.members(), effects, member));
    }
    let is_raised = |member: &usize| Subject { question, sets, member: *member, text: String::new() }.is_raised();
    // A variable stands for all its definitions: those that reach are the ones to explain.
    let chosen: Vec<usize> =
        if members.len() == 1 { members } else { members.iter().copied().filter(is_raised).collect() };
    let mut parts = chosen.into_iter().map(|member| {
        Subject { question, sets, member, text: question.view().member(sets.members().element(member)).to_string() }
            .explain()
    });
    let mut whole = parts.next().ok_or_else(|| Mistake::NoDefinition { variable: about.to_owned() })?;
    for part in parts {
        whole.steps.push(Step::plain(None, part.claim));
        whole.steps.extend(part.steps.into_iter().map(|step| Step { depth: 1, ..step }));
    }
    Ok(whole)
}

/// The members that a user's words name: one, or all the definitions of a variable.
fn named(members: &dyn Members, text: &str, view: &View<'_>) -> Result<Vec<usize>, Mistake> {
    let (program, scope) = (view.program, view.scope);
    let unknown = |text: &str| Mistake::NotAMember { text: text.to_owned() };
    let first = members.all().iter().next().map(|member| members.element(member));
    let element = match (first, text.trim_matches(['(', ')']).split_once(',')) {
        (Some(Element::Expression(_)) | None, _) => {
            let formula = program.formula(text, scope)?;
            let id = program.exprs.find(formula.expr());
            let member = id.and_then(|id| members.index_of(Element::Expression(id)));
            return member.map(|member| vec![member]).ok_or_else(|| unknown(&program.expr_text(formula.expr(), scope)));
        }
        (Some(Element::Label(_)), _) => {
            let label = text.parse().ok().and_then(|number| program.label_numbered(number));
            Element::Label(label.ok_or_else(|| Mistake::expected("a label of the program", text))?)
        }
        (Some(Element::Copy(..)), _) => {
            let (target, source) = text.split_once(":=").or(text.split_once('=')).ok_or_else(|| unknown(text))?;
            Element::Copy(program.variable_named(target.trim(), scope)?, program.variable_named(source.trim(), scope)?)
        }
        (_, Some((name, site))) => {
            let label = site.trim().parse().ok().and_then(|number| program.label_numbered(number));
            let variable = program.variable_named(name.trim(), scope)?;
            if label.is_none() && site.trim() != "?" {
                return Err(unknown(text));
            }
            Element::Definition(variable, label)
        }
        (_, None) => return Ok(members.about(program.variable_named(text, scope)?).iter().collect()),
    };
    members.index_of(element).map(|member| vec![member]).ok_or_else(|| unknown(text))
}

impl Subject<'_> {
    /// A may-set as it is, and the complement of a must-set.
    fn against_bottom(&self, set: BitSet) -> BitSet {
        if self.sets.members().polarity() == Polarity::May {
            return set;
        }
        let mut complement = self.sets.members().all();
        complement.subtract(&set);
        complement
    }

    /// The members in which a state is above ⊥: those that a may-set has, and a must-set lacks.
    fn raised(&self, state: &State) -> BitSet {
        self.against_bottom(self.sets.bits(state))
    }

    /// ⊥, with one member raised or none.
    fn atom(&self, member: Option<usize>) -> State {
        self.sets.state(self.against_bottom(member.into_iter().collect()))
    }
    fn is_copy(&self) -> bool {
        matches!(self.sets.members().element(self.member), Element::Copy(..))
    }

    fn is_in(&self, state: &State) -> bool {
        self.raised(state).contains(self.member)
    }

    /// Whether the fact is the one that a single path suffices for.
    fn is_raised(&self) -> bool {
        let question = self.question;
        question.solution.state(question.label, question.side, question.context).is_some_and(|state| self.is_in(&state))
    }

    /// Whether the fact is the one that flows into the block, in the analysis's direction.
    fn is_before_block(&self) -> bool {
        (self.question.side == Side::Entry) == self.question.solution.flow().is_forward()
    }

    fn explain(&self) -> Explanation {
        let (question, is_raised) = (self.question, self.is_raised());
        let is_member = is_raised == (self.sets.members().polarity() == Polarity::May);
        let claim = format!(
            "{} is {}{} at {}.",
            self.text,
            if is_member { "" } else { "not " },
            self.sets.members().adjective(),
            question.place()
        );
        let mut explanation = Explanation { claim, ..Explanation::default() };
        let is_written = self.sets.members().written().is_some();
        if !is_raised && is_written {
            self.on_all_paths_by_rules(&mut explanation);
        } else if !is_raised {
            self.on_all_paths(&mut explanation);
        } else if let Some(path) = self.witness() {
            if is_written { self.tell_by_rules(&path, &mut explanation) } else { self.tell(&path, &mut explanation) }
        } else if is_written && !self.sets.members().is_separable() {
            self.tell_where_it_arises(&mut explanation);
        } else {
            let text = "No valid path makes it so: calls that share a context let it flow from one caller to another.";
            explanation.steps.push(Step::plain(None, text.to_owned()));
            explanation.precision = self.shared_entry().map(|label| {
                let procedure = question.program().procedure(question.program().owner(label)).title();
                let text = format!("It comes through a context of {procedure} that several calls share.");
                Precision::Lost(Loss { label, cause: Cause::SharedContext, text, is_masked: false })
            });
            let (element, adjective) = (self.sets.members().element(self.member), self.sets.members().adjective());
            explanation.improvement = Some(Box::new(move |question: &Question<'_>, other: &Solution| {
                let is_gone = other.holds(question.label, question.side, element) != is_member;
                is_gone.then(|| format!("it is {}{adjective}", if is_member { "not " } else { "" }))
            }));
        }
        explanation
    }

    /// The nearest procedure on the member's way to which one call brings it, and another does not.
    fn shared_entry(&self) -> Option<Label> {
        let (solution, flow) = (self.question.solution, self.question.solution.flow());
        let inward = if flow.is_forward() { Side::Exit } else { Side::Entry };
        let is_mixed = |label: Label| {
            solution.instances(flow.program.owner(label)).iter().any(|&context| {
                let sent = solution
                    .senders(context)
                    .filter_map(|(sender, caller)| solution.state(sender, inward, Some(caller)));
                sent.map(|state| self.is_in(&state)).collect::<FxHashSet<bool>>().len() > 1
            })
        };
        let (mut pending, mut seen) = (VecDeque::from([self.question.label]), FxHashSet::default());
        while let Some(label) = pending.pop_front() {
            if matches!(flow.role(label), Role::Start) && is_mixed(label) {
                return Some(label);
            }
            let brings = |source: &Label| solution.state(*source, inward, None).is_some_and(|state| self.is_in(&state));
            pending.extend(self.sources_across(label).into_iter().filter(|its| brings(its) && seen.insert(*its)));
        }
        None
    }

    /// The labels whose facts about the member flow into a label, through calls and returns too.
    fn sources_across(&self, label: Label) -> Vec<Label> {
        let (flow, program) = (self.question.solution.flow(), self.question.program());
        match flow.role(label) {
            Role::Receive(call) if !self.sets.members().is_local(self.member) => vec![flow.ends_of(call.callee).1],
            Role::Start if !self.sets.members().is_local(self.member) => {
                let calls = program.calls.iter().filter(|call| call.callee == program.owner(label));
                calls.map(|call| call.ends(flow.direction).0).collect()
            }
            _ => flow.sources(label).iter().map(|source| source.0).collect(),
        }
    }

    /// A shortest valid path along which the member is raised, in the analysis's direction.
    fn witness(&self) -> Option<Vec<(Label, State)>> {
        let (question, is_forward) = (self.question, self.question.solution.flow().is_forward());
        let split = |state: State| {
            let raised = self.raised(&state);
            let followed = raised.iter().filter(|&member| member == self.member || !self.sets.members().is_separable());
            followed.map(Some).chain([None]).map(|member| self.atom(member)).collect()
        };
        let is_goal = |label: Label, input: &State, output: Option<&State>| {
            label == question.label
                && if self.is_before_block() { Some(input) } else { output }.is_some_and(|state| self.is_in(state))
        };
        // Going forward, a path from the start tells most. Unreachable code has none.
        [false, true].into_iter().skip(usize::from(!is_forward)).find_map(|begins_anywhere| {
            let mut explorer = Explorer::new(&question.solution.problem, question.control, true, &split);
            explorer.start_at_extremal_labels();
            if begins_anywhere {
                explorer.start_everywhere();
            }
            explorer.search(is_goal).ok()?
        })
    }

    fn tell(&self, path: &[(Label, State)], explanation: &mut Explanation) {
        let (question, is_forward) = (self.question, self.question.solution.flow().is_forward());
        explanation.path = path.iter().map(|(label, _)| *label).collect();
        let is_blank = |state: &State| self.raised(state).is_empty();
        // While a callee runs, the caller's own members wait outside it: only what comes back counts.
        let (mut depth, mut origin) = (0, None);
        let waits =
            |label: Label| self.sets.members().is_local(self.member) && question.program().call_at(label).is_some();
        for (at, (label, state)) in path.iter().enumerate().rev().skip(usize::from(self.is_before_block())) {
            let raises = || self.raises(*label);
            match question.solution.flow().role(*label) {
                Role::Receive(_) if waits(*label) && depth == 0 && raises() => origin = Some(at),
                Role::Receive(_) if waits(*label) => depth += 1,
                Role::Send(_) if depth > 0 => {
                    depth -= 1;
                    origin = (depth == 0 && is_blank(state)).then_some(at);
                }
                _ if depth == 0 && is_blank(state) => origin = Some(at),
                _ => {}
            }
            if origin.is_some() {
                break;
            }
        }
        let (verb, later) = match self.sets.members().polarity() {
            Polarity::May if is_forward => ("makes it", "assigns that variable again"),
            Polarity::May => ("needs it", "assigns it first"),
            Polarity::Must if self.is_copy() => ("assigns one of its variables", "makes the copy again"),
            Polarity::Must => {
                ("changes an operand", if is_forward { "computes it again" } else { "computes it first" })
            }
        };
        // A store that may miss a variable ends nothing that may hold.
        let later = match self.sets.members().polarity() {
            Polarity::May if question.program().has_pointers && is_forward => "is sure to assign that variable again",
            Polarity::May if question.program().has_pointers => "is sure to assign it first",
            _ => later,
        };
        let (label, text) = match origin.map(|at| path[at].0) {
            Some(label) if matches!(question.solution.flow().role(label), Role::Send(_)) && !self.raises(label) => (
                Some(label),
                format!(
                    "It is so from where {} enters the procedure, and nothing on this path {later}.",
                    question.quote(label)
                ),
            ),
            Some(label) => {
                let verb = self.through_memory(label).unwrap_or(verb.to_owned());
                (Some(label), format!("{} {verb}, and nothing on this path {later}.", question.quote(label)))
            }
            None if let Some(label) = self.spoiling_itself(&explanation.path) => (
                Some(label),
                format!(
                    "{} computes it but then {}, and nothing later computes it.",
                    question.quote(label),
                    self.through_memory(label).unwrap_or(verb.to_owned())
                ),
            ),
            None if self.is_copy() => (None, "This path from the start never makes the copy.".to_owned()),
            None if self.sets.members().polarity() == Polarity::Must => (
                None,
                format!("This path {} never computes it.", if is_forward { "from the start" } else { "to the end" }),
            ),
            None => (
                None,
                format!(
                    "It holds at the {} of the program, and nothing on this path {later}.",
                    if is_forward { "start" } else { "end" }
                ),
            ),
        };
        explanation.steps.push(Step::plain(label, text));
        if !is_forward {
            explanation.path.reverse();
        }
    }

    /// What a block does to a variable of the member, if its text does not name that variable.
    fn through_memory(&self, label: Label) -> Option<String> {
        let (program, members) = (self.question.program(), self.sets.members());
        let is_read = matches!(members.element(self.member), Element::Variable(_));
        let touched: Vec<Var> = if is_read { program.loads(label).to_vec() } else { program.changes(label).collect() };
        let variable = touched.into_iter().find(|&its| members.about(its).contains(self.member))?;
        let name = program.name_in(variable, program.owner(label));
        program.is_indirect(label, variable).then(|| match program.block(label) {
            _ if is_read => format!("may read {name} through a pointer"),
            Block::Entry => format!("makes a new {name}, without a value"),
            _ if program.allocation(label).is_some() && program.store(label).is_none() => format!("allocates {name}"),
            _ if program.renews(label).contains(&variable) => format!("assigns {name}"),
            _ if program.defines(label).contains(&variable) => format!("assigns {name} through a pointer"),
            _ => format!("may assign {name} through a pointer"),
        })
    }

    /// The last block on a path that computes the member, an expression, and kills it at once: `a := a - 1`.
    fn spoiling_itself(&self, path: &[Label]) -> Option<Label> {
        let Element::Expression(id) = self.sets.members().element(self.member) else { return None };
        let computes = |label: &&Label| {
            self.question.program().evaluates(**label).any(|expr| expr.parts().any(|its| its.id == id))
        };
        let passed = path.iter().rev().skip(usize::from(self.is_before_block()));
        let spoils = |label: &&Label| self.question.solution.flow().is_forward() && self.raises(**label);
        passed.filter(computes).find(spoils).copied()
    }

    /// What a block's own kill and gen make of the member being raised, or not.
    fn after(&self, label: Label, member: Option<usize>) -> bool {
        self.question.solution.rules().transfer(label, &self.atom(member)).is_some_and(|state| self.is_in(&state))
    }

    fn raises(&self, label: Label) -> bool {
        self.after(label, None)
    }

    /// Goes against the analysis's direction from the label, as far as the blocks that settle it.
    fn on_all_paths(&self, explanation: &mut Explanation) {
        let (question, flow, program) = (self.question, self.question.solution.flow(), self.question.program());
        let mut pending =
            if self.is_before_block() { self.sources_across(question.label) } else { vec![question.label] };
        let (mut seen, mut settling, mut reaches_edge) = (FxHashSet::default(), Vec::new(), pending.is_empty());
        while let Some(label) = pending.pop() {
            if !seen.insert(label) {
                continue;
            } else if !self.after(label, Some(self.member)) {
                settling.push(label);
            } else {
                let further = self.sources_across(label);
                reaches_edge |= further.is_empty() || flow.is_extremal(label);
                pending.extend(further);
            }
        }
        settling.arrange_by(|&label| program.number(label));
        let (must, way) =
            (self.sets.members().polarity() == Polarity::Must, if flow.is_forward() { "to here" } else { "from here" });
        let sentence = match (must, flow.is_forward()) {
            _ if self.is_copy() => format!("Every valid path {way} makes the copy, and then assigns neither variable."),
            (true, true) => format!("Every valid path {way} computes it after the last change to an operand."),
            (true, false) => format!("Every valid path {way} computes it before an operand changes."),
            (false, true) => format!("No valid path {way} has it as the last assignment to that variable."),
            (false, false) => format!(
                "No valid path {way} needs its value before it is assigned{}.",
                if reaches_edge { " or its scope ends" } else { "" }
            ),
        };
        explanation.steps.push(Step::plain(None, sentence));
        let verb = if self.is_copy() {
            "makes the copy"
        } else if must {
            "computes it"
        } else {
            "assigns the variable"
        };
        let step =
            |label: Label| Step { depth: 1, ..Step::plain(Some(label), format!("{} {verb}.", question.quote(label))) };
        explanation.steps.extend(settling.into_iter().map(step));
    }
}

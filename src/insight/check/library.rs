//! Checks a file that has no `main`: once from each function that nothing calls. A function that several of
//! them reach is judged several times, and those judgements are merged into one that holds of all.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Finding, Findings, Kind, Verdict};
use crate::error::Mistake;
use crate::flow::{Label, Program};
use crate::support::Arrange;
use crate::syntax::{Diagnostic, Function};

/// What `check` found in one file.
pub(crate) struct Library {
    /// A program for each start. Each place is among the findings of only one.
    pub checked: Vec<(Arc<Program>, Findings)>,
    /// The functions that no start leads to.
    pub left_out: Vec<Function>,
    /// The functions that were to be starts, but cannot be read.
    pub unreadable: Vec<(Function, Diagnostic)>,
}

/// `starting_in` reads the file again, with a function as its start.
pub(crate) fn check_library(
    program: Arc<Program>,
    starting_in: impl Fn(&str) -> Result<Arc<Program>, Diagnostic>,
    check: impl Fn(&Arc<Program>) -> Result<Findings, Mistake>,
) -> Result<Library, Mistake> {
    let (mut programs, mut unreadable) = (Vec::new(), Vec::new());
    for function in program.entry_points() {
        match starting_in(&function.name) {
            Ok(program) => programs.push(program),
            Err(error) => unreadable.push((function, error)),
        }
    }
    if programs.is_empty() {
        programs.push(Arc::clone(&program));
    }
    let mut left_out = programs[0].left_out();
    for others in programs[1..].iter().map(|program| program.left_out()) {
        left_out.retain(|function| others.contains(function));
    }
    left_out.retain(|function| unreadable.iter().all(|(other, _)| other != function));
    let mut checked = Vec::new();
    for program in programs {
        let findings = check(&program)?;
        checked.push((program, findings));
    }
    if checked.len() > 1 {
        merge(&mut checked);
    }
    Ok(Library { checked, left_out, unreadable })
}

/// A place in the text, as the programs of all starts know it: a function, a block's position in it, and what is said there.
type Place = (String, usize, Kind, String);

fn place_of(program: &Program, label: Label, kind: Kind, topic: &str) -> Place {
    let procedure = program.procedure(program.owner(label));
    // Counted from the end, since the start's own body begins by initialising the globals.
    let position = procedure.last().index() - label.index();
    // Temporaries are numbered through the whole file, so their numbers depend on the start.
    let topic = if program.uses(label).all(|variable| program.is_shown(variable)) {
        topic.to_owned()
    } else {
        topic.replace(char::is_numeric, "")
    };
    (procedure.title().to_owned(), position, kind, topic)
}

fn merge(checked: &mut [(Arc<Program>, Findings)]) {
    let mut starts_reaching: FxHashMap<String, usize> = FxHashMap::default();
    // For each place, its findings: the index of the start, and the index in its list.
    let mut by_place: BTreeMap<Place, Vec<(usize, usize)>> = BTreeMap::new();
    for (start, (program, findings)) in checked.iter().enumerate() {
        for id in program.procedure_ids().filter(|&id| program.call_graph.is_called(id)) {
            *starts_reaching.entry(program.procedure(id).title().to_owned()).or_default() += 1;
        }
        for (index, finding) in findings.list.iter().enumerate() {
            if program.call_graph.is_called(program.owner(finding.label)) {
                by_place
                    .entry(place_of(program, finding.label, finding.kind, &finding.topic))
                    .or_default()
                    .push((start, index));
            }
        }
    }
    let mut kept = vec![Vec::new(); checked.len()];
    for ((function, _, kind, _), found) in by_place {
        let finding = |&(start, index): &(usize, usize)| &checked[start].1.list[index];
        let Some(worst) = found.iter().max_by_key(|at| {
            let Finding { verdict, counterexample, .. } = finding(at);
            (*verdict != Verdict::Unreachable, counterexample.is_some(), *verdict)
        }) else {
            continue;
        };
        let mut merged = finding(worst).clone();
        let is_unanimous =
            found.len() >= starts_reaching[&function] && found.iter().all(|at| finding(at).message == merged.message);
        match kind {
            Kind::Error(_) if merged.verdict == Verdict::Fails && !is_unanimous => {
                let program = &checked[worst.0].0;
                merged.message += &format!(" from `{}`", program.procedure(program.main).title());
            }
            Kind::DeadAssignment | Kind::UnreachableCode | Kind::ConstantCondition if !is_unanimous => continue,
            _ => {}
        }
        kept[worst.0].push(merged);
    }
    for ((program, findings), mut list) in checked.iter_mut().zip(kept) {
        list.arrange_by(|finding| program.text_position(finding.label));
        findings.list = list;
    }
}

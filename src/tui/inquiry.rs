//! The views that ask how a result came about: the solver's steps, why, equations, paths and surveys.

use std::sync::{Arc, Mutex, PoisonError};

use super::app::{App, Done, View};
use super::dialog::Item;
use super::pages::{Follows, Materials};
use crate::flow::Label;
use crate::insight::explain::{Question, topics};
use crate::insight::survey::Sweep;
use crate::report::equations::Equations;
use crate::report::page::Page;
use crate::report::steps::Steps;
use crate::report::text::Tone;
use crate::report::{explanation, hasse, paths, survey};
use crate::settings::Strategy;
use crate::solver::{Replay, Side, Solution, Step};
use crate::support::Control;

pub(super) const STEPS: &str = "Solver";
/// What is recorded of a solve. This bounds the memory that stepping takes.
const STEPS_RECORDED: usize = 50_000;
const TOPICS_OFFERED: usize = 200;
/// The whole system is listed for this many labels around the selected one.
const EQUATIONS_LISTED: usize = 2000;

/// The last solve that was recorded, with the solution that it leads to.
pub(super) type Recording = Arc<Mutex<Option<(Arc<Solution>, Arc<Replay>)>>>;

fn step_page(from: &Materials, recording: &Recording, control: &Control) -> Page {
    match from.settings.solver {
        Strategy::Denotational => return paths::iterands(&from.solution, from.notation),
        Strategy::Mop | Strategy::Mvp => return paths::page(&from.solution, from.label, from.notation),
        _ => {}
    }
    let lock = || recording.lock().unwrap_or_else(PoisonError::into_inner);
    let known = lock().clone().filter(|(solution, _)| Arc::ptr_eq(solution, &from.solution));
    let replay = known.map_or_else(
        || Arc::new(Replay::record(&from.solution.problem, STEPS_RECORDED, control)),
        |(_, replay)| replay,
    );
    if !control.is_cancelled() {
        let _earlier = lock().replace((Arc::clone(&from.solution), Arc::clone(&replay)));
    }
    Steps { replay: &replay, notation: from.notation }.at(from.position)
}

fn equations<T>(from: &Materials, make: impl FnOnce(Equations<'_>) -> T) -> Result<T, String> {
    let symbol = &from.workspace.catalog.entry(&from.settings.analysis)?.symbol;
    Ok(make(Equations { solution: &from.solution, symbol, context: from.context, notation: from.notation }))
}

impl App {
    pub fn step(&mut self) -> Done {
        let recording = Arc::clone(&self.recording);
        self.pinned_label = self.selection.label;
        self.toggle_page(STEPS, Follows::Position, move |from, control| Ok(step_page(from, &recording, control)))
    }

    /// Moves to the step that `find` picks, given all steps and the current one's index.
    fn seek(&mut self, nothing: &str, find: impl FnOnce(&[Step], usize) -> Option<usize>) -> Done {
        let recorded = self.recording.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let (Some((_, replay)), View::Page(view)) = (recorded, &self.view) else {
            return Err("this solver takes no steps".to_owned());
        };
        let found = find(replay.steps(), view.position.min(replay.steps().len().saturating_sub(1))).ok_or(nothing)?;
        self.move_position(|_| found)
    }

    /// To the end of this round or the next, or of the one before. Without rounds, ten steps make one.
    pub fn step_round(&mut self, forward: bool) -> Done {
        self.seek("there is no round there", |steps, at| {
            let ends = |&index: &usize| {
                steps
                    .get(index + 1)
                    .is_none_or(|next| if next.round == 0 { index % 10 == 9 } else { next.round != steps[index].round })
            };
            if forward { (at + 1..steps.len()).find(ends) } else { (0..at).rfind(ends) }
        })
    }

    /// Stepping moves the selection, so the label meant is the one that the user last chose.
    pub fn step_to_change(&mut self, forward: bool) -> Done {
        if self.page().and_then(|page| page.selects) != Some(self.selection.label) {
            self.pinned_label = self.selection.label;
        }
        let (label, program) = (self.pinned_label, self.program()?);
        let number = program.blocks.get(label.index()).map_or(0, |block| block.number);
        self.seek(
            &format!("label {number} does not change {}", if forward { "again" } else { "before this" }),
            |steps, at| {
                let changes = |&index: &usize| steps[index].work.label == label && steps[index].new != steps[index].old;
                if forward { (at + 1..steps.len()).find(changes) } else { (0..at).rfind(changes) }
            },
        )
    }

    pub fn why(&mut self) -> Done {
        let (solution, label) = (self.solution()?, self.selection.label);
        let mut topics = topics(&solution, label, TOPICS_OFFERED);
        let alarms: Vec<String> =
            self.findings_at(label).map(|finding| finding.topic.clone()).filter(|topic| !topic.is_empty()).collect();
        topics.retain(|topic| !alarms.contains(topic));
        topics.splice(..0, alarms);
        if let [only] = &topics[..] {
            return self.explain(label, only.clone());
        }
        let (program, entry) = (solution.program(), solution.state(label, Side::Entry, self.selection.context));
        let value = |topic: &str| {
            let formula = program.formula(topic, Side::Entry.scope(program, label)).ok()?;
            let value = solution.rules().value(entry.as_ref()?, formula.expr())?;
            (!formula.expr().is_condition()).then(|| self.notation.value(&value))
        };
        let mut items: Vec<Item> = topics
            .into_iter()
            .map(|topic| {
                Item::new(topic.clone(), value(&topic).unwrap_or_default(), move |app| {
                    app.explain(label, topic.clone())
                })
            })
            .collect();
        items.push(Item::new("something else…", "", move |app| {
            app.prompt("A variable, a definition or an expression", "", move |app, text| {
                app.explain(label, text.to_owned())
            })
        }));
        self.pick(format!("Why, at the entry of {}?", program.number(label)), items)
    }

    fn explain(&mut self, label: Label, about: String) -> Done {
        let program = self.program()?;
        self.open_page("Why", Follows::Nothing, move |from, control| {
            // After an edit the label belongs to a program that is gone.
            let (label, context) = if Arc::ptr_eq(&program, &from.workspace.program) {
                (label, from.context.filter(|_| from.label == label))
            } else {
                (from.label, None)
            };
            let question = Question {
                workspace: &from.workspace,
                settings: &from.settings,
                solution: &from.solution,
                label,
                context,
                words: &|fact| from.notation.text(fact),
                control,
            };
            let command = Some(format!(
                "explain FILE --at {} --about {}",
                from.workspace.program.number(label),
                crate::settings::quoted(&about)
            ));
            // A finding is about values, whichever analysis is shown.
            let answer = question.answer(&about).or_else(|error| {
                let settings = from.workspace.of_values(&from.settings);
                Question {
                    settings: &settings,
                    solution: &*from.workspace.solve(&settings, control)?,
                    context: None,
                    ..question
                }
                .answer(&about)
                .map_err(|_| error)
            });
            Ok(Page { command, ..explanation::page(from.solution.program(), &about, &answer?) })
        })
    }

    /// The selected label's equations, and under them the lattice with its first variable's value marked.
    pub fn show_equation(&mut self) -> Done {
        let chosen = self.filter.0.first().cloned();
        self.toggle_page("Equation", Follows::Selection, move |from, _| {
            let (program, label, mut page) =
                (from.solution.program(), from.label, equations(from, |equations| equations.filled(from.label))?);
            let view = from.solution.view(label, Side::Exit);
            let named = chosen.as_ref().and_then(|name| program.variable_named(name, view.scope).ok());
            let variable = named
                .into_iter()
                .chain(program.defines(label).iter().copied())
                .chain(program.uses(label))
                .chain(view.variables())
                .find(|&variable| view.shows(variable));
            let state = from.solution.state(label, Side::Exit, from.context);
            if let Some(diagram) = from.solution.rules().hasse(state.as_ref().zip(variable)) {
                let marked = variable
                    .filter(|_| diagram.marked.is_some())
                    .map_or_else(String::new, |variable| format!(", with {} at the exit", view.name(variable)));
                page.gap();
                page.say(
                    format!("{}{marked}", if diagram.is_complete { "The lattice" } else { "Part of the lattice" }),
                    Tone::Accent,
                );
                hasse::drawing(&diagram, from.notation).into_iter().for_each(|line| page.row(line, None));
            }
            Ok(page)
        })
    }

    pub fn show_system(&mut self) -> Done {
        self.toggle_page("Equations", Follows::Nothing, |from, _| {
            let program = from.solution.program();
            let labels =
                &program.in_text_order[program.text_position(from.label).saturating_sub(EQUATIONS_LISTED / 2)..];
            equations(from, |equations| equations.system(&labels[..labels.len().min(EQUATIONS_LISTED)]))
        })
    }

    pub fn show_paths(&mut self) -> Done {
        self.toggle_page("Paths", Follows::Selection, |from, _| {
            Ok(paths::page(&from.solution, from.label, from.notation))
        })
    }

    pub fn show_strategies(&mut self) -> Done {
        self.toggle_page("Strategies", Follows::Nothing, |from, control| {
            Ok(survey::strategies(&from.workspace, &from.settings, control))
        })
    }

    pub fn show_sweep(&mut self) -> Done {
        self.toggle_page("Sweep over k", Follows::Nothing, |from, control| {
            Ok(survey::sweep(&Sweep::new(&from.workspace, &from.settings, control)?))
        })
    }
}

//! Why a fact holds at the selected label.

use std::sync::Arc;

use super::page::{self, Materials, Subject};
use crate::flow::{Label, Program};
use crate::insight::explain::{Question, topics};
use crate::report::explanation;
use crate::report::page::Page;
use crate::solver::Side;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Context, Done};
use crate::tui::dialogs::picker::{self, Item};
use crate::tui::dialogs::prompt;

actions! { ACTIONS:
    Views => {
        WHY: ["y"], "why", "Ask why a fact holds at the selected label", why;
    }
}

const TOPICS_OFFERED: usize = 200;

#[derive(Clone)]
struct Why {
    /// The program that the label belongs to.
    program: Arc<Program>,
    label: Label,
    about: String,
}

pub fn why(cx: &mut Context) -> Done {
    let (solution, label) = (cx.model.solution()?, cx.model.selection.label);
    let mut topics = topics(&solution, label, TOPICS_OFFERED);
    let alarms: Vec<String> =
        cx.model.findings_at(label).map(|finding| finding.topic.clone()).filter(|topic| !topic.is_empty()).collect();
    topics.retain(|topic| !alarms.contains(topic));
    topics.splice(..0, alarms);
    if let [only] = &topics[..] {
        return explain(cx, label, only.clone());
    }
    let (program, entry) = (solution.program(), solution.state(label, Side::Entry, cx.model.selection.context));
    let value = |topic: &str| {
        let formula = program.formula(topic, Side::Entry.scope(program, label)).ok()?;
        let value = solution.rules().value(entry.as_ref()?, formula.expr())?;
        (!formula.expr().is_condition()).then(|| cx.model.notation.value(&value))
    };
    let mut items: Vec<Item> = topics
        .into_iter()
        .map(|topic| {
            Item::new(topic.clone(), value(&topic).unwrap_or_default(), move |cx| explain(cx, label, topic.clone()))
        })
        .collect();
    items.push(Item::new("something else…", "", move |cx| {
        prompt::prompt(cx, "A variable, a definition or an expression", "", move |cx, text| {
            explain(cx, label, text.to_owned())
        })
    }));
    picker::pick(cx, format!("Why, at the entry of {}?", program.number(label)), items)
}

fn explain(cx: &mut Context, label: Label, about: String) -> Done {
    let program = cx.model.program()?;
    page::show(cx, Why { program, label, about })
}

impl Subject for Why {
    const TITLE: &str = "Why";

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        let about = &self.about;
        // After an edit the label belongs to a program that is gone.
        let (label, context) = if Arc::ptr_eq(&self.program, &from.workspace.program) {
            (self.label, if from.label == self.label { from.context } else { None })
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
            crate::settings::quoted(about)
        ));
        // A finding is about values, whichever analysis is shown.
        let answer = question.answer(about).or_else(|error| {
            let settings = from.workspace.of_values(&from.settings);
            Question {
                settings: &settings,
                solution: &*from.workspace.solve(&settings, control)?,
                context: None,
                ..question
            }
            .answer(about)
            .map_err(|_| error)
        });
        Ok(Page { command, ..explanation::page(from.solution.program(), about, &answer?) })
    }
}

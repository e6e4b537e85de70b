//! The strategies side by side, and a sweep over k.

use super::page::Page;
use super::table::Table;
use super::text::Tone;
use crate::insight::survey::{self, Sweep};
use crate::settings::Settings;
use crate::support::{Control, listed};
use crate::workspace::Workspace;

pub(crate) fn strategies(workspace: &Workspace, settings: &Settings, control: &Control) -> Page {
    let (mut page, mut table) = (Page::titled("Strategies"), Table::new("", ["solver", "steps", "rounds", "time", ""]));
    let (mut bounds, mut unfinished) = (None, Vec::new());
    for (strategy, outcome) in survey::strategies(workspace, settings, control) {
        let cells = match outcome {
            Ok((solution, time)) => {
                bounds = bounds.or(Some((
                    solution.rules().capabilities().draw.and_then(|draw| draw.height()),
                    solution.size(),
                    solution.edge_count(),
                )));
                unfinished.extend((!solution.converged()).then(|| strategy.name().to_owned()));
                let rounds = if solution.rounds > 0 { solution.rounds.to_string() } else { String::new() };
                [
                    solution.steps.to_string(),
                    rounds,
                    format!("{:.2} ms", time.as_secs_f64() * 1e3),
                    if solution.converged() { "" } else { "budget ran out" }.to_owned(),
                ]
            }
            Err(reason) => [
                String::new(),
                String::new(),
                String::new(),
                reason.to_string().replace("the denotational solver is", "only"),
            ],
        };
        table.row([strategy.name().to_owned()].into_iter().chain(cells), None);
    }
    page.table(table);
    page.gap();
    if !unfinished.is_empty() && settings.max_steps.is_none() {
        let names = listed(&unfinished, "and");
        let text =
            format!("The strategies share one budget, which ran out for {names}. `--max-steps` gives each its own.");
        page.say(text, Tone::Warning);
    }
    match bounds {
        Some((Some(height), unknowns, edges)) => {
            let [h, n, e] = [height, unknowns, edges].map(|number| number as u128);
            page.say(
                format!("The lattice has height h = {h}. There are n = {n} unknowns and e = {e} edges."),
                Tone::Plain,
            );
            page.say(
                format!(
                    "The worklist takes at most e·(h+1) = {} steps, and iteration at most n·h+1 = {} rounds.",
                    e * (h + 1),
                    n * h + 1
                ),
                Tone::Plain,
            );
        }
        _ => page
            .say("No finite height is known for this lattice, so the courses give no bound on the steps.", Tone::Plain),
    }
    page
}

pub(crate) fn sweep(sweep: &Sweep) -> Page {
    let (mut page, mut table) =
        (Page::titled("Sweep over k"), Table::new("", ["k", "contexts", "steps", "labels improved"]));
    for depth in &sweep.depths {
        let improved = if !depth.solution.converged() {
            "budget ran out".to_owned()
        } else if depth.k == 0 {
            String::new()
        } else {
            depth.improved.to_string()
        };
        table.row([depth.k.to_string(), depth.contexts.to_string(), depth.solution.steps.to_string(), improved], None);
    }
    page.table(table);
    let reach = if sweep.is_exhaustive {
        "and no greater k can differ".to_owned()
    } else {
        format!(
            "as far as k={} shows",
            sweep.depths.iter().rfind(|depth| depth.solution.converged()).map_or(0, |depth| depth.k)
        )
    };
    page.say(format!("Nothing improves after k={}, {reach}.", sweep.enough()), Tone::Accent);
    page
}

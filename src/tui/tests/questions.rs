//! Six things that a reader wants to know. The screen must say each within three keys of selecting the place,
//! on every example and on programs of a hundred lines. What it should say is taken from the solution.

use super::harness::Harness;
use crate::flow::{Block, Formula, Label, Program, Var};
use crate::report::notation::Notation;
use crate::settings::Overrides;
use crate::solver::{Fact, InstanceId, Side, Solution};
use crate::syntax::Action;
use crate::tui::dialogs::examples::EXAMPLES;
use crate::tui::model::Options;
use crate::tui::theme::Depth;

const SIZES: [(u16, u16); 3] = [(80, 24), (100, 30), (160, 48)];
const INTERVALS: &str = "7";
const LIVE: &str = "4";
/// How many places of each kind are asked about in one program.
const PLACES: usize = 6;

/// Each program's name and text. `WHILESCOPE_PROGRAMS` names a folder of further ones.
fn programs() -> Vec<(String, String)> {
    let folders = std::iter::once("tests/programs".to_owned()).chain(std::env::var("WHILESCOPE_PROGRAMS"));
    let files = folders.flat_map(|folder| std::fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    let long = files.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()));
    long.chain(EXAMPLES.iter().map(|example| (example.name.to_owned(), example.text.to_owned()))).collect()
}

/// Without widening most long programs never converge, and a small budget tells as much as a large one.
fn options() -> Options {
    Options { overrides: Overrides::parse("--max-steps 5000").unwrap(), ..Options::default() }
}

fn on_every_screen(keys: &str, ask: impl Fn(&mut Harness, &Solution, &str) -> usize) {
    let mut answered = 0;
    for (name, text) in programs() {
        for size in SIZES {
            let mut explorer = Harness::with(options(), Depth::True, size).open(&name, &text);
            // An example's own solver may not suit the analysis.
            if let Ok(solution) = explorer.press(keys).app.cx.model.solution() {
                answered += ask(&mut explorer, &solution, &format!("{name} at {size:?}"));
            }
        }
    }
    assert!(answered >= 3 * SIZES.len(), "the question arose only {answered} times");
}

/// Some of the labels that a run may reach and that `wanted` accepts, from all over the program.
fn places(solution: &Solution, wanted: impl Fn(&Program, Label) -> bool) -> Vec<Label> {
    let program = solution.program();
    let all: Vec<Label> =
        program.labels().filter(|&label| wanted(program, label) && !solution.is_unreachable(label, None)).collect();
    all.iter().copied().step_by(all.len().div_ceil(PLACES).max(1)).collect()
}

fn screen_at(explorer: &mut Harness, label: Label) -> String {
    explorer.app.cx.select(label);
    explorer.screen()
}

fn value(solution: &Solution, label: Label, side: Side, context: Option<InstanceId>, variable: Var) -> Option<String> {
    let value = solution.rules().value(&solution.state(label, side, context)?, Formula::variable(variable).expr())?;
    Some(Notation::default().value_in(solution.program(), &value))
}

fn is_unknown(value: &str) -> bool {
    value == "[-∞,+∞]" || value.starts_with("any ")
}

/// Whether one line says `first`, and later `second`.
fn says(screen: &str, first: &str, second: &str) -> bool {
    screen.lines().any(|line| line.split_once(first).is_some_and(|(_, rest)| rest.contains(second)))
}

/// Asserts that the screen gives the values of the variables, and counts them.
fn expect_values(screen: &str, solution: &Solution, label: Label, side: Side, variables: &[Var], place: &str) -> usize {
    let program = solution.program();
    let shown = variables.iter().filter(|&&variable| program.is_shown(variable));
    let values = shown.filter_map(|&variable| Some((variable, value(solution, label, side, None, variable)?)));
    values
        .inspect(|(variable, value)| {
            let name = &program.variable(*variable).name;
            let is_called_unknown =
                is_unknown(value) && screen.split_once("unknown").is_some_and(|(_, rest)| rest.contains(&**name));
            assert!(
                says(screen, name, value) || is_called_unknown,
                "{place}: {name} is {value} at {}\n{screen}",
                program.number(label)
            );
        })
        .count()
}

#[test]
fn what_is_known_of_the_variable_that_this_line_assigns() {
    on_every_screen(INTERVALS, |explorer, solution, place| {
        let assignments =
            places(solution, |program, label| matches!(program.block(label), Block::Action(Action::Assign(..))));
        let ask = |label: Label| {
            expect_values(
                &screen_at(explorer, label),
                solution,
                label,
                Side::Exit,
                solution.program().defines(label),
                place,
            )
        };
        assignments.into_iter().map(ask).sum()
    });
}

#[test]
fn what_holds_at_this_loops_head() {
    on_every_screen(INTERVALS, |explorer, solution, place| {
        let heads = places(solution, |program, label| program.order(solution.flow().direction).is_head(label));
        let ask = |label: Label| {
            let tested: Vec<Var> = solution.program().uses(label).collect();
            expect_values(&screen_at(explorer, label), solution, label, Side::Entry, &tested, place)
        };
        heads.into_iter().map(ask).sum()
    });
}

#[test]
fn where_does_one_call_of_context_beat_none_and_which_calls_were_merged() {
    on_every_screen(&format!("{INTERVALS} c"), |explorer, solution, place| {
        let Some(story) = explorer.app.cx.model.comparing.clone() else { return 0 };
        let Some(mix_up) = story.episodes.first().and_then(|episode| episode.mix_up) else { return 0 };
        let [from, to] = [mix_up.from, mix_up.to].map(|label| solution.program().number(label));
        let screen = explorer.screen();
        assert!(screen.contains(&format!("merges calls {} and {}", from.min(to), from.max(to))), "{place}\n{screen}");
        assert!(screen.contains('⊐') && explorer.selected() == to, "{place}\n{screen}");
        1
    });
}

#[test]
fn what_is_this_parameter_in_each_context() {
    on_every_screen(INTERVALS, |explorer, _, place| {
        let keys = if explorer.app.cx.model.settings.k == Some(0) { "+" } else { "" };
        let solution = &*explorer.press(keys).app.cx.model.solution().unwrap();
        let (program, mut answered) = (solution.program(), 0);
        for entry in places(solution, |program, label| matches!(program.block(label), Block::Entry)) {
            let Some(&parameter) = program.procedure(program.owner(entry)).inputs.first() else { continue };
            let (screen, contexts) = (screen_at(explorer, entry), solution.contexts(entry).collect::<Vec<_>>());
            for &context in contexts.iter().filter(|_| (2..=5).contains(&contexts.len())) {
                let name = Notation::default().context(solution, context);
                let value = value(solution, entry, Side::Exit, Some(context), parameter).unwrap();
                assert!(
                    screen.contains(&name) && (screen.contains(&value) || is_unknown(&value)),
                    "{place}: {value} in {name}\n{screen}"
                );
                answered += 1;
            }
        }
        answered
    });
}

#[test]
fn which_variables_are_live_here() {
    on_every_screen(LIVE, |explorer, solution, place| {
        let mut answered = 0;
        for label in places(solution, |_, _| true) {
            let fact =
                solution.render(solution.state(label, Side::Entry, None).as_ref(), &solution.view(label, Side::Entry));
            let Fact::Set(live) = fact else { continue };
            // The selected label's whole state stands below the table.
            let screen = screen_at(explorer, label);
            let results = screen.split_once("│─ ").map_or(&*screen, |(_, state)| state);
            for variable in &live.items {
                assert!(results.contains(&variable.to_string()), "{place}: {variable} is live\n{screen}");
                answered += 1;
            }
        }
        answered
    });
}

#[test]
fn what_changed_when_widening_was_switched() {
    on_every_screen(&format!("{INTERVALS} w"), |explorer, solution, place| {
        if !solution.converged() {
            let screen = explorer.screen();
            assert!(screen.contains("budget"), "{place}\n{screen}");
            return 1;
        }
        let change = explorer.app.cx.model.results.change.clone();
        let Some(change) = change.filter(|change| !change.differing.is_empty()) else { return 0 };
        let screen = explorer.screen();
        assert!(screen.contains(&format!("{} label", change.differing.len())), "{place}\n{screen}");
        let label = explorer.press("n").app.cx.model.selection.label;
        assert!(change.differing.iter().any(|differing| differing.0 == label), "{place}: `n` goes to a change");
        let (screen, view) = (explorer.screen(), solution.view(label, Side::Entry));
        let differences = change.telling_differences(label, Side::Entry, &view);
        let changed: Vec<Var> =
            differences.iter().filter_map(|difference| difference.about.variable()).take(1).collect();
        expect_values(&screen, solution, label, Side::Entry, &changed, place)
    });
}

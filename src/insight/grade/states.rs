//! Reads a cell as a value for each variable.

use std::cell::OnceCell;

use super::numbers::numbers;
use super::typing::{Names, is_bottom, is_one_of, is_top, items, within};
use crate::solver::{Abstract, Binding, Bindings, Fact, Listing, Side, Solution};
use crate::support::abridged;

/// Of two that begin alike, the longer comes first.
const ARROWS: [&str; 10] = ["↦", "⟼", "|->", "->", "→", "=>", ":=", "∈", "=", ":"];
const BRACKETS: [(char, char); 3] = [('[', ']'), ('{', '}'), ('(', ')')];

pub(super) struct States<'a> {
    solution: &'a Solution,
    /// The values that the analysis offers as samples, and those that the solution has.
    spelled: [OnceCell<Names<Abstract>>; 2],
}

impl<'a> States<'a> {
    pub fn new(solution: &'a Solution) -> States<'a> {
        States { solution, spelled: Default::default() }
    }

    /// The fact, and the variables that it leaves out, which are read as ⊤. `asked` has the variables of the cell.
    pub fn read(&self, text: &str, asked: &Bindings) -> Result<(Fact, Vec<String>), String> {
        let is_own = |binding: &Binding| binding.variable.index() < self.solution.program().variables.len();
        let says_nothing = is_one_of(text, &["∅", "{}", "[]", "(novariables)"]);
        if is_bottom(text) {
            return Ok((Fact::Unreachable, Vec::new()));
        } else if says_nothing && asked.items.iter().any(is_own) {
            return Err("it could mean that no run gets here, or that nothing is known; write ⊥ or ⊤".to_owned());
        }
        let spellings = |(at, binding): (usize, &Binding)| {
            [binding.name.clone(), binding.name.trim_start_matches('#').to_owned()].map(|name| (name, at))
        };
        let names = Names::new(asked.items.iter().enumerate().flat_map(spellings));
        let mut values: Vec<Option<Abstract>> = vec![None; asked.items.len()];
        let mut is_empty = false;
        for item in if says_nothing || is_top(text) { Vec::new() } else { bindings(text)? } {
            let (at, value) = binding(item, &names)?;
            if is_bottom(value) || is_one_of(value, &["∅", "{}", "undef"]) {
                is_empty = true;
                continue;
            }
            let value = self.value(value)?;
            if values[at].replace(value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(format!("it gives {} two values", asked.items[at].name));
            }
        }
        if is_empty {
            // A variable without any value leaves no state.
            return Ok((Fact::Unreachable, Vec::new()));
        }
        let (mut state, mut left_out) = (asked.items.clone(), Vec::new());
        for (binding, value) in state.iter_mut().zip(values) {
            match value {
                Some(value) => binding.value = value,
                None if is_top(text) => binding.value = self.value(text)?,
                // What an analysis keeps beside the variables is marked only if it is given.
                None if !is_own(binding) => {}
                None => {
                    binding.value = self.value("⊤").map_err(|_| format!("it gives {} no value", binding.name))?;
                    left_out.push(binding.name.clone());
                }
            }
        }
        Ok((Fact::State(Listing::new(state, asked.items.len(), usize::MAX)), left_out))
    }

    fn value(&self, text: &str) -> Result<Abstract, String> {
        let revise = self.solution.rules().capabilities().revise;
        let samples = self.spelled[0].get_or_init(|| spelled(revise.map_or_else(Vec::new, |revise| revise.samples())));
        let by_name =
            |names: &Names<Abstract>| names.get(text).or_else(|| names.get("⊤").filter(|_| is_top(text))).cloned();
        // Blanks may stand anywhere but within a number.
        let (words, is_digit) = (text.split_whitespace().collect::<Vec<_>>(), |c: char| c.is_ascii_digit());
        let has_split_number =
            words.windows(2).any(|pair| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit));
        let value = by_name(samples)
            .or_else(|| revise?.describing(&numbers(text)?))
            .or_else(|| by_name(self.spelled[1].get_or_init(|| spelled(self.values_of_the_solution()))))
            .filter(|_| !has_split_number);
        value.ok_or_else(|| {
            format!("`{}` is no value of `{}`", abridged(text, 30), self.solution.problem.settings.analysis)
        })
    }

    fn values_of_the_solution(&self) -> impl Iterator<Item = Abstract> {
        let solution = self.solution;
        let places = solution.program().labels().flat_map(|label| [(label, Side::Entry), (label, Side::Exit)]);
        places.flat_map(move |(label, side)| {
            match solution.render(solution.state(label, side, None).as_ref(), &solution.view(label, side)) {
                Fact::State(state) => state.items.into_iter().map(|binding| binding.value).collect(),
                _ => Vec::new(),
            }
        })
    }
}

fn spelled(values: impl IntoIterator<Item = Abstract>) -> Names<Abstract> {
    Names::new(values.into_iter().flat_map(|value| {
        let as_top = value.is_top().then(|| ("⊤".to_owned(), value.clone()));
        [(value.to_string(), value)].into_iter().chain(as_top)
    }))
}

/// The items of `x ↦ 1, y ↦ 2`, in brackets or not, and of `{(x,1), (y,2)}`.
fn bindings(text: &str) -> Result<Vec<&str>, String> {
    let is_pair = text.starts_with('(') && !ARROWS.iter().any(|arrow| text.contains(arrow));
    items(within(text, &BRACKETS).filter(|_| !is_pair).unwrap_or(text))
}

/// The variable and the value of `x ↦ v`, with any arrow, or of `(x, v)`.
fn binding<'t>(item: &'t str, names: &Names<usize>) -> Result<(usize, &'t str), String> {
    let (item, comma) = within(item, &BRACKETS).map_or((item, None), |pair| (pair, Some(",")));
    let cut = |at: usize| {
        let value = ARROWS.into_iter().chain(comma).find_map(|arrow| item[at..].strip_prefix(arrow))?;
        Some((item[..at].trim(), value.trim()))
    };
    // The colons of `::x` and `p::x` are no arrow.
    let is_in_name =
        |at: usize| item[at..].starts_with("::") || (item[..at].ends_with(':') && item[at..].starts_with(':'));
    let (name, value) = (item.char_indices().filter(|&(at, _)| !is_in_name(at)).find_map(|(at, _)| cut(at)))
        .ok_or_else(|| format!("`{}` is not of the form `x -> value`", abridged(item, 30)))?;
    let at = names.get(name).filter(|_| !name.contains(' '));
    Ok((*at.ok_or_else(|| format!("`{}` is no variable here", abridged(name, 30)))?, value))
}

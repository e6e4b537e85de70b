//! Other settings that would do better, each found by trying it.

use super::{Explanation, Question};
use crate::analysis::{Family, Purpose};
use crate::settings::{Key, Overrides, quoted};
use crate::solver::Solution;

const MOST_REMEDIES: usize = 3;
/// A remedy may be slower than a trial: the user would wait for it.
const MOST_STEPS: u64 = 200_000;

/// What another solution finds, if that is better than the fact in question.
pub(super) type Improvement = Box<dyn Fn(&Question<'_>, &Solution) -> Option<String> + Send + Sync>;

#[derive(Clone, Debug)]
pub(crate) struct Remedy {
    pub flags: String,
    pub finding: String,
}

impl Question<'_> {
    /// Each is looked for only when it is asked for.
    pub fn remedies<'a>(&'a self, explanation: &'a Explanation) -> impl Iterator<Item = Remedy> {
        explanation.improvement.iter().flat_map(|better| find(self, better))
    }

    /// The flags that `remedies` has passed over so far, because the budget ran out.
    pub fn untried_remedies(&self) -> Vec<String> {
        self.allowance.untried.borrow().clone()
    }
}

fn find<'a>(question: &'a Question<'a>, better: &'a Improvement) -> impl Iterator<Item = Remedy> {
    let (settings, catalog) = (question.settings, &question.workspace.catalog);
    let has_calls = !question.program().calls.is_empty();
    let deeper = settings.k.into_iter().flat_map(|k| [1, 2, 3].map(|more| format!("-k {}", k.saturating_add(more))));
    let contexts = deeper
        .chain(["--context call-strings", "--context assumptions"].map(String::from))
        .filter(|_| has_calls)
        .collect();
    let analyses = catalog
        .entries()
        .iter()
        .filter(|entry| question.solution.has_values() && entry.inactive(Key::Assume, settings).is_none());
    // The catalog lists the analyses of pointers from the coarsest.
    let pointers = catalog.entries().iter().filter(|entry| entry.family == Family::Pointers);
    let finer = pointers.skip_while(|entry| entry.name != settings.analysis).skip(1);
    let finer_pointers =
        finer.map(|entry| format!("-a {}", entry.name)).chain(["--cells context".to_owned()]).collect();
    // Within a group the first that helps is enough: they all mend the same thing.
    let groups: [Vec<String>; 8] = [
        contexts,
        finer_pointers,
        if has_calls { vec!["--globals touched".to_owned()] } else { Vec::new() },
        ["--narrowing on", "--thresholds on", "--widening-delay 3", "--widening on", "--widening off"]
            .map(String::from)
            .into(),
        vec!["--conditions refine".to_owned()],
        vec!["--partition 4".to_owned(), "--set-limit 100".to_owned()],
        [Purpose::Numbers.analysis()]
            .into_iter()
            .chain(analyses.map(|entry| entry.name.clone()))
            .map(|name| format!("-a {}", quoted(&name)))
            .collect(),
        vec![format!("--solver {}", if has_calls { "mvp" } else { "mop" })],
    ];
    let attempt = move |flags: String| {
        let (changed, entry) = (Overrides::parse(&flags).ok()?.over(settings), catalog.entry(&settings.analysis).ok()?);
        let is_new = changed.analysis != settings.analysis || entry.effective(&changed) != entry.effective(settings);
        question.allowance.ration();
        let cuts = question.allowance.cuts();
        let solution = is_new.then(|| question.solve_with(&changed, question.allowance.patience.max(MOST_STEPS)))?;
        question.allowance.untried.borrow_mut().extend((question.allowance.cuts() > cuts).then(|| flags.clone()));
        let solution = solution.filter(|solution| solution.problem.flaw.is_none())?;
        better(question, &solution).map(|finding| Remedy { flags, finding })
    };
    groups.into_iter().filter_map(move |group| group.into_iter().find_map(attempt)).take(MOST_REMEDIES)
}

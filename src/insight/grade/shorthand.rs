//! The short forms of compiler books: a definition by its label, and labels by the name of their block.

use rustc_hash::FxHashSet;

use super::sheet::Cell;
use crate::solver::{Fact, Listing, Member, Side, Solution};

/// What a cell leaves unsaid, or says in short.
#[derive(Default)]
pub(crate) struct Shorthand {
    /// The variables that a state leaves out.
    pub left_out: Vec<String>,
    /// It has a definition such as `3` or `d3`.
    pub numbers_definitions: bool,
    pub names_blocks: bool,
    /// It names the block that it lies in, though the flow has not yet passed all of that.
    pub names_block_ahead: bool,
}

/// The label in `3`, `d3` or `d_3`.
pub(super) fn definition_number(word: &str) -> Option<u32> {
    let digits = word.strip_prefix(['d', 'D']).map_or(word, |rest| rest.trim_start_matches('_'));
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether it is an `(x,?)`, for which there is no label to write.
pub(super) fn is_initial(member: &Member) -> bool {
    matches!(member, Member::Definition(_, None))
}

/// A set with the `(x,?)` that the right one has.
pub(super) fn with_initial(fact: Fact, expected: &[Member]) -> Fact {
    let Fact::Set(set) = fact else { return fact };
    let initial = expected.iter().filter(|member| is_initial(member)).cloned();
    let members: Vec<Member> = initial.chain(set.items).collect();
    let count = members.len();
    Fact::Set(Listing::new(members, count, usize::MAX))
}

/// The labels of a cell's own block that the flow reaches only after the cell.
pub(super) fn labels_ahead(solution: &Solution, cell: Cell) -> Vec<Member> {
    let program = solution.program();
    let split = program.basic_blocks().iter().find_map(|block| {
        let at = block.labels.iter().position(|&label| label == cell.label)?;
        Some(block.labels.split_at(at + usize::from(cell.side != Side::Entry)))
    });
    let (before, after) = split.unwrap_or_default();
    let ahead = if solution.flow().is_forward() { after } else { before };
    ahead.iter().map(|&label| Member::Label(program.number(label))).collect()
}

/// Members by name, where all the labels of a block go by the block's. Each name comes with what it stands for.
pub(crate) fn by_blocks(solution: &Solution, cell: Cell, members: &[Member]) -> Vec<(String, Vec<Member>)> {
    let program = solution.program();
    let (scope, all) = (cell.side.scope(program, cell.label), members.iter().collect::<FxHashSet<_>>());
    let (mut named, mut covered) = (Vec::new(), FxHashSet::default());
    for block in program.basic_blocks().iter().filter(|block| program.owner(block.first()) == scope) {
        let labels: Vec<Member> = block.labels.iter().map(|&label| Member::Label(program.number(label))).collect();
        if labels.iter().all(|label| all.contains(label)) {
            covered.extend(labels.iter().cloned());
            named.push((block.name.clone(), labels));
        }
    }
    let others = members.iter().filter(|member| !covered.contains(member));
    named.extend(others.map(|member| (member.to_string(), vec![member.clone()])));
    named
}

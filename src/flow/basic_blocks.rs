//! Basic blocks: the longest runs of labels that control enters only at the first and leaves only at the last.
//!
//! A block starts at the first label of a procedure, at each target of a jump or a branch, and after each.
//! It also starts where the text gives a name, as in `B2:`.
//! A call is a block of its own, with both its labels: control leaves the procedure there, so what the call
//! generates and kills depends on the callee, and every other block keeps a GEN and a KILL of its own.

use rustc_hash::FxHashSet;

use super::{Block, Label, Program};
use crate::support::{Arrange, index};

index!(
    /// A basic block's place in the order of the text.
    pub(crate) BasicBlockId
);

#[derive(Clone, Debug)]
pub(crate) struct BasicBlock {
    /// `B1`, `B2`, … in the order of the text, or as written.
    pub name: String,
    /// In the order in which they run; never empty.
    pub labels: Vec<Label>,
    /// Within the procedure, each once, in the order of the text. A call leads to what follows it.
    pub successors: Vec<BasicBlockId>,
}

impl BasicBlock {
    /// Its leader.
    pub fn first(&self) -> Label {
        self.labels[0]
    }

    pub fn last(&self) -> Label {
        self.labels[self.labels.len() - 1]
    }
}

#[derive(Debug)]
pub(crate) struct BasicBlocks {
    blocks: Vec<BasicBlock>,
    /// For each label.
    owners: Vec<BasicBlockId>,
}

impl BasicBlocks {
    fn new(program: &Program) -> Self {
        let mut runs: Vec<Vec<Label>> = Vec::new();
        for label in program.labels() {
            match runs.last_mut() {
                Some(run) if !is_leader(program, label) => run.push(label),
                _ => runs.push(vec![label]),
            }
        }
        runs.arrange_by(|run| (program.info(run[0]).span.start, run[0]));
        let mut owners = vec![BasicBlockId::new(0); program.blocks.len()];
        for (index, run) in runs.iter().enumerate() {
            run.iter().for_each(|label| owners[label.index()] = BasicBlockId::new(index));
        }
        let written: FxHashSet<&str> = runs.iter().filter_map(|run| program.block_name(run[0])).collect();
        let mut free = (1..).map(|number| format!("B{number}")).filter(|name| !written.contains(name.as_str()));
        let mut taken = FxHashSet::default();
        let block = |labels: Vec<Label>| {
            let name = match program.block_name(labels[0]) {
                // Two procedures may use one name.
                Some(name) if !taken.insert(name) => {
                    format!("{}.{name}", program.procedure(program.owner(labels[0])).title())
                }
                Some(name) => name.to_owned(),
                None => free.next().unwrap_or_default(),
            };
            let edges = program.outgoing(labels[labels.len() - 1]);
            let mut successors: Vec<_> = edges.iter().filter_map(|edge| Some(owners[edge.to?.index()])).collect();
            successors.sort_unstable();
            successors.dedup();
            BasicBlock { name, labels, successors }
        };
        BasicBlocks { blocks: runs.into_iter().map(block).collect(), owners }
    }

    /// In the order of the text.
    pub fn iter(&self) -> std::slice::Iter<'_, BasicBlock> {
        self.blocks.iter()
    }

    pub fn get(&self, id: BasicBlockId) -> &BasicBlock {
        &self.blocks[id.index()]
    }

    pub fn id_of(&self, label: Label) -> BasicBlockId {
        self.owners[label.index()]
    }

    /// The block that a label is in.
    pub fn of(&self, label: Label) -> &BasicBlock {
        self.get(self.id_of(label))
    }
}

fn is_leader(program: &Program, label: Label) -> bool {
    if label == program.procedure(program.owner(label)).first() {
        return true;
    }
    let before = Label::new(label.index() - 1);
    match (program.block(before), program.block(label)) {
        (_, Block::Return(_)) => false,
        (Block::Test(_) | Block::Jump | Block::Return(_), _) | (_, Block::Call(_)) => true,
        // `return a` is an action that jumps.
        _ if program.jump_at(before).is_some() => true,
        _ => program.block_name(label).is_some() || !program.incoming(label).map(|edge| edge.from).eq([before]),
    }
}

impl Program {
    pub(crate) fn basic_blocks(&self) -> &BasicBlocks {
        self.basic_blocks.get_or_init(|| BasicBlocks::new(self))
    }
}

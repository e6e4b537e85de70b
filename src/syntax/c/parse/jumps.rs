//! Lifetimes under `goto` and `switch`. A variable lives as long as its block runs, even where its name is not in
//! scope, and a jump can pass its declaration. Places here are positions among the tokens.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::syntax::c::tree::{ObjectId, StatementRef, Unit};

struct Local {
    object: ObjectId,
    declared_at: usize,
    /// An index of [`Jumps::blocks`].
    block: usize,
}

#[derive(Default)]
struct Block {
    tokens: Range<usize>,
    statement: Option<StatementRef>,
    is_in_loop: bool,
}

#[derive(Default)]
pub(super) struct Jumps {
    /// How many loops are open.
    pub loops: usize,
    locals: Vec<Local>,
    blocks: Vec<Block>,
    open_blocks: Vec<usize>,
    labels: FxHashMap<Rc<str>, usize>,
    gotos: Vec<(StatementRef, usize, Rc<str>)>,
    /// A `switch`, where it stands, and where one of its cases does.
    cases: Vec<(StatementRef, usize, usize)>,
}

impl Jumps {
    pub fn open_block(&mut self, at: usize) {
        self.open_blocks.push(self.blocks.len());
        self.blocks.push(Block { tokens: at..at, statement: None, is_in_loop: self.loops > 0 });
    }

    pub fn close_block(&mut self, at: usize, statement: Option<StatementRef>) {
        if let Some(block) = self.open_blocks.pop() {
            (self.blocks[block].tokens.end, self.blocks[block].statement) = (at, statement);
        }
    }

    pub fn declare(&mut self, object: ObjectId, declared_at: usize) {
        self.locals.extend(self.open_blocks.last().map(|&block| Local { object, declared_at, block }));
    }

    pub fn label(&mut self, name: &Rc<str>, at: usize) {
        self.labels.insert(Rc::clone(name), at);
    }

    pub fn goto(&mut self, statement: StatementRef, at: usize, name: &Rc<str>) {
        self.gotos.push((statement, at, Rc::clone(name)));
    }

    pub fn case(&mut self, switch: StatementRef, from: usize, to: usize) {
        self.cases.push((switch, from, to));
    }

    /// Finds the variables that jumps make special, once the whole function is read.
    pub fn settle(self, unit: &mut Unit) {
        let gotos =
            self.gotos.iter().filter_map(|(statement, from, name)| Some((*statement, *from, *self.labels.get(name)?)));
        let jumps: Vec<(StatementRef, usize, usize)> = gotos.chain(self.cases).collect();
        let goes_back = jumps.iter().any(|&(_, from, to)| to < from);
        for local in &self.locals {
            let block = &self.blocks[local.block];
            let scope = local.declared_at..block.tokens.end;
            let mut reviving = Vec::new();
            for &(statement, from, to) in &jumps {
                let enters = scope.contains(&to) && !scope.contains(&from);
                unit.objects[local.object.index()].outlives_its_scope |= enters;
                // What it held in an earlier run of its block is gone.
                if enters && (block.is_in_loop || (goes_back && local.block > 0)) {
                    reviving.extend(if block.tokens.contains(&from) { block.statement } else { Some(statement) });
                }
            }
            for statement in reviving {
                let revived = unit.revived.entry(statement).or_default();
                revived.extend((revived.last() != Some(&local.object)).then_some(local.object));
            }
        }
    }
}

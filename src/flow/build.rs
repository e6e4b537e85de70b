//! From the Ast to blocks, labels and edges.

mod calls;
mod carrying;

use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::CallGraph;
use super::indirect::Foresight;
use super::memory::{self, Memory};
use super::names::Names;
use super::*;
use crate::support::{Arrange, Control, closest, counted, deeper};
use crate::syntax::*;

/// Something that leads to whichever block comes next.
#[derive(Clone, Copy)]
enum Loose {
    Edge(Label, Option<bool>),
    Target(Name, Span),
}

#[derive(Default)]
struct Exits {
    breaks: Vec<Loose>,
    continues: Vec<Loose>,
}

struct Builder<'a> {
    ast: &'a Ast,
    control: &'a Control,
    foresight: &'a Foresight,
    dispatches: Vec<Dispatch>,
    names: Names,
    callees: FxHashMap<Name, ProcedureId>,
    blocks: Vec<Labelled>,
    written: Vec<(Label, Written)>,
    /// A target of `None` is the end of the program.
    edges: Vec<(Label, Option<Label>, Flow)>,
    calls: Vec<Call>,
    regions: Vec<Region>,
    procedures: Vec<Procedure>,
    /// The `res` parameters of the procedure under construction.
    results: Vec<Var>,
    loose: Vec<Loose>,
    loops: Vec<Exits>,
    returns: Vec<Loose>,
    targets: FxHashMap<Name, Option<Label>>,
    gotos: Vec<(Label, Option<bool>, Name, Span)>,
    /// Each target's name with the block that it stands before.
    named: Vec<(Label, Name, Span)>,
}

impl Program {
    pub(crate) fn build(source: Arc<Source>, ast: Ast, control: &Control) -> Result<Program, Vec<Diagnostic>> {
        let mut foresight = Foresight::new(&ast);
        let mut program = Program::draft(source, ast, &foresight, control)?;
        if program.has_pointers {
            if foresight.learn_addresses(&program) {
                program = Program::draft(program.source, program.ast, &foresight, control)?;
            }
            let mut memory = Memory::new(&program).map_err(|error| vec![error])?;
            if foresight.learn_callees(&program, &memory) {
                program = Program::draft(program.source, program.ast, &foresight, control)?;
                memory = Memory::new(&program).map_err(|error| vec![error])?;
            }
            memory::add_cell_variables(&mut program, &mut memory);
            program.accesses = program.labels().map(|label| memory.accesses(&program, label)).collect();
            program.memory = memory.into();
        }
        memory::add_array_variables(&mut program);
        note_unnumbered(&mut program.ast, &program.blocks, &program.in_text_order);
        let mut globals: Vec<Var> =
            program.scalars().filter(|&variable| program.is_global(variable) && program.is_shown(variable)).collect();
        globals.arrange_by(|&global| {
            (program.variable(global).home.is_none(), natural_key(&program.variable(global).name))
        });
        program.globals = globals;
        program.call_graph = CallGraph::new(&program);
        Ok(program)
    }

    /// All but what depends on where pointers lead.
    fn draft(
        source: Arc<Source>,
        ast: Ast,
        foresight: &Foresight,
        control: &Control,
    ) -> Result<Program, Vec<Diagnostic>> {
        let mut builder = Builder::new(&ast, foresight, control);
        let main = builder
            .all_procedures()
            .ok_or_else(|| vec![Diagnostic::new(Span::default(), "the file holds no statement")])?;
        Diagnostic::unless_cancelled(control).map_err(|cancelled| vec![cancelled])?;
        let in_text_order = builder.number_labels();
        let Builder {
            names: Names { variables, exprs, typed, mut errors, .. },
            blocks,
            edges,
            calls,
            regions,
            procedures,
            named,
            dispatches,
            ..
        } = builder;
        if !errors.is_empty() {
            errors.arrange_by(|error| error.span.start);
            errors.dedup();
            errors.truncate(MOST_ERRORS);
            return Err(errors);
        }
        // Lowering makes up targets too, and those name no block.
        let is_written = |&(_, name, span): &(Label, Name, Span)| {
            ast.line_number(name).is_none() && source.text.get(span.range()) == Some(ast.name(name))
        };
        let block_names = named.into_iter().rev().filter(is_written).map(|(label, name, _)| (label, name)).collect();
        let mut graph = DiGraph::with_capacity(blocks.len() + 1, edges.len());
        (0..=blocks.len()).for_each(|_| _ = graph.add_node(()));
        let between = calls.iter().flat_map(|call| {
            let callee = &procedures[call.callee.index()];
            [(call.label, Some(callee.first()), Flow::Between), (callee.last(), Some(call.return_label), Flow::Between)]
        });
        for (from, to, flow) in edges.into_iter().chain(between) {
            graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.map_or(blocks.len(), Label::index)), flow);
        }
        let (globals, call_graph, orders) = (Vec::new(), CallGraph::default(), Default::default());
        let mut program = Program {
            has_pointers: foresight.has_pointers,
            memory: Default::default(),
            accesses: Vec::new(),
            dispatches,
            first_cell_variable: variables.len(),
            summaries: Default::default(),
            elements: Default::default(),
            source,
            ast,
            exprs,
            typed,
            operation_types: Default::default(),
            blocks,
            calls,
            regions,
            procedures,
            variables,
            globals,
            main,
            in_text_order,
            block_names,
            graph,
            call_graph,
            orders,
            basic_blocks: Default::default(),
            temporary_words: Default::default(),
        };
        // Memory needs to know which procedures are recursive, as do the variables for arrays.
        if program.has_pointers || program.variables.iter().any(|variable| variable.is_array) {
            program.call_graph = CallGraph::new(&program);
        }
        Ok(program)
    }
}

/// Among numbered lines, a label that the text does not show must not come as a surprise.
fn note_unnumbered(ast: &mut Ast, blocks: &[Labelled], in_text_order: &[Label]) {
    let mut unnumbered = in_text_order.iter().map(|label| &blocks[label.index()]).filter(|block| !block.is_written);
    let Some(first) = unnumbered.next().filter(|_| ast.highest_line.is_some()) else { return };
    let what = if matches!(first.block, Block::Return(_)) { "the return from this call" } else { "a block here" };
    let others = match unnumbered.count() {
        0 => String::new(),
        count => format!("; {} such blocks are labelled from there on", count + 1),
    };
    let message = format!("{what} has no line number of its own, so it takes the label {}{others}", first.number);
    let position = ast.notes.partition_point(|note| note.span.start <= first.span.start);
    ast.notes.insert(position, Diagnostic::new(first.span, message));
}

/// Sorts `v2` before `v10`.
fn natural_key(name: &str) -> (&str, usize, &str) {
    (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
}

impl<'a> Builder<'a> {
    fn new(ast: &'a Ast, foresight: &'a Foresight, control: &'a Control) -> Self {
        Builder {
            ast,
            control,
            foresight,
            dispatches: Vec::new(),
            names: Names::new(foresight.has_pointers),
            callees: FxHashMap::default(),
            blocks: Vec::new(),
            written: Vec::new(),
            edges: Vec::new(),
            calls: Vec::new(),
            regions: Vec::new(),
            procedures: Vec::new(),
            results: Vec::new(),
            loose: Vec::new(),
            loops: Vec::new(),
            returns: Vec::new(),
            targets: FxHashMap::default(),
            gotos: Vec::new(),
            named: Vec::new(),
        }
    }

    fn error(&mut self, span: Span, message: String, hint: Option<String>) {
        self.names.errors.push(Diagnostic::new(span, message).hint(hint.unwrap_or_default()));
    }

    /// Returns the procedure where the program starts.
    fn all_procedures(&mut self) -> Option<ProcedureId> {
        let ast = self.ast;
        for (index, definition) in ast.procedures.iter().enumerate() {
            if self.callees.insert(definition.name, ProcedureId::new(index)).is_some() {
                self.error(
                    definition.entry.span,
                    format!("the procedure `{}` is defined twice", ast.name(definition.name)),
                    None,
                );
            }
        }
        ast.globals.iter().for_each(|global| _ = self.names.declare(ast, global, None, true));
        ast.procedures.iter().for_each(|definition| self.procedure(definition));
        let start = self.blocks.len();
        self.names.open();
        self.results.clear();
        let regions = self.body(&ast.main);
        self.loose.append(&mut self.returns);
        self.connect(None);
        self.resolve_gotos();
        if regions.is_empty() {
            let main = ast.entry_procedure()?;
            self.edges.push((self.procedures[main].last(), None, Flow::Local(None)));
            return Some(ProcedureId::new(main));
        }
        self.procedures.push(Procedure {
            name: None,
            inputs: Vec::new(),
            results: Vec::new(),
            locals: Vec::new(),
            labels: start..self.blocks.len(),
            regions,
        });
        Some(ProcedureId::new(self.procedures.len() - 1))
    }

    fn procedure(&mut self, definition: &Definition) {
        let (ast, owner, start) = (self.ast, Some(ProcedureId::new(self.procedures.len())), self.blocks.len());
        self.names.open();
        let first_local = self.names.variables.len();
        let (mut inputs, mut results) = (Vec::new(), Vec::new());
        self.results.clear();
        for (mode, parameter) in definition.parameters() {
            let variable = self.names.declare(ast, parameter, owner, false);
            if mode != Mode::Result {
                inputs.push(variable);
            }
            if mode != Mode::Value {
                results.push(variable);
            }
            if mode == Mode::Result {
                self.results.push(variable);
            }
        }
        for local in &definition.locals {
            self.names.declare(ast, local, owner, true);
        }
        self.names.prepare_memory(ast, definition, first_local, &self.foresight.boxed);
        let locals = (first_local..self.names.variables.len()).map(Var::new).collect();
        let entry = self.add(Block::Entry, definition.entry, None);
        let mut regions = vec![self.region(Region::Block(entry))];
        inputs.iter().for_each(|&input| regions.extend(self.carry_in(input, definition.entry.span)));
        regions.extend(self.body(&definition.body));
        self.loose.append(&mut self.returns);
        results.iter().for_each(|&result| regions.extend(self.carry_out(result, definition.exit.span)));
        let exit = self.add(Block::Exit, definition.exit, None);
        regions.push(self.region(Region::Block(exit)));
        self.loose.clear();
        self.resolve_gotos();
        let name = Some(ast.name(definition.name).to_owned());
        self.procedures.push(Procedure { name, inputs, results, locals, labels: start..self.blocks.len(), regions });
    }

    fn resolve_gotos(&mut self) {
        let targets = std::mem::take(&mut self.targets);
        for (from, outcome, name, span) in std::mem::take(&mut self.gotos) {
            if let Some(&to) = targets.get(&name) {
                self.edges.push((from, to, Flow::Local(outcome)));
            } else if let Some(number) = self.ast.line_number(name) {
                let hint = "a jump cannot enter or leave a procedure, or go to an `else`".to_owned();
                self.error(span, format!("there is no statement numbered {number} that this can jump to"), Some(hint));
            } else if self.names.errors.len() < MOST_ERRORS {
                let name = self.ast.name(name);
                let near = closest(name, targets.keys().map(|&target| self.ast.name(target)));
                let hint = near.map_or(format!("expected `{name}:` before a statement of this procedure"), |near| {
                    format!("is `{near}` meant?")
                });
                self.error(span, format!("there is no jump target `{name}`"), Some(hint));
            }
        }
    }

    fn connect(&mut self, to: Option<Label>) {
        for loose in self.loose.drain(..) {
            match loose {
                Loose::Edge(from, outcome) => self.edges.push((from, to, Flow::Local(outcome))),
                Loose::Target(name, span) => {
                    self.targets.insert(name, to);
                    self.named.extend(to.map(|label| (label, name, span)));
                }
            }
        }
    }

    fn add(&mut self, block: Block, site: Site, statement: Option<StatementId>) -> Label {
        let (label, procedure) = (Label::new(self.blocks.len()), ProcedureId::new(self.procedures.len()));
        self.blocks.push(Labelled {
            block,
            number: 0,
            is_written: site.written.is_some(),
            is_added: false,
            span: site.span,
            procedure,
            statement,
        });
        self.written.extend(site.written.map(|written| (label, written)));
        self.connect(Some(label));
        self.loose.push(Loose::Edge(label, None));
        label
    }

    fn region(&mut self, region: Region) -> RegionId {
        self.regions.push(region);
        RegionId::new(self.regions.len() - 1)
    }

    fn body(&mut self, body: &[StatementId]) -> Vec<RegionId> {
        let mut regions = Vec::new();
        for &id in body {
            match self.ast.statement(id) {
                Statement::Call(call) if call.through.is_some() => regions.extend(self.dispatch(call, id)),
                Statement::Call(call) => regions.extend(self.direct_call(call, id)),
                _ => regions.extend(deeper(|| self.statement(id)).map(|region| self.region(region))),
            }
        }
        regions
    }

    fn statement(&mut self, id: StatementId) -> Option<Region> {
        if self.control.is_cancelled() {
            return None;
        }
        let ast = self.ast;
        Some(match ast.statement(id) {
            Statement::Action(action, site) => {
                let names = std::cell::RefCell::new(&mut self.names);
                let action = action.map(
                    |expr| names.borrow_mut().expression(ast, expr, site.span),
                    |name| names.borrow_mut().find(ast, name, false, site.span),
                );
                let action = self.names.through_memory(action);
                Region::Block(self.add(Block::Action(action), *site, Some(id)))
            }
            Statement::Call(_) => unreachable!("a call may be several regions, so its body builds it"),
            Statement::If { test, then, otherwise } => {
                let jumps = ast.edge_jump(then).or(ast.edge_jump(otherwise)).is_some();
                let test = self.test(test, true, id);
                let then = self.branch(then, test, true);
                let after_then = std::mem::replace(&mut self.loose, vec![Loose::Edge(test, Some(false))]);
                let otherwise = self.branch(otherwise, test, false);
                self.loose.extend(after_then);
                if jumps && then.is_empty() && otherwise.is_empty() {
                    Region::Block(test)
                } else {
                    Region::If { test, then, otherwise }
                }
            }
            Statement::Loop(cycle) => self.cycle(cycle, id),
            Statement::Jump(jump, site) => Region::Block(self.jump(*jump, *site, id)),
            Statement::Target(name, span) => {
                if self.targets.insert(*name, None).is_some() {
                    self.error(*span, format!("the jump target `{}` is defined twice", ast.name(*name)), None);
                }
                self.loose.push(Loose::Target(*name, *span));
                return None;
            }
        })
    }

    /// Adds a test, and goes on along the edge for `outcome`.
    fn test(&mut self, test: &Test, outcome: bool, id: StatementId) -> Label {
        let condition = self.names.expression(self.ast, test.condition, test.site.span);
        let label = self.add(Block::Test(condition), test.site, Some(id));
        self.loose = vec![Loose::Edge(label, Some(outcome))];
        label
    }

    /// A branch of an `if`, which may be no more than the test's edge to a target.
    fn branch(&mut self, body: &[StatementId], test: Label, outcome: bool) -> Vec<RegionId> {
        let Some((name, span)) = self.ast.edge_jump(body) else { return self.body(body) };
        self.loose.clear();
        self.gotos.push((test, Some(outcome), name, span));
        Vec::new()
    }

    fn cycle(&mut self, cycle: &Loop, id: StatementId) -> Region {
        let head = Label::new(self.blocks.len());
        self.loops.push(Exits::default());
        let mut before = self.body_then_continue(&cycle.first);
        before.extend(self.body(&cycle.before));
        let test = self.test(&cycle.test, cycle.stays_on, id);
        let mut body = self.body_then_continue(&cycle.body);
        body.extend(self.body(&cycle.step));
        let Exits { breaks, continues } = self.loops.pop().unwrap_or_default();
        self.loose.extend(continues);
        self.connect(Some(head));
        self.loose = breaks;
        self.loose.push(Loose::Edge(test, Some(!cycle.stays_on)));
        Region::Loop { before, test, stays_on: cycle.stays_on, body }
    }

    fn body_then_continue(&mut self, body: &[StatementId]) -> Vec<RegionId> {
        let regions = self.body(body);
        self.loose.extend(self.loops.last_mut().into_iter().flat_map(|exits| exits.continues.drain(..)));
        regions
    }

    fn jump(&mut self, jump: Jump, site: Site, id: StatementId) -> Label {
        let block = match (jump, &self.results[..]) {
            (Jump::Return(Some(value)), &[result]) => Block::Action(Action::Assign(
                self.names.place(result),
                self.names.expression(self.ast, value, site.span),
            )),
            (Jump::Return(Some(value)), _) if self.procedures.len() == self.ast.procedures.len() => {
                let items = vec![self.names.expression(self.ast, value, site.span)];
                Block::Action(Action::Print { items, formats: Box::default(), ends_line: true })
            }
            (Jump::Return(Some(_)), _) => {
                self.error(site.span, "a value can be returned only from a procedure with one result".to_owned(), None);
                Block::Jump
            }
            _ => Block::Jump,
        };
        let label = self.add(block, site, Some(id));
        let edge = std::mem::take(&mut self.loose);
        match (jump, self.loops.last_mut()) {
            (Jump::Goto(name), _) => self.gotos.push((label, None, name, site.span)),
            (Jump::Return(_), _) => self.returns.extend(edge),
            (Jump::Break, Some(exits)) => exits.breaks.extend(edge),
            (Jump::Continue, Some(exits)) => exits.continues.extend(edge),
            (_, None) => self.error(site.span, "`break` and `continue` can stand only in a loop".to_owned(), None),
        }
        label
    }

    /// Keeps the written numbers, and gives the free ones out in the order of the text.
    fn number_labels(&mut self) -> Vec<Label> {
        let mut taken = FxHashSet::default();
        self.written.arrange_by(|(_, written)| written.span.start);
        for (label, Written { number, span }) in std::mem::take(&mut self.written) {
            if !taken.insert(number) {
                self.error(
                    span,
                    format!("the label {number} is used twice"),
                    Some("expected a number that no other block has".to_owned()),
                );
            }
            self.blocks[label.index()].number = number;
        }
        let mut in_text_order: Vec<Label> = (0..self.blocks.len()).map(Label::new).collect();
        in_text_order.arrange_by(|label| self.blocks[label.index()].span.start);
        // A number in a gap between numbered lines, or one that means the end, would pass for a line's.
        let mut free = (self.ast.highest_line.unwrap_or(0) + 1..).filter(|number| !taken.contains(number));
        let (added, own): (Vec<Label>, Vec<Label>) =
            in_text_order.iter().partition(|label| self.blocks[label.index()].is_added);
        for label in own.into_iter().chain(added) {
            let block = &mut self.blocks[label.index()];
            if !block.is_written {
                block.number = free.next().unwrap_or(0);
            }
        }
        in_text_order
    }
}

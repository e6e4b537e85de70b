//! The courses' transformations, applied until nothing changes. They preserve what is printed, the
//! final values of the outputs, errors, and whether a run ends: what may fail is never moved or removed.

mod copies;
mod edges;
mod expressions;
mod motion;
mod rotation;
mod statements;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::outputs::Outputs;
use crate::analysis::lists;
use crate::error::Mistake;
use crate::flow::{Block, Expr, Label, Pointers, Program, Var};
use crate::settings::{Settings, choice};
use crate::solver::{Problem, Rules, Solution};
use crate::support::{Control, abridged, deeper};
use crate::syntax::{
    Action, Ast, Body, Declaration, ExprId, Jump, Name, Node, Place, Pointer, Span, Statement, StatementId,
};
use crate::workspace::Workspace;

choice!(Pass { Fold = "fold", Branches = "branches", Cse = "cse", Hoist = "hoist", Dead = "dead", Copies = "copies", Motion = "motion" });

impl Pass {
    /// Those that run unless others are chosen.
    pub const DEFAULT: &[Pass] = &[Pass::Fold, Pass::Branches, Pass::Cse, Pass::Hoist, Pass::Dead];
}

const MOST_ROUNDS: usize = 64;

pub(crate) struct Change {
    pub pass: Pass,
    /// In the original text.
    pub span: Span,
    pub what: String,
    /// The fact that justifies it.
    pub because: String,
}

pub(crate) struct Optimised {
    pub text: String,
    pub changes: Vec<Change>,
    /// The variables of the original whose last values are kept.
    pub outputs: Outputs,
    /// A pass was left out, since its analysis did not converge.
    pub is_partial: bool,
}

/// What lasts from round to round.
struct Optimiser<'a> {
    settings: &'a Settings,
    control: &'a Control,
    /// The temporary that holds an expression in a procedure.
    temporaries: FxHashMap<(Option<String>, String), Name>,
    changes: Vec<Change>,
    is_partial: bool,
}

/// One pass over one version of the program.
struct Round<'a, 'b> {
    optimiser: &'a mut Optimiser<'b>,
    pass: Pass,
    workspace: &'a Workspace,
    program: &'a Arc<Program>,
    pointers: Arc<Pointers>,
    ast: Ast,
    /// What takes a statement's place in its body; it may be among them.
    replacements: FxHashMap<StatementId, Body>,
    has_changed: bool,
}

pub(crate) fn optimize(
    workspace: &Workspace,
    settings: &Settings,
    passes: &[Pass],
    control: &Control,
) -> Result<Optimised, Mistake> {
    let mut optimiser =
        Optimiser { settings, control, temporaries: FxHashMap::default(), changes: Vec::new(), is_partial: false };
    let (original, mut workspace) = (Arc::clone(&workspace.program), workspace.clone());
    if original.has_pointers && original.is_c() {
        return Err(Mistake::Inapplicable(
            "the result is written in While, which cannot say what C's pointers and structs do",
        ));
    }
    let outputs = Outputs::of(&original, settings)?;
    for _ in 0..MOST_ROUNDS {
        let before = Arc::clone(&workspace.program);
        for &pass in Pass::ALL.iter().filter(|pass| passes.contains(pass) && !control.is_cancelled()) {
            optimiser.run(&mut workspace, pass)?;
        }
        if Arc::ptr_eq(&before, &workspace.program) {
            break;
        }
    }
    let text = crate::syntax::print(&workspace.program.ast, &original.ast, &original.source)?;
    Ok(Optimised { text, outputs, changes: optimiser.changes, is_partial: optimiser.is_partial })
}

impl Optimiser<'_> {
    /// A pass of two steps analyses the program anew between them.
    fn run(&mut self, workspace: &mut Workspace, pass: Pass) -> Result<(), Mistake> {
        match pass {
            Pass::Fold => self.apply(workspace, pass, |round| round.fold()),
            Pass::Branches => self.apply(workspace, pass, |round| round.branches()),
            Pass::Cse => self.apply(workspace, pass, |round| round.eliminate(None)),
            Pass::Hoist => {
                let hoisted = self.apply(workspace, pass, |round| round.hoist())?;
                if hoisted.is_empty() {
                    Ok(())
                } else {
                    self.apply(workspace, pass, |round| round.eliminate(Some(&hoisted)))
                }
            }
            Pass::Dead => self.apply(workspace, pass, |round| round.dead()),
            Pass::Copies => {
                self.apply(workspace, pass, |round| round.propagate())?;
                self.apply(workspace, pass, |round| round.coalesce())
            }
            Pass::Motion => {
                self.apply(workspace, pass, |round| round.rotate())?;
                self.apply(workspace, pass, |round| round.motion())
            }
        }
    }
    fn apply<T>(
        &mut self,
        workspace: &mut Workspace,
        pass: Pass,
        work: impl FnOnce(&mut Round<'_, '_>) -> Result<T, Mistake>,
    ) -> Result<T, Mistake> {
        let program = Arc::clone(&workspace.program);
        let pointers =
            Arc::new(Pointers::new(&program, lists(&program, self.settings)?.into_iter().map(|(list, _)| list)));
        let mut round = Round {
            optimiser: self,
            pass,
            workspace,
            program: &program,
            pointers,
            ast: program.ast.clone(),
            replacements: FxHashMap::default(),
            has_changed: false,
        };
        let found = work(&mut round)?;
        if round.has_changed {
            let rebuilt = Program::build(Arc::clone(&program.source), round.finish(), self.control)
                .map_err(|errors| Mistake::PassFailed { pass: pass.name(), message: errors[0].message.clone() })?;
            *workspace = Workspace::new(&workspace.catalog, &Arc::new(rebuilt));
        }
        Ok(found)
    }
}

impl Round<'_, '_> {
    /// Nothing is optimised from a solve that was cut short.
    fn converged(&mut self, solution: Arc<Solution>) -> Option<Arc<Solution>> {
        self.optimiser.is_partial |= !solution.converged();
        solution.converged().then_some(solution)
    }

    /// The solution of an analysis that keeps within each activation, and so needs no contexts.
    fn solved(&mut self, rules: Arc<Rules>) -> Result<Option<Arc<Solution>>, Mistake> {
        let settings = Settings { k: Some(0), max_steps: self.optimiser.settings.max_steps, ..Settings::default() };
        let problem = Problem::new(self.program, settings, rules)?;
        Ok(self.converged(Arc::new(problem.solve(self.optimiser.control))))
    }

    fn outputs(&self) -> Result<Vec<Var>, Mistake> {
        Ok(Outputs::of(self.program, self.optimiser.settings)?.variables)
    }

    fn record(&mut self, label: Label, what: String, because: String) {
        self.has_changed = true;
        self.optimiser.changes.push(Change { pass: self.pass, span: self.program.info(label).span, what, because });
    }

    fn text(&self, expr: Expr<'_>) -> String {
        expr.text(&|variable| &*self.program.variable(variable).name)
    }

    fn quote(&self, label: Label) -> String {
        format!("`{}`", abridged(&self.program.block_text(label), 60))
    }

    /// A resolved expression back in the Ast. `replace` may give something else for any part of it.
    fn rewrite(&mut self, expr: Expr<'_>, replace: &mut dyn FnMut(&mut Self, Expr<'_>) -> Option<ExprId>) -> ExprId {
        replace(self, expr).unwrap_or_else(|| self.rewrite_operands(expr, replace))
    }

    fn rewrite_operands(
        &mut self,
        expr: Expr<'_>,
        replace: &mut dyn FnMut(&mut Self, Expr<'_>) -> Option<ExprId>,
    ) -> ExprId {
        let program = self.program;
        // The text names a local in memory, and a `ref` parameter, where the block loads from its address.
        if let Some(Pointer::Load(pointer)) = expr.pointer() {
            match *expr.at(*pointer).node() {
                Node::Address(variable) => return self.named(variable, Node::Variable),
                Node::Variable(variable) if program.is_reference(variable) => {
                    return self.named(variable, Node::Variable);
                }
                _ => {}
            }
        } else if let Some(reference) = expr.as_variable().filter(|&variable| program.is_reference(variable)) {
            return self.named(reference, Node::Address);
        }
        let mut operands = expr
            .operands()
            .map(|operand| deeper(|| self.rewrite(operand, replace)))
            .collect::<Vec<ExprId>>()
            .into_iter();
        let name =
            |variable: Var| Name::new(self.ast.names.get_index_of(&self.program.variable(variable).name).unwrap_or(0));
        let node = expr.node().map(|id| operands.next().unwrap_or(id), name, |array| (name(array), None));
        self.ast.exprs.add(node)
    }

    fn named(&mut self, variable: Var, node: fn(Name) -> Node<Name>) -> ExprId {
        let name = self.ast.intern(&self.program.variable(variable).name);
        self.ast.exprs.add(node(name))
    }

    /// Rewrites all that a block evaluates.
    fn rewrite_block(&mut self, label: Label, replace: &mut dyn FnMut(&mut Self, Expr<'_>) -> Option<ExprId>) {
        let program = self.program;
        let Some(id) = program.info(label).statement.filter(|_| !matches!(program.block(label), Block::Return(_)))
        else {
            return;
        };
        if let Some(call) = program.call_at(label) {
            let mut arguments = call.arguments.iter();
            let parameters = program.ast.procedures[call.callee.index()].parameters();
            for (position, (mode, parameter)) in parameters.into_iter().enumerate() {
                let argument = if mode == crate::syntax::Mode::Result { None } else { arguments.next() };
                // The argument of a value-result parameter receives a result too, so it must stay.
                if let (crate::syntax::Mode::Value, Some(&argument)) = (mode, argument) {
                    let mut new = self.rewrite(program.expr(argument), replace);
                    if parameter.is_reference {
                        new = self.ast.exprs.add(match *self.ast.exprs.get(new).node() {
                            Node::Address(name) => Node::Variable(name),
                            _ => Pointer::Load(new).into(),
                        });
                    }
                    if let Statement::Call(invocation) = &mut self.ast.statements[id.index()] {
                        invocation.operands[position] = new;
                    }
                }
            }
            return;
        }
        let mut evaluated = program.evaluates(label);
        let mut new = Vec::new();
        // The place of a store stays a place. Where the text has no more than a name, it stays as it is.
        if let Block::Action(Action::Assign(Place::Element(_), _)) = program.block(label)
            && let Some(place) = evaluated.next()
            && let Statement::Action(Action::Assign(Place::Element(written), _), _) = *program.ast.statement(id)
        {
            let rewritten = self.rewrite_operands(place, replace);
            new.push(if self.ast.exprs.get(rewritten).as_variable().is_some() { written } else { rewritten });
        }
        new.extend(evaluated.map(|expr| self.rewrite(expr, replace)));
        let mut new = new.into_iter();
        let mut next = |old: ExprId| new.next().unwrap_or(old);
        match &mut self.ast.statements[id.index()] {
            Statement::Action(action, _) => *action = action.map(next, |name| name),
            Statement::If { test, .. } => test.condition = next(test.condition),
            Statement::Loop(cycle) => cycle.test.condition = next(cycle.test.condition),
            Statement::Jump(Jump::Return(Some(value)), _) => *value = next(*value),
            Statement::Call(invocation) => invocation.through = invocation.through.map(next),
            _ => {}
        }
    }

    /// A body with its replacements made.
    fn expanded(&self, body: &[StatementId]) -> Body {
        let expand = |id: &StatementId| match self.replacements.get(id) {
            Some(others) => others
                .iter()
                .flat_map(|other| if other == id { vec![*id] } else { deeper(|| self.expanded(&[*other])) })
                .collect(),
            None => vec![*id],
        };
        body.iter().flat_map(expand).collect()
    }

    fn finish(mut self) -> Ast {
        for index in 0..self.ast.statements.len() {
            let mut statement = self.ast.statements[index].clone();
            statement.bodies_mut().into_iter().for_each(|body| *body = self.expanded(body));
            self.ast.statements[index] = statement;
        }
        (0..self.ast.procedures.len())
            .for_each(|index| self.ast.procedures[index].body = self.expanded(&self.ast.procedures[index].body));
        // Without a top-level statement, a procedure would become the program.
        let (main, had_main) =
            (self.expanded(&self.ast.main), self.program.procedure(self.program.main).name.is_none());
        let is_blank = main.iter().all(|&id| matches!(self.ast.statement(id), Statement::Target(..)));
        self.ast.main = main;
        if had_main && is_blank {
            let skip = self.ast.add(Statement::Action(
                Action::Skip,
                Span::new(self.program.source.text.len()..self.program.source.text.len()).into(),
            ));
            self.ast.main.push(skip);
        }
        // A global stays one of the program's, even when its last mention goes.
        let declared: rustc_hash::FxHashSet<Name> = self.ast.globals.iter().map(|global| global.name).collect();
        let names = self
            .program
            .globals
            .iter()
            .filter(|global| global.index() < self.program.first_cell_variable)
            .map(|&global| self.ast.intern(&self.program.variable(global).name))
            .collect::<Vec<Name>>();
        self.ast.globals.extend(
            names
                .into_iter()
                .filter(|name| !declared.contains(name))
                .map(|name| Declaration::scalar(name, Span::default())),
        );
        self.ast
    }
}

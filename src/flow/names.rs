//! Static scoping: which variable or array a name means.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expr, ProcedureId, Program, Var, Variable};
use crate::arithmetic::Comparison;
use crate::error::Mistake;
use crate::support::{closest, deeper};
use crate::syntax::{
    Action, Ast, Declaration, Definition, Diagnostic, ExprId, Exprs, Layout, Name, New, Node, Place, Pointer, Span,
    parse_expression,
};

/// A name, and whether it is used as an array. Undeclared, `A` and `A[i]` are two things.
type Key = (Name, bool);

#[derive(Default)]
pub(super) struct Names {
    pub variables: Vec<Variable>,
    pub exprs: Exprs<Var>,
    /// For each operation that has a type of C, its id in the Ast.
    pub typed: FxHashMap<ExprId, ExprId>,
    pub errors: Vec<Diagnostic>,
    globals: FxHashMap<Key, Var>,
    locals: FxHashMap<Key, Var>,
    resolved: FxHashMap<ExprId, ExprId>,
    has_pointers: bool,
    /// For each `ref` parameter, a hidden variable that receives results in its place.
    references: FxHashMap<Var, Var>,
}

impl Names {
    pub fn new(has_pointers: bool) -> Names {
        Names { has_pointers, ..Names::default() }
    }

    /// Opens the scope of the next procedure, or of the top level.
    pub fn open(&mut self) {
        self.locals.clear();
        self.resolved = FxHashMap::default();
    }

    pub fn declare(
        &mut self,
        ast: &Ast,
        declaration: &Declaration,
        owner: Option<ProcedureId>,
        may_repeat: bool,
    ) -> Var {
        let scope = if owner.is_some() { &mut self.locals } else { &mut self.globals };
        let name = ast.name(declaration.name);
        if let Some(&earlier) = [false, true].iter().find_map(|&is_array| scope.get(&(declaration.name, is_array))) {
            let Variable { is_array, size, .. } = &self.variables[earlier.index()];
            if !may_repeat || (is_array, size) != (&declaration.is_array, &declaration.size) {
                self.errors.push(Diagnostic::new(declaration.span, format!("`{name}` is declared twice")));
            }
            return earlier;
        }
        let variable = Var::new(self.variables.len());
        let Declaration { is_array, size, hidden, initial, layout, .. } = declaration.clone();
        let is_boxed = matches!(layout.as_deref(), Some(Layout::Array(..) | Layout::Record(_)));
        scope.insert((declaration.name, is_array), variable);
        self.variables.push(Variable {
            owner,
            is_array,
            size,
            hidden: hidden || is_boxed,
            initial,
            layout,
            is_boxed,
            is_temporary: hidden,
            ..Variable::global(name)
        });
        variable
    }

    pub fn find(&mut self, ast: &Ast, name: Name, is_array: bool, span: Span) -> Var {
        let lookup = |is_array: bool| {
            [self.locals.get(&(name, is_array)).copied(), self.globals.get(&(name, is_array)).copied()]
        };
        let ([local, global], [other_local, other_global]) = (lookup(is_array), lookup(!is_array));
        let declared_array = |found: Option<Var>| {
            found
                .map(|found| &self.variables[found.index()])
                .is_some_and(|found| found.size.is_some() || (found.is_array && found.owner.is_some()))
        };
        if local.is_none() && (declared_array(other_local) || (global.is_none() && declared_array(other_global))) {
            let error = Diagnostic::new(span, format!("`{}` is an array, and needs an index here", ast.name(name)));
            self.errors.push(error.hint("arrays cannot be assigned or passed whole"));
        } else if local.is_none() && is_array && other_local.is_some() {
            self.errors.push(Diagnostic::new(
                span,
                format!("`{}` is a variable of this procedure, not an array", ast.name(name)),
            ));
        }
        local.or(global).unwrap_or_else(|| {
            let variable = Var::new(self.variables.len());
            self.globals.insert((name, is_array), variable);
            self.variables.push(Variable { is_array, ..Variable::global(ast.name(name)) });
            variable
        })
    }

    pub fn expression(&mut self, ast: &Ast, id: ExprId, span: Span) -> ExprId {
        if let Some(&known) = self.resolved.get(&id) {
            return known;
        }
        let this = std::cell::RefCell::new(&mut *self);
        let node = ast.exprs.get(id).node().map(
            |operand| deeper(|| this.borrow_mut().expression(ast, operand, span)),
            |name| this.borrow_mut().find(ast, name, false, span),
            |name| {
                let array = this.borrow_mut().find(ast, name, true, span);
                (array, this.borrow().variables[array.index()].size.clone())
            },
        );
        let resolved = self.in_memory(node);
        self.resolved.insert(id, resolved);
        if ast.operation_types.has(id) {
            self.typed.insert(resolved, id);
        }
        resolved
    }

    /// Marks which of a procedure's variables, from `first` on, are reached through pointers.
    pub fn prepare_memory(
        &mut self,
        ast: &Ast,
        definition: &Definition,
        first: usize,
        boxed: &FxHashSet<(ProcedureId, Box<str>)>,
    ) {
        for variable in self.variables[first..].iter_mut().filter(|_| !boxed.is_empty()) {
            if variable.owner.is_some_and(|owner| boxed.contains(&(owner, variable.name.clone()))) {
                (variable.is_boxed, variable.hidden) = (true, true);
            }
        }
        for parameter in definition.inputs.iter().filter(|parameter| parameter.is_reference) {
            let reference = self.find(ast, parameter.name, false, parameter.span);
            self.references.insert(reference, Var::new(self.variables.len()));
            let name = format!("{}'", ast.name(parameter.name));
            self.variables.push(Variable {
                owner: self.variables[first].owner,
                hidden: true,
                is_temporary: true,
                ..Variable::global(&name)
            });
        }
    }

    /// The plain variable that receives a result for a variable.
    pub fn carrier(&self, receiver: Var) -> Var {
        self.references.get(&receiver).copied().unwrap_or(receiver)
    }

    /// Adds a node. With pointers, a variable that lives in memory is a load, and so is a selector.
    fn in_memory(&mut self, node: Node<Var>) -> ExprId {
        let pointer = match node {
            _ if !self.has_pointers => return self.exprs.add(node),
            Node::Address(variable) if self.references.contains_key(&variable) => {
                return self.exprs.add(Node::Variable(variable));
            }
            Node::Variable(variable) if self.references.contains_key(&variable) => node,
            Node::Variable(variable) if self.variables[variable.index()].is_boxed => Node::Address(variable),
            Node::Field(variable, selector) => {
                Pointer::Member(self.in_memory(Node::Variable(variable)), selector).into()
            }
            Node::IsNil(pointer) => {
                let nil = self.exprs.add(Node::Nil);
                return self.exprs.add(Node::Compare(Comparison::Equal, pointer, nil));
            }
            _ => return self.exprs.add(node),
        };
        let pointer = self.exprs.add(pointer);
        self.exprs.add(Pointer::Load(pointer).into())
    }

    /// Where an assignment to a variable goes.
    pub fn place(&mut self, variable: Var) -> Place<Var> {
        let is_in_memory = self.variables[variable.index()].is_boxed || self.references.contains_key(&variable);
        if is_in_memory { Place::Element(self.in_memory(Node::Variable(variable))) } else { Place::Variable(variable) }
    }

    /// The same action in the terms of the model of memory, if the program needs that.
    pub fn through_memory(&mut self, action: Action<Var>) -> Action<Var> {
        let (place, value) = match action {
            Action::Assign(place, value) if self.has_pointers => (place, value),
            Action::Malloc(place) if self.has_pointers => (place, self.exprs.add(Pointer::New(New::Empty).into())),
            other => return other,
        };
        let place = match place {
            Place::Variable(variable) => self.place(variable),
            Place::Field(variable, selector) => Place::Element(self.in_memory(Node::Field(variable, selector))),
            element => element,
        };
        Action::Assign(place, value)
    }

    /// What is passed for an operand: by reference, its address, if it has one.
    pub fn address_of(&mut self, operand: ExprId, is_reference: bool) -> Option<ExprId> {
        match (self.exprs.get(operand).node(), self.exprs.get(operand).pointer()) {
            _ if !is_reference => Some(operand),
            (&Node::Variable(variable), _) => Some(self.exprs.add(Node::Address(variable))),
            (_, Some(Pointer::Load(pointer))) => Some(*pointer),
            _ => None,
        }
    }
}

/// An expression that is no part of the program, over the program's variables.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    exprs: Exprs<Var>,
    root: ExprId,
}

impl Formula {
    /// The expression that `build` adds last.
    pub fn new(build: impl FnOnce(&mut Exprs<Var>) -> ExprId) -> Formula {
        let mut exprs = Exprs::default();
        Formula { root: build(&mut exprs), exprs }
    }

    pub fn variable(variable: Var) -> Formula {
        Formula::new(|exprs| exprs.add(crate::syntax::Node::Variable(variable)))
    }

    pub fn expr(&self) -> Expr<'_> {
        self.exprs.get(self.root)
    }
}

impl Program {
    /// The variable that a user means by `name` in a procedure; `::x` is the global `x`.
    pub(crate) fn variable_named(&self, name: &str, scope: ProcedureId) -> Result<Var, Mistake> {
        self.named(name, false, scope)
    }

    /// What holds a variable's value at the start. A parameter that lives in memory is carried there only later.
    pub(crate) fn at_start(&self, variable: Var) -> Var {
        let Variable { name, home, .. } = self.variable(variable);
        let carries = |input: &Var| *home == Some(self.main) && self.variable(*input).name == *name;
        self.procedure(self.main).inputs.iter().copied().find(carries).unwrap_or(variable)
    }

    /// The condition of `--assume`.
    pub(crate) fn assumption(&self, text: &str) -> Result<Formula, Mistake> {
        self.formula_over(text, self.main, |variable| self.at_start(variable)).map_err(|error| error.within("--assume"))
    }

    fn named(&self, name: &str, is_array: bool, scope: ProcedureId) -> Result<Var, Mistake> {
        let (bare, locals) = match name.strip_prefix("::") {
            Some(bare) => (bare, &[][..]),
            None => (name, &self.procedure(scope).locals[..]),
        };
        // The memory of a local goes before the local that only carries its value.
        let cells = (self.first_cell_variable..self.variables.len()).map(Var::new).filter(|_| !is_array);
        let mut in_memory = cells.filter(|&cell| !self.variable(cell).hidden);
        let globals = (0..self.first_cell_variable).map(Var::new).filter(|&variable| self.is_global(variable));
        let mut candidates = locals.iter().copied().chain(globals);
        (in_memory.find(|&cell| self.name_in(cell, scope) == name))
            .or_else(|| {
                candidates
                    .find(|&found| *self.variable(found).name == *bare && self.variable(found).is_array == is_array)
            })
            .ok_or_else(|| {
                let is_own = |variable: &Var| self.variable(*variable).home.is_none_or(|home| home == scope);
                let near = closest(bare, self.in_scope(scope).filter(is_own).map(|its| &*self.variable(its).name));
                Mistake::NoSuchName {
                    scope: self.procedure(scope).name.clone(),
                    name: name.to_owned(),
                    is_array,
                    near: near.map(str::to_owned),
                }
            })
    }

    pub(crate) fn formula(&self, text: &str, scope: ProcedureId) -> Result<Formula, Mistake> {
        self.formula_over(text, scope, |variable| variable)
    }

    fn formula_over(&self, text: &str, scope: ProcedureId, meant: impl Fn(Var) -> Var) -> Result<Formula, Mistake> {
        // Memory has names that no expression could spell, such as `alloc@3`.
        let mut cells = (self.first_cell_variable..self.variables.len()).map(Var::new);
        if let Some(cell) = cells.find(|&cell| self.is_shown(cell) && self.name_in(cell, scope) == text) {
            return Ok(Formula::variable(meant(cell)));
        }
        if text.ends_with("[*]") {
            return Err(Mistake::expected("one element, such as `a[0]`", text));
        }
        let (ast, root) = parse_expression(text)?;
        let failure = std::cell::Cell::new(None);
        let find = |name: Name, is_array: bool| {
            // In C, a pointer has elements too, and so has an array that lives in memory.
            let in_memory = |error| {
                self.named(ast.name(name), false, scope).ok().filter(|_| self.has_pointers && self.is_c()).ok_or(error)
            };
            self.named(ast.name(name), is_array, scope)
                .or_else(in_memory)
                .map_err(|error| failure.set(Some(error)))
                .ok()
        };
        let formula = Formula::new(|exprs| {
            let mut resolved: Vec<ExprId> = Vec::new();
            for part in ast.exprs.iter() {
                let variable = |name: Name| find(name, false).map_or(Var::new(0), &meant);
                let array = |name: Name| {
                    find(name, true).map_or((Var::new(0), None), |array| (array, self.variable(array).size.clone()))
                };
                resolved.push(exprs.add(part.node().map(|operand| resolved[operand.index()], variable, array)));
            }
            resolved[root.index()]
        });
        failure.take().map_or_else(|| Ok(self.in_memory(formula)), Err)
    }
}

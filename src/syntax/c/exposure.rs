//! What the reachable code does with addresses. A variable that no pointer can lead to stays a plain variable.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::SCANS;
use super::tree::{ExprRef, Form, FunctionId, ObjectId, Statement, StatementRef, Unit};
use super::types::Type;

/// A test counts as that of an allocation if it comes within so many expressions after it.
const NEAR: usize = 48;

#[derive(Default)]
pub(super) struct Exposure {
    /// The objects that a pointer may lead into.
    pub objects: FxHashSet<ObjectId>,
    /// The pointers that are compared with null, in the order of the text.
    tested: Vec<ExprRef>,
    /// For each function, the types that its result is converted to.
    results: rustc_hash::FxHashMap<FunctionId, Vec<Type>>,
}

impl Exposure {
    /// Of some functions, of all that they name, and of the initialisers of the globals that those use.
    pub fn new(unit: &Unit, starts: &[FunctionId]) -> Exposure {
        let mut walk = Walk { unit, found: Exposure::default(), statements: Vec::new(), exprs: Vec::new() };
        let (mut functions, mut objects) = (FxHashSet::default(), FxHashSet::default());
        let mut globals = rustc_hash::FxHashMap::<ObjectId, Vec<StatementRef>>::default();
        for id in unit.globals.iter().flat_map(|&several| unit.parts(several).1) {
            if let Statement::Declare(declare) = unit.statement(id) {
                globals.entry(declare.object).or_default().push(id);
            }
        }
        let body = |id: FunctionId| unit.function(id).definition.as_ref().map(|its| its.body);
        walk.statements.extend(starts.iter().filter(|&&id| functions.insert(id)).filter_map(|&id| body(id)));
        loop {
            if let Some(id) = walk.exprs.pop() {
                match unit.expr(id).form {
                    Form::Function(function) if functions.insert(function) => walk.statements.extend(body(function)),
                    Form::Object(object) if objects.insert(object) => {
                        walk.statements.extend(globals.get(&object).into_iter().flatten());
                    }
                    _ => walk.expr(id),
                }
            } else if let Some(id) = walk.statements.pop() {
                walk.statement(id);
            } else {
                walk.found.tested.sort_unstable();
                return walk.found;
            }
        }
    }

    pub fn has_several_types(&self, function: FunctionId) -> bool {
        self.results.get(&function).is_some_and(|types| types.iter().any(|ty| *ty != types[0]))
    }

    /// Whether `target` is compared with null soon after it gets `value`.
    pub fn is_tested(&self, unit: &Unit, target: Result<ExprRef, ObjectId>, value: ExprRef) -> bool {
        let later = &self.tested[self.tested.partition_point(|&test| test < value)..];
        later.iter().take_while(|test| test.index() < value.index() + NEAR).any(|&test| {
            let test = if let Form::Assign(own) = &unit.expr(test).form { own.target } else { test };
            match (&unit.expr(test).form, target.map(|target| &unit.expr(target).form)) {
                (Form::Object(a), Ok(&Form::Object(b)) | Err(b)) => *a == b,
                (Form::Member(_, a), Ok(Form::Member(_, b))) => a == b,
                (form, target) => matches!((form, target), (Form::Follow(_), Ok(Form::Follow(_)))),
            }
        })
    }
}

/// The lvalue that `scanf` assigns as a whole through an argument, so that no pointer is needed.
pub(super) fn scanned(unit: &Unit, format: ExprRef, argument: ExprRef) -> Option<ExprRef> {
    let Form::Address(lvalue) = unit.expr(argument).form else { return None };
    let is_one_value =
        matches!(unit.expr(lvalue).form, Form::Object(_)) || !may_scan_string(unit, format, unit.ty(lvalue));
    (unit.ty(lvalue).is_arithmetic() && is_one_value).then_some(lvalue)
}

/// Whether a format may write several characters through a pointer to this type.
pub(super) fn may_scan_string(unit: &Unit, format: ExprRef, pointee: &Type) -> bool {
    let Form::Text(text) = &unit.expr(unit.unconverted(format)).form else { return true };
    let is_among = |code: &u32, letters: &str| letters.bytes().any(|letter| u32::from(letter) == *code);
    let has_string = text.iter().any(|code| is_among(code, "s["))
        || text.windows(2).any(|pair| is_among(&pair[0], "0123456789") && is_among(&pair[1], "c"));
    has_string && pointee.width().is_some_and(|width| width.bits == 8)
}

struct Walk<'a> {
    unit: &'a Unit,
    found: Exposure,
    /// Those that are still to be looked at.
    statements: Vec<StatementRef>,
    exprs: Vec<ExprRef>,
}

impl Walk<'_> {
    fn test(&mut self, operand: ExprRef) {
        let operand = self.unit.unconverted(operand);
        self.found.tested.extend(self.unit.ty(operand).pointee().map(|_| operand));
    }

    fn statement(&mut self, id: StatementRef) {
        match self.unit.statement(id) {
            Statement::If(condition, ..) => self.test(*condition),
            Statement::Loop(cycle) => cycle.condition.into_iter().for_each(|condition| self.test(condition)),
            _ => {}
        }
        let (exprs, statements) = self.unit.parts(id);
        self.exprs.extend(exprs);
        self.statements.extend(statements);
    }

    fn expr(&mut self, id: ExprRef) {
        let (unit, form) = (self.unit, &self.unit.expr(id).form);
        let mut operands = form.operands();
        match *form {
            _ if let Some((array, index)) = unit.subscript(id) => operands = smallvec![array, index],
            Form::Convert(array) if unit.ty(array).element().is_some() => self.found.objects.extend(unit.root(array)),
            Form::Convert(call) if let Form::Call(callee, _) = unit.expr(call).form => {
                if let Some(function) = unit.function_named(callee).filter(|_| unit.ty(id).pointee().is_some()) {
                    self.found.results.entry(function).or_default().push(unit.ty(id).clone());
                }
            }
            Form::Address(lvalue) => self.found.objects.extend(unit.root(lvalue)),
            Form::Statements(block, _) | Form::Literal(block, _) => self.statements.push(block),
            Form::Not(tested) | Form::Choice(tested, ..) => self.test(tested),
            Form::Compare(_, left, right) | Form::Logic { left, right, .. } => {
                [left, right].into_iter().for_each(|operand| self.test(operand));
            }
            Form::Call(callee, ref arguments) if let Some(function) = unit.function_named(callee) => {
                let (name, has_body) = (&*unit.function(function).name, unit.function(function).definition.is_some());
                if super::is_built_in(name) {
                    arguments.iter().for_each(|&argument| self.test(argument));
                } else if let Some(&format) = arguments.get(usize::from(name != "scanf"))
                    && SCANS.contains(&name)
                    && !has_body
                {
                    operands
                        .iter_mut()
                        .for_each(|operand| *operand = scanned(unit, format, *operand).unwrap_or(*operand));
                }
            }
            _ => {}
        }
        self.exprs.extend_from_slice(&operands);
    }
}

impl Unit {
    /// Whether a function only returns `malloc` of its one parameter, whatever else it does if that fails.
    pub fn wraps_malloc(&self, id: FunctionId) -> bool {
        let Some(definition) = &self.function(id).definition else { return false };
        let object = |id: ExprRef| {
            if let Form::Object(object) = self.expr(self.unconverted(id)).form { Some(object) } else { None }
        };
        let is_malloc = |call: ExprRef| match &self.expr(self.unconverted(call)).form {
            Form::Call(callee, arguments) => {
                let callee = self.function_named(*callee).map(|callee| self.function(callee));
                callee.is_some_and(|its| &*its.name == "malloc" && its.definition.is_none())
                    && arguments.iter().map(|&size| object(size)).eq(definition.parameters.iter().copied().map(Some))
            }
            _ => false,
        };
        let is_null = |test: ExprRef, pointer: ObjectId| match self.expr(test).form {
            Form::Not(tested) => object(tested) == Some(pointer),
            Form::Compare(crate::arithmetic::Comparison::Equal, tested, null) => {
                object(tested) == Some(pointer)
                    && self.constant(self.unconverted(null)).is_some_and(|null| null.is_zero())
            }
            _ => false,
        };
        let steps = self.parts(definition.body).1.into_iter().flat_map(|step| match self.statement(step) {
            Statement::Several(inner) => inner.clone(),
            _ => vec![step],
        });
        match steps.map(|step| self.statement(step)).collect::<Vec<_>>()[..] {
            [Statement::Return(Some(call), _)] => is_malloc(*call),
            [Statement::Declare(own), ref tests @ .., Statement::Return(Some(result), _)] => {
                own.initialiser.as_ref().is_some_and(|its| matches!(&its.items[..], [only] if is_malloc(only.value)))
                    && object(*result) == Some(own.object)
                    && tests
                        .iter()
                        .all(|test| matches!(test, Statement::If(test, _, None) if is_null(*test, own.object)))
            }
            _ => false,
        }
    }
}

//! A C file as the parser leaves it: every name resolved, every expression typed, and every conversion written out.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::types::{Member, Record, Shape, Type};
use crate::arithmetic::{Comparison, Int, Operator};
use crate::support::index;
use crate::syntax::{Diagnostic, Span};

index!(pub(super) ExprRef);
index!(pub(super) StatementRef);
index!(pub(super) ObjectId);
index!(pub(super) FunctionId);

pub(super) struct Expr {
    pub form: Form,
    pub ty: Type,
    pub span: Span,
    /// The height of its tree.
    pub depth: u32,
}

pub(super) enum Form {
    Integer(Int),
    /// As it is written.
    Real(Rc<str>),
    /// The elements of a string, without the final 0.
    Text(Rc<[u32]>),
    Object(ObjectId),
    Function(FunctionId),
    /// To the expression's own type. An array or a function becomes a pointer in this way too.
    Convert(ExprRef),
    Negate(ExprRef),
    Complement(ExprRef),
    Not(ExprRef),
    /// Of a pointer and an integer, the pointer is on the left.
    Binary(Operator, ExprRef, ExprRef),
    Compare(Comparison, ExprRef, ExprRef),
    Logic {
        goes_on: bool,
        left: ExprRef,
        right: ExprRef,
    },
    Comma(ExprRef, ExprRef),
    Choice(ExprRef, ExprRef, ExprRef),
    Assign(Assignment),
    /// The callee is a pointer to a function.
    Call(ExprRef, Vec<ExprRef>),
    /// `a[i]` is `*(a + i)`.
    Follow(ExprRef),
    Address(ExprRef),
    /// A struct, and the position of a member.
    Member(ExprRef, usize),
    /// gcc's `({ …; value; })`.
    Statements(StatementRef, Option<ExprRef>),
    /// `(type) { … }`: the declaration of an object without a name.
    Literal(StatementRef, ObjectId),
    /// Its type says what is wrong.
    Invalid,
}

#[derive(Clone)]
pub(super) struct Assignment {
    pub target: ExprRef,
    pub value: ExprRef,
    /// For `+=` and its like: the operator, and the type that it computes in.
    pub operation: Option<(Operator, Type)>,
    /// Whether its own value is the target's old one, as that of `x++` is.
    pub is_postfix: bool,
}

impl Form {
    /// Without the statements that it holds.
    pub fn operands(&self) -> SmallVec<[ExprRef; 4]> {
        match *self {
            Form::Convert(a) | Form::Negate(a) | Form::Complement(a) | Form::Not(a) => smallvec![a],
            Form::Follow(a) | Form::Address(a) | Form::Member(a, _) | Form::Statements(_, Some(a)) => smallvec![a],
            Form::Binary(_, a, b) | Form::Compare(_, a, b) | Form::Comma(a, b) => smallvec![a, b],
            Form::Logic { left, right, .. } => smallvec![left, right],
            Form::Choice(a, b, c) => smallvec![a, b, c],
            Form::Assign(Assignment { target, value, .. }) => smallvec![target, value],
            Form::Call(callee, ref arguments) => [callee].iter().chain(arguments).copied().collect(),
            _ => SmallVec::new(),
        }
    }
}

/// One value of an initialiser.
#[derive(Clone)]
pub(super) struct Item {
    /// From the whole object down: the index of an element, or the position of a member.
    pub path: Vec<u64>,
    pub value: ExprRef,
}

pub(super) struct Initialiser {
    /// What they leave out is 0.
    pub items: Vec<Item>,
    pub is_string: bool,
    pub span: Span,
}

pub(super) struct Declare {
    pub object: ObjectId,
    pub initialiser: Option<Initialiser>,
    /// The declarator with its initialiser.
    pub span: Span,
    /// All of the declaration.
    pub whole: Span,
}

pub(super) struct Loop {
    pub keyword: Span,
    pub condition: Option<ExprRef>,
    pub step: Option<ExprRef>,
    pub body: StatementRef,
    pub tests_first: bool,
}

pub(super) struct Case {
    /// The least and the greatest value; `None` for `default`.
    pub values: Option<(Int, Int)>,
    pub span: Span,
    pub target: StatementRef,
}

pub(super) enum Statement {
    Block(Vec<StatementRef>),
    /// The declarations that one `;` ends, or a label with its statement. It opens no scope.
    Several(Vec<StatementRef>),
    Declare(Declare),
    /// The lengths of a type's arrays are computed here.
    Measure(Type),
    Expression(ExprRef),
    If(ExprRef, StatementRef, Option<StatementRef>),
    Loop(Loop),
    Switch {
        subject: ExprRef,
        span: Span,
        cases: Vec<Case>,
        body: StatementRef,
        end: Span,
    },
    Label(Rc<str>, Span),
    Case(Span),
    Goto(Rc<str>, Span),
    Break(Span),
    Continue(Span),
    Return(Option<ExprRef>, Span),
    Invalid(Diagnostic),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    /// A local or a parameter.
    Automatic,
    /// A `static` local.
    Static,
    /// It is the file's, or another file's.
    Linked,
}

pub(super) struct Object {
    /// Empty if the text gives it none.
    pub name: Rc<str>,
    pub ty: Type,
    pub span: Span,
    pub storage: Storage,
    /// Whether this file gives it its first value, if only 0.
    pub is_defined: bool,
    /// The value of a `const`, which may then give an array its size.
    pub constant: Option<Int>,
    pub is_used: bool,
    /// Whether the text reads it where the lowered program does not.
    pub is_read_unseen: bool,
    /// The last assignment or `&` that names it.
    pub last_assigned: Option<ExprRef>,
    /// Whether a jump may pass its declaration, or come back to it from elsewhere in its block.
    pub outlives_its_scope: bool,
}

pub(super) struct Definition {
    pub parameters: Vec<ObjectId>,
    pub body: StatementRef,
    /// The declarator.
    pub head: Span,
    pub closing_brace: Span,
    /// The functions that it names.
    pub mentions: Vec<FunctionId>,
}

pub(super) struct Function {
    pub name: Rc<str>,
    pub ty: Type,
    pub definition: Option<Definition>,
    pub never_returns: bool,
}

#[derive(Default)]
pub(super) struct Unit {
    pub exprs: Vec<Expr>,
    pub statements: Vec<Statement>,
    pub objects: Vec<Object>,
    pub functions: Vec<Function>,
    pub records: Vec<Record>,
    /// The declarations outside functions.
    pub globals: Vec<StatementRef>,
    /// The functions that have a body, in the order of the text.
    pub defined: Vec<FunctionId>,
    /// For a condition in brackets of its own, as in `if ((x = 1))`: its text with them.
    pub bracketed: rustc_hash::FxHashMap<ExprRef, Span>,
    /// For a block, a `goto` or a `switch`: the variables that it may bring to life again without their declarations.
    pub revived: rustc_hash::FxHashMap<StatementRef, Vec<ObjectId>>,
    mentioned: std::cell::OnceCell<rustc_hash::FxHashSet<FunctionId>>,
}

impl Unit {
    pub fn expr(&self, id: ExprRef) -> &Expr {
        &self.exprs[id.index()]
    }

    pub fn ty(&self, id: ExprRef) -> &Type {
        &self.expr(id).ty
    }

    pub fn statement(&self, id: StatementRef) -> &Statement {
        &self.statements[id.index()]
    }

    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id.index()]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    /// Whether any code names a function.
    pub fn is_mentioned(&self, function: FunctionId) -> bool {
        let named =
            || self.exprs.iter().filter_map(|expr| if let Form::Function(id) = expr.form { Some(id) } else { None });
        self.mentioned.get_or_init(|| named().collect()).contains(&function)
    }

    pub fn member(&self, whole: &Type, position: usize) -> Option<&Member> {
        let Shape::Record(id) = whole.shape else { return None };
        self.records[id.index()].members.as_ref()?.get(position)
    }

    pub fn unconverted(&self, mut id: ExprRef) -> ExprRef {
        while let Form::Convert(inner) = self.expr(id).form {
            id = inner;
        }
        id
    }

    /// The function that a callee names, unless it is a variable.
    pub fn function_named(&self, mut callee: ExprRef) -> Option<FunctionId> {
        loop {
            match self.expr(callee).form {
                Form::Function(id) => return Some(id),
                Form::Convert(inner) if self.ty(inner).signature().is_some() => callee = inner,
                Form::Follow(inner) | Form::Address(inner) => callee = inner,
                _ => return None,
            }
        }
    }

    /// For `a[i]` where `a` is an array and no pointer: the array and the index.
    pub fn subscript(&self, id: ExprRef) -> Option<(ExprRef, ExprRef)> {
        let Form::Follow(sum) = self.expr(id).form else { return None };
        let Form::Binary(Operator::Add, pointer, index) = self.expr(sum).form else { return None };
        let Form::Convert(array) = self.expr(pointer).form else { return None };
        self.ty(array).element().map(|_| (array, index))
    }

    /// The variable that an lvalue is, or is a part of, unless a pointer leads to it.
    pub fn root(&self, mut id: ExprRef) -> Option<ObjectId> {
        loop {
            id = match self.expr(id).form {
                Form::Object(object) | Form::Literal(_, object) => return Some(object),
                Form::Member(whole, _) => whole,
                _ => self.subscript(id)?.0,
            };
        }
    }

    /// A statement's own expressions, and the statements in it.
    pub fn parts(&self, id: StatementRef) -> (Vec<ExprRef>, Vec<StatementRef>) {
        match self.statement(id) {
            Statement::Block(inner) | Statement::Several(inner) => (Vec::new(), inner.clone()),
            Statement::Declare(declare) => {
                (declare.initialiser.iter().flat_map(|its| &its.items).map(|item| item.value).collect(), Vec::new())
            }
            Statement::Measure(ty) => (ty.variable_lengths().into_iter().map(|length| length.0).collect(), Vec::new()),
            Statement::Expression(value) | Statement::Return(Some(value), _) => (vec![*value], Vec::new()),
            Statement::If(condition, then, otherwise) => {
                (vec![*condition], [*then].into_iter().chain(*otherwise).collect())
            }
            Statement::Loop(cycle) => (cycle.condition.into_iter().chain(cycle.step).collect(), vec![cycle.body]),
            Statement::Switch { subject, body, .. } => (vec![*subject], vec![*body]),
            _ => (Vec::new(), Vec::new()),
        }
    }
}

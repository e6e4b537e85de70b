//! How a program that was read from numbered lines is printed: its statements keep their numbers. A line that is
//! jumped to, but was removed or has got a statement before it, becomes a name such as `L7`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Ast, Name, Statement, StatementId};

#[derive(Default)]
pub(super) struct Numbering {
    numbers: FxHashMap<StatementId, u32>,
    /// The targets that the number of the next statement stands for.
    on_their_lines: FxHashSet<Name>,
    renamed: FxHashMap<Name, String>,
}

/// The label of a statement that can stand behind a number.
fn number_of(ast: &Ast, id: StatementId) -> Option<u32> {
    let site = match ast.statement(id) {
        Statement::Action(_, site) | Statement::Jump(_, site) => site,
        Statement::Call(call) if call.return_label.is_none() => &call.site,
        Statement::If { test, .. } if ast.conditional_jump_text(id, "", |_| "").is_some() => &test.site,
        _ => return None,
    };
    site.written.map(|written| written.number)
}

impl Numbering {
    pub fn new(ast: &Ast) -> Numbering {
        let mut numbering = Numbering::default();
        if ast.highest_line.is_none() {
            return numbering;
        }
        let statements = ast.in_use();
        numbering.numbers = statements.iter().filter_map(|&id| Some((id, number_of(ast, id)?))).collect();
        for body in ast.procedures.iter().map(|procedure| &procedure.body).chain([&ast.main]) {
            numbering.name_targets(ast, body);
        }
        for id in statements {
            ast.statement(id).clone().bodies_mut().into_iter().for_each(|body| numbering.name_targets(ast, body));
        }
        numbering
    }

    fn name_targets(&mut self, ast: &Ast, body: &[StatementId]) {
        let mut next = None;
        for &id in body.iter().rev() {
            let Statement::Target(name, _) = *ast.statement(id) else {
                next = self.of(id);
                continue;
            };
            let Some(number) = ast.line_number(name) else { continue };
            if next == Some(number) {
                self.on_their_lines.insert(name);
            } else {
                let mut fresh = format!("L{number}");
                while ast.names.contains(fresh.as_str()) {
                    fresh.push('\'');
                }
                self.renamed.insert(name, fresh);
            }
        }
    }

    pub fn of(&self, statement: StatementId) -> Option<u32> {
        self.numbers.get(&statement).copied()
    }

    pub fn is_on_its_line(&self, target: Name) -> bool {
        self.on_their_lines.contains(&target)
    }

    /// What a `goto` calls a target.
    pub fn target<'a>(&'a self, ast: &'a Ast, name: Name) -> &'a str {
        self.renamed.get(&name).map_or(ast.name(name), String::as_str)
    }
}

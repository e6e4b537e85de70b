//! A whole file: which function is the program, and what is lowered for it.

use super::calls::is_built_in;
use super::declarations::declared_name;
use super::{Lowerer, listed};
use crate::syntax::start::unknown_entry;
use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Diagnostic, Entry, Function, Span};

/// The identifier that a node assigns or takes the address of.
fn assigned_name(node: Syntax<'_>) -> Option<&str> {
    let target = match node.kind() {
        "assignment_expression" => node.field("left")?,
        "update_expression" | "pointer_expression" => node.field("argument")?,
        _ => return None,
    };
    Some(declared_name(target).text())
}

impl<'a> Lowerer<'a> {
    pub(super) fn file(&mut self, root: Syntax<'a>, entry: Option<&Entry>) -> Checked<()> {
        if let Some(Entry::FromOutside(_)) = entry {
            self.assigned = root.descendants().filter_map(assigned_name).collect();
        }
        let mut defined: Vec<(&'a str, Syntax<'a>)> = Vec::new();
        for item in listed(root) {
            self.declaration(item)?;
            if item.kind() == "function_definition" {
                defined.push((declared_name(item.part("declarator")?).text(), item));
            }
        }
        let names = || defined.iter().map(|(name, _)| *name);
        let wanted = entry.map_or("main", |entry| entry.name().trim_end_matches('\''));
        self.reached.insert(match (names().find(|&name| name == wanted), entry) {
            (Some(name), _) => name,
            (None, Some(entry)) => return Err(unknown_entry(entry, names())),
            (None, None) => names()
                .next_back()
                .ok_or_else(|| Diagnostic::new(Span::default(), "this C file defines no function"))?,
        });
        let mut done = 0;
        while let Some(&name) = self.reached.get_index(done) {
            self.function(name)?;
            done += 1;
        }
        for &(name, definition) in &defined {
            if !self.reached.contains(name) && !is_built_in(name) {
                self.outline(name, definition)?;
            }
        }
        self.out.ast.procedures.sort_by_key(|procedure| procedure.entry.span.start);
        self.out.declarations.append(&mut self.statics.0);
        self.out.body.append(&mut self.statics.1);
        self.out.choose_start(entry, self.out.body.len())
    }

    /// Records a function that is not lowered, with the functions that it calls.
    fn outline(&mut self, name: &str, definition: Syntax<'a>) -> Checked<()> {
        let mut spelling = |word: &str| {
            let name = self.spelled(word);
            self.out.ast.name(name).to_owned()
        };
        let function = Function { name: spelling(name), span: definition.part("declarator")?.span() };
        let calls = definition.descendants().filter(|node| node.kind() == "call_expression");
        let callees = calls.filter_map(|call| call.field("function")).map(|callee| spelling(callee.text())).collect();
        self.out.ast.unread.push((function, callees));
        Ok(())
    }
}

//! A program in SSA form, as numbered lines with jumps.

mod listing;
mod why;

use serde_json::{Value, json};

pub(crate) use self::listing::Listing;
use super::json::{self, Refusable};
use super::notes;
use super::page::Page;
use super::text::{Line, Tone};
use crate::flow::{Label, Var};
use crate::insight::ssa::Phi;

impl Listing<'_> {
    /// The program. A label's rows are its φs, in order, and then its block. Under the φs that are `asked` about
    /// stand the reasons for them, in rows without a label.
    pub fn page(&self, asked: impl Fn(Label, usize) -> bool) -> Page {
        let (program, mut page) = (self.program, Page::titled(format!("SSA form, {}", self.ssa.form.name())));
        let digits = program.labels().map(|label| program.number(label)).max().unwrap_or(0).to_string().len();
        let margin = " ".repeat(digits + 2);
        for procedure in &program.procedures {
            page.gap();
            for label in procedure.labels() {
                for (index, phi) in self.ssa.at(label).phis.iter().enumerate() {
                    let line = Line::plain(&margin).and(self.phi(label, phi), Tone::Accent);
                    page.row(line.and(format!("  // from {}", self.sources(phi)), Tone::Faint), Some(label));
                    if asked(label, index) {
                        for (_, text) in self.reasons(label, phi.name.variable) {
                            page.say(format!("{margin}  {text}"), Tone::Changed);
                        }
                    }
                }
                let number = Line::new(format!("{:>digits$}: ", program.number(label)), Tone::Label);
                let line = number.and(self.block(label), Tone::Plain);
                let line = match self.remark(label) {
                    Some(remark) => line.and(format!("  // {remark}"), Tone::Faint),
                    None => line,
                };
                page.row(line, Some(label));
            }
        }
        page.command = Some(format!("ssa FILE --form {}", self.ssa.form.name()));
        page
    }

    /// Why each of some variables has a φ before a label, or has none.
    pub fn why(&self, label: Label, variables: &[Var]) -> Page {
        let mut page = Page::titled("Why");
        for &variable in variables {
            page.gap();
            page.say(self.claim(label, variable), Tone::Strong);
            for (at, text) in self.reasons(label, variable) {
                page.prose(Line::plain(format!("  {text}")), at);
            }
        }
        if variables.is_empty() {
            page.say(format!("No {} stands before {}.", self.phi_sign(), self.program.number(label)), Tone::Strong);
        }
        page
    }

    pub fn why_document(&self, label: Label, variables: &[Var]) -> Refusable<String> {
        let program = self.program;
        let answer = |&variable: &Var| {
            let reason =
                |(at, text): (Option<Label>, String)| json!({ "label": at.map(|at| program.number(at)), "text": text });
            Ok(json!({
                "label": program.number(label),
                "variable": program.name_in(variable, program.owner(label)),
                "claim": self.claim(label, variable),
                "reasons": self.reasons(label, variable).into_iter().map(reason).collect::<Value>(),
            }))
        };
        json::document_with_list(self.fields(), "answers", variables.iter().map(answer))
    }

    pub fn document(&self) -> Refusable<String> {
        let (program, mut fields) = (self.program, self.fields());
        fields["program"] = json!(self.page(|_, _| false).to_string());
        let labels = program.labels_by_number();
        let phis: Vec<(Label, &Phi)> =
            labels.iter().flat_map(|&label| self.ssa.at(label).phis.iter().map(move |phi| (label, phi))).collect();
        let phi = |(label, phi): (Label, &Phi)| {
            let operand = |&(from, name): &(Option<Label>, _)| json!({ "from": from.map(|from| program.number(from)), "name": self.name(name, label) });
            Ok(json!({
                "label": program.number(label),
                "variable": program.name_in(phi.name.variable, program.owner(label)),
                "name": self.name(phi.name, label),
                "operands": phi.operands.iter().map(operand).collect::<Value>(),
            }))
        };
        json::document_with_list(fields, "phis", phis.into_iter().map(phi))
    }

    fn fields(&self) -> Value {
        json!({ "form": self.ssa.form.name(), "notes": notes::json(self.program, &notes::of_program(self.program)) })
    }
}

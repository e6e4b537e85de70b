//! Wilhelm and Seidl's system: a constraint for where the analysis starts, and one for each edge.

use super::Equations;
use crate::flow::{Edge, Label};
use crate::lattice::Polarity;
use crate::report::page::Page;
use crate::report::table::Table;
use crate::report::text::{Line, Tone};
use crate::solver::{Role, Side};
use crate::support::{Arrange, abridged};

/// A lower bound on the fact at a point.
struct Constraint {
    bound: String,
    /// The edge that it comes from, as `(u, statement, v)`.
    cause: String,
}

impl Equations<'_> {
    /// The unknown at a point; for `None`, at the last.
    fn point(&self, point: Option<Label>, is_filled: bool) -> String {
        let program = self.solution.program();
        match point {
            Some(label) => self.unknown(label, Side::Entry, is_filled),
            None if is_filled => self.value(self.solution.end(), program.init(), Side::Entry),
            None => format!("{}[{}]", self.symbol, program.last_point()),
        }
    }

    fn relation(&self) -> String {
        self.notation.spell(match self.solution.rules().sets().map(|sets| sets.members().polarity()) {
            Some(Polarity::May) => "⊇",
            Some(Polarity::Must) => "⊆",
            None => "⊒",
        })
    }

    fn edge_words(&self, edge: Edge) -> String {
        let program = self.solution.program();
        let from = self.units.leader(program, edge.from);
        program.edge_text(from, edge.outcome, &abridged(&program.block_words(from), 60))
    }

    /// What an edge makes of the fact at the point where the analysis comes from.
    fn along(&self, edge: Edge, is_filled: bool) -> Constraint {
        let (flow, program) = (self.solution.flow(), self.solution.program());
        let from = self.units.leader(program, edge.from);
        let (input, words) =
            (self.point(if flow.is_forward() { Some(from) } else { edge.to }, is_filled), self.edge_words(edge));
        // An edge's own effect comes after that of its statement, in the program's order.
        let input = self.across(edge, &input).filter(|_| !flow.is_forward()).unwrap_or(input);
        let bound = match program.call_at(from) {
            Some(call) => {
                let finish = flow.ends_of(call.callee).1;
                let at_finish = self.point(Some(finish), is_filled);
                let returned = if flow.is_forward() { self.effect(finish, at_finish) } else { at_finish };
                format!("leave_{}({input}, {returned})", program.number(call.ends(flow.direction).1))
            }
            None if edge.outcome.is_some() && self.solution.rules().sets().is_none() => format!("⟦{words}⟧({input})"),
            None => self.effect(from, input),
        };
        let bound = self.across(edge, &format!("({bound})")).filter(|_| flow.is_forward()).unwrap_or(bound);
        let [from, to] = [Some(from), edge.to].map(|point| self.units.name_or_end(program, point));
        Constraint { bound, cause: format!("({from}, {words}, {to})") }
    }

    /// What the calls of a procedure pass to the point where the analysis enters it.
    fn entered(&self, start: Label, is_filled: bool) -> Vec<Constraint> {
        let (flow, program) = (self.solution.flow(), self.solution.program());
        let mut constraints = Vec::new();
        for call in program.calls.iter().filter(|call| call.callee == program.owner(start)) {
            for edge in program.outgoing(call.return_label) {
                let input = self.point(if flow.is_forward() { Some(call.label) } else { edge.to }, is_filled);
                let sent = format!("enter_{}({input})", program.number(call.ends(flow.direction).0));
                let bound = if flow.is_forward() { sent } else { self.effect(start, sent) };
                constraints.push(Constraint { bound, ..self.along(edge, false) });
            }
        }
        constraints
    }

    fn constraints(&self, point: Option<Label>, is_filled: bool) -> Vec<Constraint> {
        let (flow, program) = (self.solution.flow(), self.solution.program());
        let mut constraints = Vec::new();
        if point == flow.is_forward().then(|| program.init()) {
            let cause = if flow.is_forward() { "start" } else { "stop" }.to_owned();
            constraints.push(Constraint { bound: self.start(program.init(), Side::Entry, is_filled), cause });
        }
        let mut edges: Vec<Edge> = match (point, flow.is_forward()) {
            (Some(label), true) => program.incoming(label).collect(),
            (None, true) => program.final_edges().collect(),
            (Some(label), false) => self.units.exits(program, label).collect(),
            (None, false) => Vec::new(),
        };
        edges.arrange_by(|edge| (program.number(edge.from), edge.outcome != Some(true)));
        constraints.extend(edges.into_iter().map(|edge| self.along(edge, is_filled)));
        if let Some(label) = point.filter(|&label| matches!(flow.role(label), Role::Start)) {
            constraints.extend(self.entered(label, is_filled));
        }
        constraints
    }

    /// The constraints on some points, and on the last one.
    pub(super) fn point_constraints(&self, points: &[Label]) -> Table {
        let mut table = Table::new("Constraints", ["unknown", "", "bound", "edge"]);
        for point in points.iter().copied().map(Some).chain([None]) {
            for Constraint { bound, cause } in self.constraints(point, false) {
                table.row([self.point(point, false), self.relation(), self.notation.spell(&bound), cause], point);
            }
        }
        table
    }

    /// One point's constraints, with the values filled in; for `None`, the last point's.
    pub fn filled_point(&self, point: Option<Label>) -> Page {
        let program = self.solution.program();

        let mut page = Page::titled(format!("Constraints at point {}", self.units.name_or_end(program, point)));
        let unknown = Line::new(self.point(point, false), Tone::Label);
        for (named, filled) in self.constraints(point, false).into_iter().zip(self.constraints(point, true)) {
            let line = unknown.clone().and(format!(" {} {}", self.relation(), named.bound), Tone::Plain);
            page.prose(line.and(format!("  {}", named.cause), Tone::Faint), None);
            if filled.bound != named.bound {
                page.say(format!("  = {}", filled.bound), Tone::Faint);
            }
        }
        page.prose(unknown.and(format!(" = {}", self.point(point, true)), Tone::Strong), None);
        page
    }
}

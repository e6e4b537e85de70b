//! An analysis by itself: its laws, its lattice, and its operator tables or rules.

mod laws;

use serde_json::{Map, Value, json};

use super::notation::Notation;
use super::page::Page;
use super::results::direction_name;
use super::table::Table;
use super::text::{Line, Tone};
use super::{hasse, json};
use crate::analysis::laws::{Operation, Probe, Tables};
use crate::insight::description::Description;
use crate::lattice::Polarity;
use crate::solver::{Abstract, Law, Members};

/// The most entries of one operator that a page says could be more precise.
const SHARPER_SHOWN: usize = 3;

pub(crate) struct Portrait<'a> {
    pub description: &'a Description<'a>,
    /// The rows and columns of the tables; if there are none, the values that the analysis offers.
    pub chosen: &'a [Abstract],
    pub notation: Notation,
    /// Whether the lattice is drawn. Formats without columns of characters get a table of its edges.
    pub is_drawn: bool,
}

impl Portrait<'_> {
    pub fn page(&self) -> Page {
        let Description { entry, laws, tables, .. } = self.description;
        let mut page = Page::titled("The analysis");
        let heading = format!(" ({}): {}", direction_name(entry.direction), entry.summary);
        page.prose(Line::new(&entry.name, Tone::Strong).and(heading, Tone::Plain), None);
        section(&mut page, "The laws");
        laws.iter().for_each(|(law, verdict)| laws::say(&mut page, *law, verdict, self.notation));
        if tables.is_some() && laws.iter().all(|(law, _)| *law != Law::Sound) {
            page.say("Its values do not say which integers they stand for, so soundness is not tried.", Tone::Plain);
        }
        self.lattice(&mut page);
        if let Some(source) = entry.source.as_ref().filter(|_| tables.is_none()) {
            section(&mut page, "The rules");
            source.text.lines().for_each(|line| page.row(Line::plain(line.replace('\t', "    ")), None));
        } else if let Some(example) = &self.description.example {
            self.rules(&mut page, example);
        }
        self.tables().into_iter().for_each(|table| page.table(table));
        self.sharper(&mut page);
        page
    }

    fn lattice(&self, page: &mut Page) {
        let Description { example, tables, height, .. } = self.description;
        let Some(Probe { program, rules }) = example else {
            page.gap();
            return page.say("It has no transfer functions to show without a program: `trace --equations` prints its equations for one.", Tone::Plain);
        };
        let diagram = rules.hasse(None);
        let is_whole = diagram.as_ref().is_none_or(|diagram| diagram.is_complete);
        section(page, if is_whole { "The lattice" } else { "Part of the lattice" });
        let example = &program.source.text;
        let sentence = match (tables, height, rules.sets()) {
            (Some(_), Some(height), _) => format!("The values of one variable. The height is {height}."),
            (Some(_), None, _) => "The values of one variable. No bound on the height is known.".to_owned(),
            (None, Some(height), Some(_)) => {
                format!("The height is the number of possible members: {height} for `{example}`.")
            }
            (None, Some(height), None) => format!("For `{example}`, the height of the states is {height}."),
            (None, None, _) => "No bound on the height of the states is known.".to_owned(),
        };
        page.say(sentence, Tone::Plain);
        if let Some(diagram) = diagram {
            if tables.is_none() && rules.sets().is_none() {
                page.say("The drawing has only what a state says of one variable.", Tone::Plain);
            }
            page.gap();
            if self.is_drawn {
                hasse::drawing(&diagram, self.notation).into_iter().for_each(|line| page.row(line, None));
            } else {
                let mut edges = Table::new("", ["element", "is just below"]);
                for (low, high) in hasse::covers(&diagram) {
                    edges.row([low, high].map(|at| self.notation.value(&diagram.elements[at])), None);
                }
                page.table(edges);
            }
        }
    }

    fn rules(&self, page: &mut Page, example: &Probe) {
        let Some(members) = example.rules.sets().map(|sets| sets.members()) else { return };
        section(page, "The rules");
        let join = if members.polarity() == Polarity::May { "∪" } else { "∩" };
        let start = self.notation.text(&example.fact(example.rules.start().as_ref()));
        if let Some(written) = members.written() {
            let mut table = Table::new("", ["block", "turns S into"]);
            written.all().into_iter().for_each(|rule| table.row(rule.map(|text| self.notation.spell(text)), None));
            page.table(table);
            page.gap();
        }
        if !members.has_kill_gen() {
            let text = format!("Paths join by {join}. The rules are not of the form (S ∖ kill) ∪ gen.");
            return page.say(self.notation.spell(&text), Tone::Plain);
        }
        page.say(
            self.notation.spell(&format!("Paths join by {join}, and a block turns S into (S ∖ kill) ∪ gen.")),
            Tone::Plain,
        );
        if !members.is_separable() {
            page.say("What it generates depends on S: the table has what it does when S is full.", Tone::Plain);
        }
        page.say(format!("In this example the analysis starts from {start}."), Tone::Plain);
        page.gap();
        page.table(self.kill_gen(example, members));
    }

    fn kill_gen(&self, example: &Probe, members: &dyn Members) -> Table {
        let (program, mut table) = (&example.program, Table::new("", ["label", "block", "kill", "gen"]));
        for label in program.labels() {
            let sets = members.kill_gen(label).map(|set| self.notation.text(&members.fact(&set, &example.view())));
            table.row([program.number(label).to_string(), program.block_text(label)].into_iter().chain(sets), None);
        }
        table
    }

    /// One for each operator, then ⊔ and ∇. The first cell of each header is its symbol.
    fn tables(&self) -> Vec<Table> {
        let Some(tables) = &self.description.tables else { return Vec::new() };
        let (values, notation) = (if self.chosen.is_empty() { &tables.values } else { self.chosen }, self.notation);
        let grid = |title: &str, symbol: &str, entry: &dyn Fn(&Abstract, &Abstract) -> String| {
            let header = [notation.spell(symbol)].into_iter().chain(values.iter().map(|its| notation.value(its)));
            let mut table = Table::new(notation.spell(title), header);
            for left in values {
                table
                    .row([notation.value(left)].into_iter().chain(values.iter().map(|right| entry(left, right))), None);
            }
            table
        };
        let of_operation = |operation: Operation| {
            let entry = |left: &Abstract, right: &Abstract| laws::cell(&tables.entry(operation, left, right), notation);
            grid(&format!("row {} column", operation.symbol()), operation.symbol(), &entry)
        };
        let combined = |title: &str, symbol: &str, combine: fn(&Tables, &Abstract, &Abstract) -> Option<Abstract>| {
            grid(title, symbol, &|left, right| laws::value(combine(tables, left, right).as_ref(), notation))
        };
        let lattice = [
            combined("row ⊔ column", "⊔", Tables::join),
            combined("row ∇ column, where the row is the older value", "∇", Tables::widen),
        ];
        Operation::infix().map(of_operation).chain(lattice).collect()
    }

    fn sharper(&self, page: &mut Page) {
        let all = &self.description.sharper;
        if !all.is_empty() {
            section(page, "Entries that could be more precise, going by the integers tried");
        }
        for entries in all.chunk_by(|a, b| a.operation == b.operation) {
            for entry in entries.iter().take(SHARPER_SHOWN) {
                page.say(laws::sharper(entry, self.notation), Tone::Plain);
            }
            if entries.len() > SHARPER_SHOWN {
                let (more, symbol) = (entries.len() - SHARPER_SHOWN, entries[0].operation.symbol());
                page.say(format!("    and {more} more for {symbol}"), Tone::Faint);
            }
        }
    }

    pub fn document(&self) -> Value {
        let Description { entry, example, height, laws, sharper, .. } = self.description;
        let laws: Map<String, Value> =
            laws.iter().map(|(law, verdict)| (law.name().to_owned(), laws::json(verdict, self.notation))).collect();
        let lattice = example.as_ref().and_then(|example| example.rules.hasse(None)).map(|diagram| {
            let name = |at: usize| self.notation.value(&diagram.elements[at]);
            let covers: Value =
                hasse::covers(&diagram).into_iter().map(|(low, high)| json!([name(low), name(high)])).collect();
            let elements: Value = (0..diagram.elements.len()).map(name).collect();
            json!({ "elements": elements, "covers": covers, "complete": diagram.is_complete })
        });
        let table = |table: &Table| {
            let rows: Value = table.rows.iter().map(|row| json!(row.0)).collect();
            json!({ "title": table.title, "header": table.header, "rows": rows })
        };
        json::document(json!({
            "analysis": entry.name, "direction": direction_name(entry.direction), "notes": [], "laws": laws,
            "height": height, "lattice": lattice, "tables": self.page().tables.iter().map(table).collect::<Value>(),
            "imprecise": sharper.iter().map(|its| laws::sharper(its, self.notation)).collect::<Value>(),
            "text": entry.source.as_ref().map(|source| &source.text),
        }))
    }
}

fn section(page: &mut Page, title: &str) {
    page.gap();
    page.say(title, Tone::Accent);
}

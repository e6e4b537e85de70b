//! Use–definition and definition–use chains, as tables and as JSON.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::json::{self, Refusable};
use super::notes;
use super::page::Page;
use super::results::partial_warning;
use super::table::Table;
use super::text::Tone;
use crate::error::Mistake;
use crate::flow::{Label, Program, Var};
use crate::insight::chains::{Chains, defined, used};
use crate::solver::Side;
use crate::support::{Arrange, abridged};

const BLOCK_WIDTH: usize = 40;

/// A use with its definitions, or a definition with its uses. `None` is the start.
struct Chain {
    label: Option<Label>,
    variable: String,
    others: Vec<Option<Label>>,
}

pub(crate) struct Tables<'a> {
    chains: &'a Chains,
    use_definition: Vec<Chain>,
    definition_use: Vec<Chain>,
}

impl<'a> Tables<'a> {
    /// The chains of the `only` labels, or of all if there are none.
    pub fn new(chains: &'a Chains, only: &[Label]) -> Result<Tables<'a>, Mistake> {
        let program = chains.reaching.program();
        let (labels, links) = match only {
            [] => (program.labels_by_number(), chains.all()?),
            _ => {
                let of = |&label: &Label| chains.definitions_for(label).into_iter().chain(chains.uses_of(label));
                (only.to_vec(), only.iter().flat_map(of).collect())
            }
        };
        type Ends = FxHashMap<(Option<Label>, Var), Vec<Option<Label>>>;
        let (mut definitions, mut uses) = (Ends::default(), Ends::default());
        for link in links {
            definitions.entry((Some(link.used_at), link.variable)).or_default().push(link.definition);
            uses.entry((link.definition, link.variable)).or_default().push(Some(link.used_at));
        }
        let chain = |ends: &Ends, label: Option<Label>, variable: Var, side: Side| {
            let mut others = ends.get(&(label, variable)).cloned().unwrap_or_default();
            others.arrange_by(|other| other.map(|other| program.number(other)));
            others.dedup();
            let scope =
                label.map_or(program.variable(variable).owner.unwrap_or(program.main), |at| side.scope(program, at));
            Chain { label, variable: program.name_in(variable, scope).into_owned(), others }
        };
        let initial = program.scalars().filter(|&variable| only.is_empty() && uses.contains_key(&(None, variable)));
        let mut definition_use: Vec<Chain> = initial.map(|variable| chain(&uses, None, variable, Side::Exit)).collect();
        let mut use_definition = Vec::new();
        for label in labels {
            use_definition
                .extend(used(program, label).into_iter().map(|its| chain(&definitions, Some(label), its, Side::Entry)));
            definition_use
                .extend(defined(program, label).into_iter().map(|its| chain(&uses, Some(label), its, Side::Exit)));
        }
        Ok(Tables { chains, use_definition, definition_use })
    }

    fn program(&self) -> &Program {
        self.chains.reaching.program()
    }

    pub fn page(&self) -> Page {
        let (program, mut page) = (self.program(), Page::titled("Chains"));
        partial_warning(&self.chains.reaching).into_iter().for_each(|warning| page.say(warning, Tone::Bad));
        let number = |label: Option<Label>| label.map_or("?".to_owned(), |label| program.number(label).to_string());
        for (title, [variable, others], chains) in [
            ("Use-definition chains", ["uses", "defined at"], &self.use_definition),
            ("Definition-use chains", ["defines", "used at"], &self.definition_use),
        ] {
            let mut table = Table::new(title, ["label", variable, others, "block"]);
            for chain in chains {
                let block =
                    chain.label.map_or("the start".to_owned(), |at| abridged(&program.block_words(at), BLOCK_WIDTH));
                let others: Vec<String> = chain.others.iter().copied().map(number).collect();
                let others = if others.is_empty() { "∅".to_owned() } else { format!("{{{}}}", others.join(", ")) };
                table.row([number(chain.label), chain.variable.clone(), others, block], chain.label);
            }
            page.table(table);
        }
        if program.variables.iter().any(|variable| variable.is_array && !variable.name.is_empty()) {
            page.say("Arrays have no chains: what they hold is not followed.", Tone::Faint);
        }
        page
    }

    pub fn document(&self) -> Refusable<String> {
        let (program, solution) = (self.program(), &*self.chains.reaching);
        let number = |label: &Option<Label>| json!(label.map(|label| program.number(label)));
        let object = |chain: &Chain, others: &str| json!({ "label": number(&chain.label), "variable": chain.variable, others: chain.others.iter().map(number).collect::<Value>() });
        let fields = json!({
            "converged": solution.converged(),
            "notes": notes::json(program, &notes::of_solutions([solution])),
            "definition-use": self.definition_use.iter().map(|chain| object(chain, "uses")).collect::<Value>(),
        });
        json::document_with_list(
            fields,
            "use-definition",
            self.use_definition.iter().map(|chain| Ok(object(chain, "definitions"))),
        )
    }
}

//! The variables that `check` and `optimize` take to be read once the program has ended.

use crate::analysis::named_variables;
use crate::error::Mistake;
use crate::flow::{Program, Var};
use crate::settings::Settings;

#[derive(Clone)]
pub(crate) struct Outputs {
    pub variables: Vec<Var>,
    /// Whether `--outputs` named them.
    pub are_given: bool,
}

impl Outputs {
    /// Those of `--outputs`, or else all that the program leaves behind. The textbook's `live` then takes none, but
    /// an assignment must not be called dead, or be removed, on a guess.
    pub fn of(program: &Program, settings: &Settings) -> Result<Outputs, Mistake> {
        let variables = match settings.outputs {
            Some(_) => named_variables(program, "--outputs", &settings.outputs)?,
            None => {
                let named = program.globals.iter().filter(|global| global.index() < program.first_cell_variable);
                named.chain(&program.procedure(program.main).results).copied().collect()
            }
        };
        Ok(Outputs { variables, are_given: settings.outputs.is_some() })
    }

    /// Without the temporaries of the lowering.
    pub fn names<'a>(&self, program: &'a Program) -> Vec<&'a str> {
        let variables = self.variables.iter().map(|&variable| program.variable(variable));
        variables.filter(|variable| !variable.hidden).map(|variable| &*variable.name).collect()
    }
}

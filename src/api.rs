//! The library's way in: read a program, solve it, and look at the facts.

use std::str::FromStr;
use std::sync::Arc;

use crate::analysis::{Catalog, named_variables};
use crate::error::{Error, Mistake};
use crate::flow::{Program, Var};
use crate::report::diagnostics::{Severity, render_all};
use crate::report::notation::Notation;
use crate::report::results::Places;
use crate::settings::{Overrides, Settings};
use crate::solver::{Fact, Side, Solution, View};
use crate::support::Control;
use crate::syntax::Source;
use crate::workspace::Document;

/// Runs the `whilescope` command on the process's arguments, with the analyses of `catalog`.
#[cfg(feature = "cli")]
pub fn run(catalog: Catalog) -> std::process::ExitCode {
    // Fails only if the embedding program has installed hooks of its own, which then stay.
    drop(color_eyre::install());
    crate::cli::main(&catalog, std::env::args_os())
}

impl Program {
    /// Reads a program. Its first-line settings are not applied: they are for files. It never reads the disk.
    ///
    /// ```
    /// let error = whilescope::Program::parse("x := (1 +").unwrap_err();
    /// assert!(error.to_string().contains("expected an expression"));
    /// ```
    pub fn parse(text: &str) -> Result<Arc<Program>, Error> {
        Program::parse_with(text, |name| Err(format!("`{name}` cannot be included without a loader")))
    }

    /// Reads a program that may `#include` files. `loader` gives the text for a name, or says why there is none.
    ///
    /// ```
    /// let text = "#include \"size.h\"\nint main(void) { return SIZE; }";
    /// assert!(whilescope::Program::parse_with(text, |_| Ok("#define SIZE 8".to_owned())).is_ok());
    /// assert!(whilescope::Program::parse(text).is_err());
    /// ```
    pub fn parse_with(text: &str, loader: impl Fn(&str) -> Result<String, String>) -> Result<Arc<Program>, Error> {
        let (text, _) = crate::syntax::decode(text.as_bytes())
            .map_err(|problem| Error(Mistake::Unreadable(format!("the program {problem}"))))?;
        let Document { source, program, .. } = Document::read(Source::new("program", text), &loader);
        program.map_err(|errors| Error(Mistake::Unreadable(render_all(&source, Severity::Error, &errors, false))))
    }
}

impl FromStr for Settings {
    type Err = Error;

    /// Reads settings from the flags that the command takes.
    fn from_str(flags: &str) -> Result<Settings, Error> {
        Ok(Overrides::parse(flags).map_err(Error)?.over(&Settings::default()))
    }
}

impl Settings {
    /// The variables that `--inputs` names. Fails if the program lacks one.
    pub fn inputs(&self, program: &Program) -> Result<Vec<Var>, Error> {
        crate::analysis::inputs(program, &self.inputs).map_err(Error)
    }

    /// The variables that `--outputs` names. Fails if the program lacks one.
    pub fn outputs(&self, program: &Program) -> Result<Vec<Var>, Error> {
        named_variables(program, "--outputs", &self.outputs).map_err(Error)
    }
}

impl Catalog {
    /// Adds the analysis that `text` defines, in the notation of `.analysis` files.
    ///
    /// ```
    /// use whilescope::{Catalog, Program};
    ///
    /// let text = "direction forward\nmembers variables\njoin union\nstart {}\n[x := a] = S | {x}";
    /// let catalog = Catalog::default().with_text("written", text)?;
    /// let solution = catalog.solve(&Program::parse("y := x")?, &"-a written".parse()?)?;
    /// assert_eq!(solution.fact_at_end(), "{y}");
    /// # Ok::<(), whilescope::Error>(())
    /// ```
    pub fn with_text(self, name: &str, text: &str) -> Result<Catalog, Error> {
        let source = Arc::new(Source::new(name, text));
        let refusal = |error| Error(Mistake::Unreadable(render_all(&source, Severity::Error, &[error], false)));
        self.with_file(name, Arc::clone(&source)).map_err(refusal)
    }

    /// Solves the analysis that `settings` name.
    ///
    /// ```
    /// use whilescope::{Catalog, Program, Side};
    ///
    /// let program = Program::parse("i := 0; while i < 42 do i := i + 1")?;
    /// let solution = Catalog::default().solve(&program, &"-a interval".parse()?)?;
    /// assert_eq!(solution.fact(2, Side::True).as_deref(), Some("i ↦ [0,41]"));
    /// assert_eq!(solution.fact_at_end(), "i ↦ [42,42]");
    /// # Ok::<(), whilescope::Error>(())
    /// ```
    pub fn solve(&self, program: &Arc<Program>, settings: &Settings) -> Result<Solution, Error> {
        Ok(self.problem(program, settings).map_err(Error)?.solve(&Control::default()))
    }
}

impl Solution {
    /// The fact on one side of a label, joined over its contexts, in the book's notation.
    /// `None` if there is no such label, or it has no such side.
    pub fn fact(&self, label: u32, side: Side) -> Option<String> {
        Some(Notation::default().text(&self.data(label, side)?))
    }

    /// The fact where the program ends, in the book's notation.
    pub fn fact_at_end(&self) -> String {
        Notation::default().text(&self.data_at_end())
    }

    /// As [`fact`](Self::fact), but as data.
    ///
    /// ```
    /// use whilescope::framework::Fact;
    /// use whilescope::{Catalog, Program, Side};
    ///
    /// let program = Program::parse("i := 0; while i < 42 do i := i + 1")?;
    /// let solution = Catalog::default().solve(&program, &"-a interval".parse()?)?;
    /// let Some(Fact::State(state)) = solution.data(2, Side::True) else { unreachable!() };
    /// let numbers = state.items[0].value.numbers().unwrap();
    /// assert!(numbers.contains(&41.into()) && !numbers.contains(&42.into()));
    /// # Ok::<(), whilescope::Error>(())
    /// ```
    pub fn data(&self, label: u32, side: Side) -> Option<Fact> {
        let label = self.program().label_numbered(label)?;
        if !Side::of(self.program(), label).contains(&side) {
            return None;
        }
        Some(self.render(self.state(label, side, None).as_ref(), &self.view(label, side)))
    }

    /// The fact where the program ends, as data.
    pub fn data_at_end(&self) -> Fact {
        self.render(self.end().as_ref(), &View::whole(self.program(), self.program().main))
    }

    /// The document that `analyze --format json` prints. Fails if it would be unreasonably large.
    pub fn to_json(&self) -> Result<String, Error> {
        crate::report::json::solution(self, &Places::all(self)).map_err(Error)
    }
}

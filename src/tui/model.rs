//! What all components read: the text, its program, the settings, the results and the selection.
//! What only one component needs is a field of that component.

use std::path::PathBuf;
use std::sync::Arc;

use super::text::editor::Editor;
pub use super::text::file::{AnalysisFile, Conflict, OpenFile, Origin, Text};
use super::theme::Theme;
use super::typed::Typed;
use crate::analysis::Catalog;
use crate::analysis::system::{Constraint, Solved, System};
use crate::files::{Included, Watcher};
use crate::flow::{Label, ProcedureId, Program, Units, Var};
use crate::insight::check::{Finding, Findings, Verdict};
use crate::insight::compare::Comparison;
use crate::insight::explain::InvalidPath;
use crate::insight::story::Story;
use crate::report::findings;
use crate::report::notation::Notation;
use crate::report::text::{Line, Tone};
use crate::settings::{Overrides, Settings};
use crate::solver::{InstanceId, Side, Solution, View as FactView};
use crate::support::{Arrange, Control, abridged};
use crate::syntax::{Diagnostic, Reading};
use crate::workspace::{Document, Workspace};

/// What the command line asks for.
#[derive(Default)]
pub struct Options {
    pub path: Option<PathBuf>,
    pub overrides: Overrides,
    pub theme: Option<String>,
    pub notation: Notation,
    pub mouse: bool,
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Source,
    Graph,
    Results,
}

#[derive(Default)]
pub struct Results {
    pub workspace: Option<Workspace>,
    pub solution: Option<Arc<Solution>>,
    /// Those of the program and of that solution.
    pub notes: Vec<Diagnostic>,
    /// The solve that is under way. Until it ends, the solution is that of earlier settings.
    pub solving: Option<Arc<Control>>,
    /// Why there is no solution for the current settings.
    pub error: Option<String>,
    /// The previous solution against this one.
    pub change: Option<Arc<Comparison>>,
    /// The solution may be of another version of its analysis, so the next one is not set against it.
    pub is_incomparable: bool,
    pub findings: Option<Arc<Findings>>,
    /// If the text is a system of constraints: the last one that was free of errors, and its solve.
    pub system: Option<Arc<System>>,
    pub solved: Option<Arc<Solved>>,
    /// The unknown of that solve's current step.
    pub stepped_unknown: Option<usize>,
}

impl Results {
    pub fn are_there(&self) -> bool {
        self.solution.is_some() || self.solved.is_some()
    }

    pub fn is_outdated(&self) -> bool {
        self.solving.is_some()
    }
}

/// The selected label, and how the user got there. It belongs to one program.
pub struct Selection {
    pub label: Label,
    pub context: Option<InstanceId>,
    /// The places to come back to.
    pub trail: Vec<(Label, Option<InstanceId>)>,
}

impl Default for Selection {
    fn default() -> Selection {
        Selection { label: Label::new(0), context: None, trail: Vec::new() }
    }
}

/// The variables that the results are confined to; none means all.
#[derive(Default)]
pub struct Filter {
    pub names: Vec<String>,
    pub variables: Vec<Var>,
}

pub struct Model {
    pub catalog: Catalog,
    pub theme: Theme,
    pub notation: Notation,
    pub mouse: bool,
    pub reading: Reading,
    /// From the command line. They hold for every file that is opened.
    pub overrides: Overrides,
    pub folder: Option<PathBuf>,

    pub file: Option<OpenFile>,
    pub analyses: Vec<AnalysisFile>,
    /// The text in the source pane, which is the one that is edited.
    pub shown: Text,
    pub watcher: Option<Watcher>,
    /// The text as it was last parsed.
    pub document: Option<Arc<Document>>,
    /// The files that it includes, as they were found.
    pub included: Vec<Included>,
    /// The last program that was free of errors.
    pub program: Option<Arc<Program>>,
    pub settings: Settings,
    pub results: Results,

    pub units: Units,
    pub selection: Selection,
    /// The path that the current view is about, to light in the graph.
    pub lit_path: Vec<Label>,
    /// If that path enters by one call and leaves by another's return, which only the whole program's drawing shows.
    pub invalid_path: Option<InvalidPath>,
    /// The comparison that the results pane shows, for the other panes to mark.
    pub comparing: Option<Arc<Story>>,
    /// In practice, no pane shows a fact or what is made of one.
    pub hides_facts: bool,
    pub typed: Typed,
    pub focus: Pane,
    pub is_zoomed: bool,
    pub filter: Filter,
    pub search: Option<String>,
    /// Takes the place of the key hints until the next key.
    pub message: Option<Line>,
}

impl Model {
    pub fn new(catalog: Catalog, options: Options, theme: Theme) -> Model {
        Model {
            catalog,
            theme,
            notation: options.notation,
            mouse: options.mouse,
            reading: options.reading,
            settings: options.overrides.over(&Settings::default()),
            overrides: options.overrides,
            folder: options.path.filter(|path| path.is_dir()),
            file: None,
            analyses: Vec::new(),
            shown: Text::Program,
            watcher: None,
            document: None,
            included: Vec::new(),
            program: None,
            results: Results::default(),
            units: Units::default(),
            selection: Selection::default(),
            lit_path: Vec::new(),
            invalid_path: None,
            comparing: None,
            hides_facts: false,
            typed: Typed::default(),
            focus: Pane::Source,
            is_zoomed: false,
            filter: Filter::default(),
            search: None,
            message: None,
        }
    }

    pub fn shows_system(&self) -> bool {
        self.file.as_ref().is_some_and(|file| System::is_file_name(&file.name()))
    }

    /// The constraints of the current step, unless the text has changed since.
    pub fn stepped_constraints(&self) -> &[Constraint] {
        match (&self.results.solved, self.results.stepped_unknown, &self.document) {
            (Some(solved), Some(unknown), Some(document)) if Arc::ptr_eq(&solved.system.source, &document.source) => {
                solved.system.unknowns.get(unknown).map_or(&[], |its| &its.constraints)
            }
            _ => &[],
        }
    }

    pub fn program(&self) -> Result<Arc<Program>, String> {
        if self.shows_system() {
            return Err("that needs a program, and this is a system of constraints".to_owned());
        }
        self.program.clone().ok_or_else(|| "there is no program yet; `e` edits the text, `o` opens another".to_owned())
    }

    /// Whether the text has errors, so that the graph and the results are those of an earlier text.
    pub fn is_broken(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.program.as_ref().is_err_and(|errors| !errors.is_empty()))
    }

    pub fn is_editing(&self) -> bool {
        self.editor().is_some_and(|editor| editor.is_active)
    }

    /// That of the text that is shown.
    pub fn editor(&self) -> Option<&Editor> {
        self.text(self.shown)?.editor.as_ref()
    }

    /// The open texts, the one that is shown first.
    pub fn texts(&self) -> Vec<Text> {
        let mut all: Vec<Text> = (0..self.analyses.len()).map(Text::Analysis).collect();
        all.insert(0, Text::Program);
        all.arrange_by(|&text| text != self.shown);
        all
    }

    pub fn text(&self, text: Text) -> Option<&OpenFile> {
        match text {
            Text::Program => self.file.as_ref(),
            Text::Analysis(index) => self.analyses.get(index).map(|analysis| &analysis.file),
        }
    }

    pub fn text_mut(&mut self, text: Text) -> Option<&mut OpenFile> {
        match text {
            Text::Program => self.file.as_mut(),
            Text::Analysis(index) => self.analyses.get_mut(index).map(|analysis| &mut analysis.file),
        }
    }

    pub fn first_unsaved(&self) -> Option<Text> {
        self.texts().into_iter().find(|&text| self.text(text).is_some_and(OpenFile::is_unsaved))
    }

    pub fn analysis(&self, text: Text) -> Option<&AnalysisFile> {
        let Text::Analysis(index) = text else { return None };
        self.analyses.get(index)
    }

    pub fn analysis_named(&self, name: &str) -> Option<Text> {
        self.analyses.iter().position(|analysis| analysis.name == name).map(Text::Analysis)
    }

    /// The file of the analysis that the settings name, if it has one.
    pub fn chosen_analysis(&self) -> Option<&AnalysisFile> {
        self.analysis(self.analysis_named(&self.settings.analysis)?)
    }

    /// The name and the summary of each analysis file that has no version that runs, and so is not in the catalog.
    pub fn broken_analyses(&self) -> impl Iterator<Item = (&String, String)> {
        let broken = self.analyses.iter().filter(|analysis| self.catalog.entry(&analysis.name).is_err());
        broken.filter_map(|analysis| Some((&analysis.name, format!("✗ {}", analysis.mistake_in_words()?))))
    }

    pub fn solution(&self) -> Result<Arc<Solution>, String> {
        self.program()?;
        self.results
            .solution
            .clone()
            .ok_or_else(|| self.results.error.clone().unwrap_or_else(|| "the solver has not finished yet".to_owned()))
    }

    /// The solution, if it is that of the current settings and may be seen.
    pub fn solution_shown(&self) -> Option<&Solution> {
        if self.results.is_outdated() || self.hides_facts { None } else { self.results.solution.as_deref() }
    }

    /// The number that the selected label goes by.
    pub fn selected_number(&self) -> u32 {
        self.program.as_ref().map_or(0, |program| program.number(self.selection.label))
    }

    /// The open file's name, without its folder and its ending.
    pub fn stem(&self) -> String {
        let stem = self.file.as_ref().and_then(|file| file.namesake().file_stem());
        stem.unwrap_or_default().to_string_lossy().replace(' ', "-")
    }

    /// The instance of a procedure that lies on the chosen context's chain of calls.
    pub fn context_of(&self, procedure: ProcedureId) -> Option<InstanceId> {
        let (chosen, solution) = self.selection.context.zip(self.results.solution.as_ref())?;
        let is_its = |instance: &InstanceId| solution.procedure_of(*instance) == procedure;
        Some(chosen)
            .filter(is_its)
            .or_else(|| solution.call_stack(chosen).into_iter().map(|(_, instance)| instance).rfind(is_its))
    }

    /// ` in [9,4]`, while one context is chosen.
    pub fn context_title(&self) -> Line {
        let (Some(solution), Some(context)) = (&self.results.solution, self.selection.context) else {
            return Line::default();
        };
        Line::new(format!(" in {}", abridged(&self.notation.context(solution, context), 40)), Tone::Accent)
    }

    /// The findings at a label that need attention.
    pub fn findings_at(&self, label: Label) -> impl Iterator<Item = &Finding> {
        let found = self.results.findings.as_ref().zip(self.program.as_ref()).map_or(&[][..], |(found, program)| {
            &found.list[found
                .list
                .partition_point(|finding| program.text_position(finding.label) < program.text_position(label))..]
        });
        found
            .iter()
            .take_while(move |finding| finding.label == label)
            .filter(|finding| finding.verdict >= Verdict::Warning && !self.hides_facts)
    }

    pub fn mark_at(&self, label: Label) -> Option<(&'static str, Tone)> {
        findings::mark(self.findings_at(label).map(|finding| finding.verdict).max()?)
    }

    /// The variables that the facts at a label lead with.
    pub fn leading_variables(&self, program: &Program, label: Label) -> Vec<Var> {
        if self.filter.names.is_empty() {
            program.leading_at(&[self.selection.label, label])
        } else {
            self.filter.variables.clone()
        }
    }

    pub fn view_of<'a>(
        &self,
        solution: &'a Solution,
        label: Label,
        side: Side,
        leading: &'a [Var],
        limit: usize,
    ) -> FactView<'a> {
        FactView { leading, only_leading: !self.filter.names.is_empty(), limit, ..solution.view(label, side) }
    }

    /// Finds the variables that the filter names in the current program.
    pub fn resolve_filter(&mut self) {
        let Some(program) = &self.program else { return };
        self.filter.variables.clear();
        for name in &self.filter.names {
            let name = name.trim_start_matches("::");
            let named = program.scalars().filter(|&variable| *program.variable(variable).name == *name);
            self.filter.variables.extend(named);
        }
    }
}

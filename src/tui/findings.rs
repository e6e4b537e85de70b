//! Checks and optimisations in the explorer.

use std::sync::Arc;

use super::app::{App, Done};
use super::dialog::callback;
use super::pages::Follows;
use super::worker::Lane;
use crate::flow::Label;
use crate::insight::check::{Finding, Verdict, check};
use crate::insight::optimize::{Pass, optimize};
use crate::report::findings;
use crate::report::text::Tone;

pub(super) const OPTIMISED: &str = "Optimised";
/// On a larger program the marks wait until the list is asked for, since they take several solves.
const MARKED_UNASKED: usize = 5000;

impl App {
    /// Brings the marks up to date with the settings.
    pub fn find_marks(&mut self) {
        let is_wanted = |workspace: &crate::workspace::Workspace| {
            workspace.program.blocks.len() <= MARKED_UNASKED || self.page_name() == Some("Checks")
        };
        let (workspace, settings) = (self.results.workspace.clone().filter(is_wanted), self.settings.clone());
        self.workers.discard(self.results.findings.take());
        let Some(workspace) = workspace else { return self.workers.cancel(Lane::Check) };
        self.workers.start(Lane::Check, move |reporter| {
            let found = check(&workspace, &settings, false, &reporter.control)
                .ok()
                .filter(|found| !found.is_partial)
                .map(Arc::new);
            reporter.report(|app| app.results.findings = found);
        });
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
            .filter(|finding| finding.verdict >= Verdict::Warning)
    }

    pub fn mark_at(&self, label: Label) -> Option<(&'static str, Tone)> {
        findings::mark(self.findings_at(label).map(|finding| finding.verdict).max()?)
    }

    pub fn show_checks(&mut self) -> Done {
        self.toggle_page("Checks", Follows::Nothing, |from, control| {
            Ok(findings::page(&from.solution, &check(&from.workspace, &from.settings, false, control)?))
        })?;
        if self.results.findings.is_none() {
            self.find_marks();
        }
        Ok(())
    }

    /// The page's position has a bit for each pass that is turned off.
    pub fn show_optimised(&mut self) -> Done {
        self.toggle_page(OPTIMISED, Follows::Position, |from, control| {
            let passes: Vec<Pass> =
                Pass::ALL.iter().copied().filter(|&pass| from.position >> pass as usize & 1 == 0).collect();
            Ok(findings::optimisation(
                &from.workspace.program,
                &optimize(&from.workspace, &from.settings, &passes, control)?,
                &passes,
            ))
        })
    }

    pub fn toggle_pass(&mut self, pass: Pass) -> Done {
        self.move_position(|off| off ^ 1 << pass as usize)
    }

    /// The optimised text, and a name for it.
    fn optimised(&self) -> Result<(String, String), String> {
        let text = self
            .page()
            .filter(|_| self.workers.running(Lane::View).is_none())
            .and_then(|page| page.program.clone())
            .ok_or("there is no optimised program yet")?;
        Ok((text, format!("{}-optimised.while", self.stem())))
    }

    pub fn open_optimised(&mut self) -> Done {
        let (text, name) = self.optimised()?;
        let open = callback(move |app| {
            app.open_text(&name, &text, Default::default());
            Ok(())
        });
        self.after_saving("open the result", open)
    }

    pub fn save_optimised(&mut self) -> Done {
        let (text, name) = self.optimised()?;
        self.write_out(&name, text)
    }
}

//! Exporting what is shown: to a file, or through the terminal to the clipboard.

use std::path::Path;
use std::sync::Arc;

use super::app::{App, Done, Pane, Request, View};
use super::dialog::{Item, callback};
use super::solving::Baseline;
use super::worker::Lane;
use crate::files;
use crate::report::export::{self, Format};
use crate::report::results::Places;
use crate::report::{comparison, json, notes, page::Page};
use crate::settings::{Settings, quoted};

/// Terminals drop or cut a longer sequence.
const LARGEST_COPY: usize = 100_000;
/// More labels times variables than this are left to the commands.
const LARGEST_EXPORT: usize = 5_000_000;

type Make = Arc<dyn Fn() -> Result<String, String> + Send + Sync>;

impl App {
    /// The open file's name, without its folder and its ending.
    pub fn stem(&self) -> String {
        self.file
            .as_ref()
            .and_then(|file| Path::new(&file.name).file_stem())
            .map_or_else(String::new, |stem| stem.to_string_lossy().replace(' ', "-"))
    }

    pub fn write_out(&mut self, suggestion: &str, text: String) -> Done {
        self.ask_for_path("Write to", suggestion, move |app, path| app.write_text(path, &text))
    }

    fn write_text(&mut self, path: &Path, text: &str) -> Done {
        files::save(path, text.as_bytes())?;
        self.say(format!("wrote {}", files::name(path)));
        Ok(())
    }

    fn copy(&mut self, text: String, what: &str) -> Done {
        if text.len() > LARGEST_COPY {
            return Err("that is too large for a terminal's clipboard; write it to a file".to_owned());
        }
        self.say(format!("copied {what}"));
        self.request(Request::Copy(text))
    }

    fn command_line(&self) -> String {
        let file = quoted(self.file.as_ref().map_or("", |file| &file.name));
        let base = self
            .document
            .as_ref()
            .map_or_else(Settings::default, |document| document.defaults.over(&Settings::default()));
        let flags =
            |settings: &Settings| settings.flags_from(&base).iter().map(|flag| format!(" {flag}")).collect::<String>();
        match (&self.view, &self.results.compared) {
            (View::Compare(Baseline::Observed), _) => {
                format!("whilescope compare {file}{} --against observed", flags(&self.settings))
            }
            (View::Compare(_), Some([Some(left), Some(right)])) => format!(
                "whilescope compare {file}{} --against {}",
                flags(left),
                quoted(&right.flags_from(left).join(" "))
            ),
            _ => format!(
                "whilescope {}",
                self.page_command().replace("FILE", &format!("{file}{}", flags(&self.settings)))
            ),
        }
    }

    /// The command that prints what the results pane shows, with `FILE` for the file and its settings.
    fn page_command(&self) -> String {
        let label = self.program.as_ref().map_or(0, |program| program.number(self.selection.label));
        match (self.page_name(), self.page().and_then(|page| page.command.clone())) {
            (_, Some(command)) => command,
            (Some("Solver"), _) => "trace FILE".to_owned(),
            (Some("Equations"), _) => "trace FILE --equations".to_owned(),
            (Some("Equation"), _) => format!("trace FILE --equations --at {label}"),
            (Some("Paths"), _) => format!("trace FILE --solver mvp --at {label}"),
            (Some("Strategies"), _) => "trace FILE --strategies".to_owned(),
            (Some("Sweep over k"), _) => "compare FILE --sweep".to_owned(),
            (Some("Call graph"), _) => "graph FILE --calls".to_owned(),
            (Some("Checks"), _) => format!("check FILE -a {} --all", self.settings.analysis),
            (Some("Run"), _) => "run FILE".to_owned(),
            _ => "FILE".to_owned(),
        }
    }

    pub fn export(&mut self) -> Done {
        let (solution, notation, command) = (self.solution()?, self.notation, self.command_line());
        let (page, compared) = (
            self.page().cloned(),
            self.results.comparison.clone().and_then(Result::ok).filter(|_| matches!(self.view, View::Compare(_))),
        );
        let names = self.results.compared.as_ref().map_or_else(Default::default, comparison::column_names);
        let is_large = solution.program().blocks.len() * solution.program().variables.len() > LARGEST_EXPORT;
        let what = page.as_ref().map_or(if compared.is_some() { "comparison" } else { "results" }.to_owned(), |page| {
            page.title.to_lowercase()
        });
        let mut offers: Vec<(String, Format, Make)> = Vec::new();
        for &format in &Format::ALL[..4] {
            let (solution, page, compared, names) =
                (Arc::clone(&solution), page.clone(), compared.clone(), names.clone());
            let make = move || match (&page, &compared) {
                (Some(page), _) => {
                    let page = Page::clone(page).with_notes(solution.program(), notes::of_solutions([&*solution]));
                    Ok(format.page(&page).unwrap_or_default())
                }
                _ if is_large => Err("this is too large to export here; the commands can print part of it".to_owned()),
                (_, Some(compared)) if format == Format::Json => comparison::document(compared, &names),
                (_, Some(compared)) => {
                    Ok(format.page(&comparison::page(compared, &names, notation)).unwrap_or_default())
                }
                _ if format == Format::Json => json::solution(&solution, &Places::all(&solution)),
                _ => {
                    Ok(format.page(&export::results(&solution, &Places::all(&solution), notation)).unwrap_or_default())
                }
            };
            offers.push((what.clone(), format, Arc::new(make)));
        }
        for (&format, has_facts) in [false, true]
            .into_iter()
            .flat_map(|has_facts| Format::ALL[4..].iter().map(move |format| (format, has_facts)))
        {
            let solution = Arc::clone(&solution);
            let make = move || Ok(format.graph(solution.program(), has_facts.then_some(&solution)).unwrap_or_default());
            offers.push((if has_facts { "graph with facts" } else { "graph" }.to_owned(), format, Arc::new(make)));
        }
        offers.rotate_left(if self.focus == Pane::Graph { 4 } else { 0 });
        let mut items: Vec<Item> = offers
            .into_iter()
            .map(|(what, format, make)| {
                Item::new(format!("{what} as {}", format.name()), "", move |app| app.deliver(format, Arc::clone(&make)))
            })
            .collect();
        items.push(Item::new("command line", command.clone(), move |app| app.copy(command.clone(), &command)));
        self.pick("Export", items)
    }

    /// Asks where the export goes before it is made: a question that came later could take other keys.
    fn deliver(&mut self, format: Format, make: Make) -> Done {
        let make_for_file = Arc::clone(&make);
        let to_file = callback(move |app| {
            let make = Arc::clone(&make_for_file);
            app.ask_for_path("Write to", &format!("{}.{}", app.stem(), format.extension()), move |app, path| {
                let path = path.to_owned();
                app.make_then(Arc::clone(&make), move |app, text| app.write_text(&path, &format.for_file(text)))
            })
        });
        let to_clipboard =
            callback(move |app| app.make_then(Arc::clone(&make), move |app, text| app.copy(text, format.name())));
        let answers = vec![('f', "to a file".to_owned(), to_file), ('c', "to the clipboard".to_owned(), to_clipboard)];
        self.ask(format!("Export as {}:", format.name()), answers)
    }

    fn make_then(&mut self, make: Make, then: impl FnOnce(&mut App, String) -> Done + Send + 'static) -> Done {
        if self.workers.running(Lane::Export).is_some() {
            return Err("the last export is still being made".to_owned());
        }
        self.say("exporting…");
        self.workers.start(Lane::Export, move |reporter| {
            let made = make();
            reporter.report(move |app| {
                let done = made.and_then(|text| then(app, text));
                app.report(done);
            });
        });
        Ok(())
    }
}

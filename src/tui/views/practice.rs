//! Practice: the facts are hidden in every pane, and each one that is typed is marked at once.

use super::page::{self, Follows, Materials, PageView, Subject};
use crate::flow::{Label, Units};
use crate::insight::grade::{Cell, Mark, Marked, Reader, Sheet, Verdict, mark};
use crate::report::marking::{Marking, score};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::report::text::{Line, Tone};
use crate::solver::Side;
use crate::support::{Control, abridged};
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint};
use crate::tui::dialogs::prompt::prompt;
use crate::tui::model::Model;
use crate::tui::navigate;
use crate::tui::typed::Typed;

actions! { ACTIONS:
    Views => {
        PRACTISE: ["Q"], "practise", "Hide the facts, and have those that you type marked", toggle;
    }
}

actions! { KEYS:
    Mode("In practice") => {
        TYPE_ENTRY: ["i"], "type the entry", "Type the fact at the selected label's entry", |cx| ask(cx, Side::Entry);
        TYPE_EXIT: ["o"], "type the exit", "Type the fact at its exit", |cx| ask(cx, Side::Exit);
        TELL: ["y"], "tell me", "Show the right facts here and the reasons, or hide them", tell;
    }
}

#[derive(Clone)]
struct Practice {
    typed: Typed,
    /// The label whose facts were asked for.
    told: Option<Label>,
}

fn toggle(cx: &mut Context) -> Done {
    if !cx.model.hides_facts {
        Reader::new(&*cx.model.solution()?)?;
    }
    page::toggle(cx, Practice { typed: cx.model.typed.clone(), told: None })
}

/// Facts are asked for by block while blocks are shown, and else by label.
fn asked(shown: Units) -> Units {
    if shown == Units::Blocks { Units::Blocks } else { Units::Labels }
}

fn ask(cx: &mut Context, side: Side) -> Done {
    let (solution, units, label) = (cx.model.solution()?, asked(cx.model.units), cx.model.selection.label);
    let (first, last) = units.ends(solution.program(), label);
    let cell = Cell { label: if side == Side::Entry { first } else { last }, side };
    let name = units.name(solution.program(), label);
    let title = format!("The {} of {name}: {}", side.name(), Reader::new(&solution)?.example());
    let text = cx.model.typed.answer(&solution).cells.remove(&cell).map(|written| written.text).unwrap_or_default();
    prompt(cx, &title, &text, move |cx, text| {
        if !text.trim().is_empty() {
            Reader::new(&solution)?.read(cell, text)?;
        }
        cx.model.typed.set(&solution, cell, text.trim());
        cx.update(|view: &mut PageView<Practice>, cx| {
            view.subject = Practice { typed: cx.model.typed.clone(), told: None };
            view.outdate();
        });
        Ok(())
    })
}

fn tell(cx: &mut Context) -> Done {
    cx.update(|view: &mut PageView<Practice>, cx| {
        let here = Some(cx.model.selection.label);
        view.subject.told = if view.subject.told == here { None } else { here };
        view.outdate();
    });
    Ok(())
}

impl Subject for Practice {
    const TITLE: &str = "Practice";
    const FOLLOWS: Follows = Follows::Selection;
    const KEYS: &[Action] = KEYS;
    const HIDES_FACTS: bool = true;
    const HINTS: &[Hint] = &[
        (&[TYPE_ENTRY], "entry"),
        (&[TYPE_EXIT], "exit"),
        (&[navigate::DOWN, navigate::UP], "move"),
        (&[TELL], "tell me"),
        (&[navigate::BACK], "leave"),
    ];

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        let (reader, program) = (Reader::new(&from.solution)?, from.solution.program());
        if !from.solution.converged() {
            return Err("the solve was cut short, so nothing can be marked".to_owned());
        }
        let (units, sheet) = (asked(from.units), Sheet::new(program, from.units == Units::Blocks));
        let marked = mark(&reader, &sheet, &self.typed.answer(&from.solution));
        let Materials { workspace, settings, notation, .. } = from;
        let reasons = Default::default();
        let marking =
            Marking { reader: &reader, sheet: &sheet, workspace, settings, notation: *notation, control, reasons };
        let mut page = Page::titled(Self::TITLE);
        page.say(score(&marked), if marked.is_all_right() { Tone::Good } else { Tone::Strong });
        marking.solves(&marked).into_iter().for_each(|text| page.say(text, Tone::Accent));
        page.gap();
        let heading = Line::new(format!("{} ", units.name(program, from.label)), Tone::Label);
        let statements: Vec<String> =
            units.statements(program, from.label).map(|label| program.block_words(label)).collect();
        page.prose(heading.and(abridged(&statements.join("; "), 200), Tone::Strong), None);
        let extent = units.extent(program, from.label);
        let here: Vec<&Mark> = marked.marks.iter().filter(|mark| extent.contains(&mark.cell.label.index())).collect();
        let has_mistake = here.iter().any(|mark| mark.verdict.is_wrong());
        for mark in here {
            page.prose(Line::new(format!("  {:<7}", mark.cell.side.name()), Tone::Faint).then(shown(mark)), None);
            if !matches!(mark.verdict, Verdict::Right | Verdict::Missing) {
                let (verdict, tone) = marking.verdict(&marked, mark);
                page.say(format!("    {verdict}"), tone);
            }
            // Who asks about a mistake is not told the other fact as well.
            if self.told == Some(from.label) && (mark.verdict.is_wrong() || !has_mistake) {
                marking.correct(&mut page, mark);
            }
        }
        marked.notes.iter().for_each(|(_, note)| page.say(format!("Note: {note}"), Tone::Faint));
        so_far(&mut page, &sheet, &marked);
        Ok(page)
    }

    fn command(&self, file: &str, model: &Model) -> String {
        format!("analyze {file} --blank{}", asked(model.units).flag())
    }
}

fn shown(mark: &Mark) -> Line {
    let Some(written) = &mark.written else { return Line::new("?", Tone::Faint) };
    let (sign, tone) = if mark.verdict == Verdict::Right { ("✓ ", Tone::Good) } else { ("✗ ", Tone::Bad) };
    Line::new(sign, tone).and(&written.text, Tone::Plain)
}

/// The rows in which something has been typed.
fn so_far(page: &mut Page, sheet: &Sheet, marked: &Marked) {
    let mut table = Table::new("So far", [sheet.noun(), "entry", "exit"]);
    for row in marked.marks.chunks(2).filter(|row| row.iter().any(|mark| mark.written.is_some())) {
        let (label, cells) = (row[0].cell.label, row.iter().map(|mark| shown(mark).to_string()));
        table.row([sheet.rows[row[0].row].name.clone()].into_iter().chain(cells), Some(label));
    }
    if !table.rows.is_empty() {
        page.table(table);
    }
}

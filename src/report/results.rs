//! A solution as text: what `analyze` prints, and the rows that the results pane is made of.

use std::io::{self, Write};

use super::heaps::{headed, side_by_side};
use super::notation::{Notation, STATES_SHOWN};
use super::text::{Line, Tone};
use super::transcript::Transcript;
use super::units::{Aspect, Unit, block_heading, point_edges};
use crate::analysis::Entry;
use crate::flow::{Direction, Label, Units};
use crate::settings::{Key, Settings, Widening};
use crate::solver::{Fact, InstanceId, Side, Solution, State, Status, View};
use crate::support::{abridged, counted};

/// The most variables or members of one fact, when all labels are printed.
const MEMBERS_SHOWN: usize = 100;
const CONTEXTS_SHOWN: usize = 50;
const TEXT_WIDTH: usize = 110;

/// Which places a report covers.
#[derive(Clone, Debug)]
pub(crate) struct Places {
    pub units: Units,
    /// The leader of each unit.
    pub labels: Vec<Label>,
    pub end: bool,
    /// They were asked for by name, so their facts are given in full.
    pub are_named: bool,
}

impl Places {
    pub fn all(solution: &Solution) -> Places {
        Places::by(Units::Labels, solution)
    }

    pub fn by(units: Units, solution: &Solution) -> Places {
        Places { units, labels: units.all(solution.program()), end: true, are_named: false }
    }
}

pub(crate) fn direction_name(direction: Direction) -> &'static str {
    if direction == Direction::Forward { "forward" } else { "backward" }
}

/// `interval (forward)   k=1   widening on`, and whatever else is not at its default. The direction
/// is left out if it would make the line wider than `room`.
pub(crate) fn settings_line(entry: &Entry, settings: &Settings, room: usize) -> Line {
    let mut line = Line::default();
    let mut add = |key: Key, text: String| match entry.inactive(key, settings) {
        Some(_) => line.push(format!("  {text} (inactive)"), Tone::Faint),
        None => line.push(format!("  {text}"), Tone::Accent),
    };
    add(Key::Context, settings.context_text());
    add(Key::Widening, format!("widening {}", settings.widening.name()));
    let shown = Settings {
        analysis: settings.analysis.clone(),
        k: settings.k,
        contexts: settings.contexts,
        widening: Widening::On,
        ..Settings::default()
    };
    for setting in crate::settings::SETTINGS
        .iter()
        .filter(|setting| setting.key != Key::Widening && (setting.get)(settings) != (setting.get)(&shown))
    {
        add(setting.key, format!("{} {}", setting.name, abridged(&(setting.get)(settings), 30)));
    }
    let (name, direction) = (Line::new(&entry.name, Tone::Strong), format!(" ({})", direction_name(entry.direction)));
    let fits = name.width() + direction.len() + line.width() <= room;
    name.and(if fits { &direction } else { "" }, Tone::Faint).then(line)
}

/// What to say of a solve that was cut short.
pub(crate) fn partial_warning(solution: &Solution) -> Option<String> {
    let cause = if solution.status == Status::TooLarge {
        "a fact grew too large, and the budget ran out"
    } else {
        "the budget ran out"
    };
    (!solution.converged()).then(|| {
        format!("not converged: {cause} after {}; these facts are partial", counted(solution.steps as usize, "step"))
    })
}

/// Why the facts of a user's analysis may be false.
pub(crate) fn flaw_warning(solution: &Solution) -> Option<String> {
    let law = solution.problem.flaw.as_ref()?.law.name();
    Some(format!("not {law}: the analysis breaks that law, so these facts may be false; `describe` shows how"))
}

/// All that a reader of the facts must be warned of.
pub(crate) fn warning(solution: &Solution) -> Option<String> {
    [flaw_warning(solution), partial_warning(solution)].into_iter().flatten().reduce(|a, b| format!("{a}; {b}"))
}

/// The sides of a label that say something: a test's branches only if they differ from its exit.
pub(crate) fn telling_sides(
    solution: &Solution,
    label: Label,
    context: Option<InstanceId>,
) -> Vec<(Side, Option<State>)> {
    let mut sides: Vec<_> =
        Side::of(solution.program(), label).iter().map(|&side| (side, solution.state(label, side, context))).collect();
    if let [entry, exit, on_true, on_false] = &sides[..] {
        if exit.1 == on_true.1 && exit.1 == on_false.1 {
            sides.truncate(2);
        } else if entry.1 == exit.1 && solution.rules().sets().is_none() {
            sides.remove(1);
        }
    }
    sides
}

/// A fact for text, in which a set of states or graphs is never listed beyond [`STATES_SHOWN`].
pub(crate) fn shown_fact(solution: &Solution, state: Option<&State>, view: &View<'_>) -> Fact {
    solution.render_within(state, view, STATES_SHOWN)
}

/// `lines`, the first after `heading` and the others indented to match.
pub(crate) fn under(heading: Line, lines: Vec<Line>) -> impl Iterator<Item = Line> {
    let indent = Line::plain(" ".repeat(heading.width()));
    lines
        .into_iter()
        .enumerate()
        .map(move |(index, line)| if index == 0 { heading.clone() } else { indent.clone() }.then(line))
}

struct Printer<'a> {
    solution: &'a Solution,
    units: Units,
    notation: Notation,
    transcript: Transcript,
    limit: usize,
    out: &'a mut dyn Write,
}

pub(crate) fn write(
    out: &mut dyn Write,
    solution: &Solution,
    heading: &Line,
    places: &Places,
    notation: Notation,
) -> io::Result<()> {
    let program = solution.program();
    let limit = if places.are_named { usize::MAX } else { MEMBERS_SHOWN };
    let mut printer =
        Printer { solution, units: places.units, notation, transcript: Transcript::new(notation), limit, out };
    writeln!(printer.out, "{heading}")?;
    warning(solution).map_or(Ok(()), |warning| writeln!(printer.out, "{warning}"))?;
    if let Some(writer) = super::pointers::Writer::of(solution, notation) {
        return write!(printer.out, "\n{}", writer.page(places.are_named.then_some(&places.labels)));
    } else if solution.is_whole_program() {
        return write!(printer.out, "\n{}", super::calls::page(program, Some(solution), notation));
    }
    let mut procedure = None;
    for &label in &places.labels {
        if procedure.replace(program.owner(label)) != procedure {
            let never = if program.call_graph.is_called(program.owner(label)) { "" } else { " (never called)" };
            let title = Line::plain(format!("in {}{never}:", program.procedure(program.owner(label)).title()));
            if program.procedures.len() > 1 { writeln!(printer.out, "\n{title}")? } else { writeln!(printer.out)? }
        }
        printer.label(label, places.are_named)?;
    }
    if places.end {
        let end = solution.end();
        writeln!(printer.out)?;
        let name = format!("{:>3}  ", places.units.name_or_end(program, None));
        printer.fact(&name, end.as_ref(), View::whole(program, program.main))?;
        printer.remarks(None, end)?;
    }
    Ok(())
}

impl Printer<'_> {
    fn label(&mut self, label: Label, is_named: bool) -> io::Result<()> {
        let solution = self.solution;
        self.heading(label)?;
        self.sides(label, None, "     ")?;
        if let Some(truth) = solution.truth_at(label, None) {
            writeln!(self.out, "     test   {}", truth.name())?;
        }
        let contexts: Vec<InstanceId> = solution.contexts(label).collect();
        for &context in contexts.iter().take(CONTEXTS_SHOWN).filter(|_| contexts.len() > 1) {
            writeln!(self.out, "     in {}", abridged(&self.notation.context(solution, context), 100))?;
            self.sides(label, Some(context), "       ")?;
        }
        if contexts.len() > CONTEXTS_SHOWN {
            writeln!(self.out, "     and {} more contexts", contexts.len() - CONTEXTS_SHOWN)?;
        }
        let entry = solution.state(label, Side::Entry, None);
        for (name, part) in entry.iter().flat_map(|state| solution.rules().partitions(state)) {
            writeln!(self.out, "     where {name}")?;
            self.fact("       entry  ", Some(&part), solution.view(label, Side::Entry))?;
        }
        if is_named
            || matches!(
                solution.render(entry.as_ref(), &View { limit: 0, ..solution.view(label, Side::Entry) }),
                Fact::Shapes(_)
            )
        {
            self.remarks(Some(label), entry)
        } else {
            Ok(())
        }
    }

    /// What a unit is made of.
    fn heading(&mut self, leader: Label) -> io::Result<()> {
        let program = self.solution.program();
        if self.units == Units::Blocks {
            writeln!(self.out, "{}", Line::plain(self.notation.spell(&block_heading(program, leader))))?;
        }
        for label in self.units.statements(program, leader) {
            let text = match self.units {
                Units::Points => self.notation.spell(&point_edges(program, label, &program.block_text(label))),
                _ => abridged(&program.block_text(label), 200),
            };
            writeln!(self.out, "{}", Line::plain(format!("{:>3}  {text}", program.number(label))))?;
        }
        Ok(())
    }

    fn remarks(&mut self, label: Option<Label>, state: Option<State>) -> io::Result<()> {
        let remarks = state
            .filter(|_| self.solution.converged())
            .map_or_else(Vec::new, |state| self.solution.rules().remarks(label, &state));
        remarks.iter().try_for_each(|remark| writeln!(self.out, "     {}", Line::plain(self.notation.spell(remark))))
    }

    fn sides(&mut self, label: Label, context: Option<InstanceId>, indent: &str) -> io::Result<()> {
        let (unit, limit) = (Unit { solution: self.solution, units: self.units, label }, self.limit);
        // GEN and KILL are the same in every context.
        for aspect in unit.aspects(context).into_iter().filter(|its| context.is_none() || matches!(its, Aspect::At(_)))
        {
            if let Some(fact) = unit.fact(aspect, context, |view| View { limit, ..view }) {
                self.lines(&format!("{indent}{:<7}", aspect.name(self.units)), fact)?;
            }
        }
        Ok(())
    }

    fn fact(&mut self, heading: &str, state: Option<&State>, view: View<'_>) -> io::Result<()> {
        self.lines(heading, shown_fact(self.solution, state, &View { limit: self.limit, ..view }))
    }

    fn lines(&mut self, heading: &str, fact: Fact) -> io::Result<()> {
        let width = TEXT_WIDTH - heading.len();
        let lines = match &fact {
            Fact::Shapes(heaps) => {
                let drawings = heaps
                    .items
                    .iter()
                    .enumerate()
                    .map(|(index, heap)| headed(format!("graph {} of {}", index + 1, heaps.total), heap));
                side_by_side(drawings, width).iter().map(Line::to_string).collect()
            }
            _ => self.transcript.phrase(fact).texts(width),
        };
        let (mut text, indent) = (String::new(), " ".repeat(heading.len()));
        for (index, line) in lines.iter().enumerate() {
            let start = if index == 0 { heading } else { &indent };
            text.extend([if line.is_empty() { start.trim_end() } else { start }, line, "\n"]);
        }
        self.out.write_all(text.as_bytes())
    }
}

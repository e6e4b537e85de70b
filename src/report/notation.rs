//! Facts in the book's notation.

use unicode_width::UnicodeWidthStr;

use super::text::{Line, Tone};
use crate::flow::Program;
use crate::solver::{
    Binding, Bindings, Context, Fact, Heap, Holder, InstanceId, Listing, Member, Solution, Valuation, View,
};

/// The most states or graphs of one fact that text shows.
pub(crate) const STATES_SHOWN: usize = 27;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notation {
    pub ascii: bool,
}

/// A fact as a list, which can be wrapped between its items and cut after any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Phrase {
    brackets: [&'static str; 2],
    separator: &'static str,
    pub(super) items: Vec<Line>,
    pub(super) omitted: crate::arithmetic::Int,
}

impl Notation {
    /// `text`, with the symbols that have no one-letter stand-in spelled out if that is asked for.
    pub fn spell(self, text: &str) -> String {
        const SPELLINGS: &[(char, &str)] = &[
            ('⊤', "top"),
            ('⊥', "bot"),
            ('∞', "inf"),
            ('↦', "->"),
            ('∅', "{}"),
            ('∧', "and"),
            ('⊔', "join"),
            ('∇', "widen"),
            ('Δ', "narrow"),
            ('⊑', "<="),
            ('⊒', ">="),
            ('⊆', "<="),
            ('⊇', ">="),
            ('∈', "in"),
            ('∉', "not in"),
            ('→', "->"),
            ('⇒', "=>"),
            ('α', "alpha"),
            ('ι', "iota"),
            ('ε', "e"),
            ('⟦', "[["),
            ('⟧', "]]"),
            ('∖', "\\"),
        ];
        if !self.ascii {
            return text.to_owned();
        }
        let mut spelled = String::with_capacity(text.len());
        for character in text.chars() {
            match SPELLINGS.iter().find(|(symbol, _)| *symbol == character) {
                Some((_, spelling)) => spelled += spelling,
                None => spelled.push(character),
            }
        }
        spelled
    }

    pub fn spell_line(self, line: &Line) -> Line {
        line.pieces().iter().fold(Line::default(), |spelled, (text, tone)| spelled.and(self.spell(text), *tone))
    }

    /// A value, from the way in which JSON spells it.
    pub fn value(self, value: impl ToString) -> String {
        if self.ascii { self.spell(&value.to_string()) } else { crate::support::pretty(value) }
    }

    /// A value as the screen shows it: in C, the whole range of a type is `any int`, and its ends have names.
    pub fn value_in(self, program: &Program, value: &Valuation) -> String {
        self.spell(&value.words(program))
    }

    pub(super) fn binding(self, program: Option<&Program>, binding: &Binding) -> Line {
        let value = match program {
            Some(program) => self.value_in(program, &binding.value.clone().into()),
            None => self.value(&binding.value),
        };
        Line::new(&binding.name, Tone::Name).and(self.spell(" ↦ "), Tone::Faint).and(value, Tone::Plain)
    }

    fn bindings(self, program: Option<&Program>, state: &Bindings, changed: &dyn Fn(&Binding) -> bool) -> Phrase {
        let items = state.items.iter().map(|binding| {
            let line = self.binding(program, binding);
            if changed(binding) { line.toned(Tone::Changed) } else { line }
        });
        let brackets = if state.total.is_zero() { ["(no variables)", ""] } else { ["", ""] };
        Phrase { brackets, separator: ", ", items: items.collect(), omitted: state.omitted() }
    }

    /// What differs from `before` gets the tone of a change.
    pub fn phrase(self, fact: &Fact, before: Option<&Fact>) -> Phrase {
        self.phrase_for(None, fact, before)
    }

    /// The same, with values as the screen shows them.
    pub fn phrase_in(self, program: &Program, fact: &Fact, before: Option<&Fact>) -> Phrase {
        self.phrase_for(Some(program), fact, before)
    }

    fn phrase_for(self, program: Option<&Program>, fact: &Fact, before: Option<&Fact>) -> Phrase {
        let word = |text: &str, tone: Tone| Phrase {
            items: vec![Line::new(
                self.spell(text),
                if before.is_some_and(|before| before != fact) { Tone::Changed } else { tone },
            )],
            ..Phrase::default()
        };
        match fact {
            Fact::Unreachable => word("⊥", Tone::Faint),
            Fact::Silent => word("the same at every label", Tone::Faint),
            Fact::Set(set) if set.total.is_zero() => word("∅", Tone::Faint),
            Fact::Set(set) => {
                let is_new = |member: &Member| {
                    before.is_some_and(|before| !matches!(before, Fact::Set(old) if old.items.contains(member)))
                };
                Phrase { brackets: ["{", "}"], ..Phrase::listing(set, is_new) }
            }
            Fact::Conditions(conditions) if conditions.total.is_zero() => word("true", Tone::Faint),
            Fact::Conditions(conditions) => Phrase::listing(conditions, |condition| {
                before.is_some_and(|before| !matches!(before, Fact::Conditions(old) if old.items.contains(condition)))
            }),
            Fact::State(state) => self.bindings(program, state, &|new| match before {
                Some(Fact::State(old)) => {
                    old.items.iter().any(|binding| binding.name == new.name && binding.value != new.value)
                }
                other => other.is_some(),
            }),
            Fact::States(states) => {
                let item = |state: &Bindings| {
                    let is_new =
                        before.is_some_and(|before| !matches!(before, Fact::States(old) if old.items.contains(state)));
                    Phrase { brackets: ["[", "]"], ..self.bindings(program, state, &|_| is_new) }.line()
                };
                Phrase {
                    brackets: ["{", "}"],
                    separator: ", ",
                    items: states.items.iter().map(item).collect(),
                    omitted: states.omitted(),
                }
            }
            Fact::Pointers(holders) if holders.total.is_zero() => word("(no pointers)", Tone::Faint),
            Fact::Pointers(holders) => {
                let item = |holder: &Holder| {
                    let line = Line::new(&holder.place.name, Tone::Name)
                        .and(self.spell(" ↦ "), Tone::Faint)
                        .and(holder.targets.to_string(), Tone::Plain);
                    let is_new = before
                        .is_some_and(|before| !matches!(before, Fact::Pointers(old) if old.items.contains(holder)));
                    if is_new { line.toned(Tone::Changed) } else { line }
                };
                Phrase {
                    brackets: ["", ""],
                    separator: ", ",
                    items: holders.items.iter().map(item).collect(),
                    omitted: holders.omitted(),
                }
            }
            Fact::Shapes(heaps) => {
                let items = heaps.items.iter().map(|heap| Line::plain(self.spell(&heap_text(heap))));
                Phrase { brackets: ["{", "}"], separator: ", ", items: items.collect(), omitted: heaps.omitted() }
            }
        }
    }

    pub fn text(self, fact: &Fact) -> String {
        self.phrase(fact, None).text()
    }

    /// `[9,4]` for a call string, and the state for an assumption.
    pub fn context(self, solution: &Solution, instance: InstanceId) -> String {
        let program = solution.program();
        match solution.context(instance) {
            Context::Calls(calls) => format!(
                "[{}]",
                calls.iter().map(|&call| program.number(call).to_string()).collect::<Vec<_>>().join(",")
            ),
            Context::Assumption(state) => {
                let view = View::whole(program, solution.procedure_of(instance));
                format!("<{}>", self.text(&solution.render(Some(state), &view)))
            }
            Context::Overflow => "<all further states>".to_owned(),
        }
    }
}

/// A shape graph on one line: `(n{x} -cdr→ n∅*, n{y})`, where `*` marks a shared location.
pub(crate) fn heap_text(heap: &Heap) -> String {
    let name = |index: usize| {
        format!("{}{}", location_name(heap, index), if heap.locations[index].is_shared { "*" } else { "" })
    };
    let edges = heap.edges.iter().map(|(from, selector, to)| format!("{} -{selector}→ {}", name(*from), name(*to)));
    let alone =
        (0..heap.locations.len()).filter(|index| heap.edges.iter().all(|(from, _, to)| from != index && to != index));
    let parts: Vec<String> = edges.chain(alone.map(name)).collect();
    format!("({})", if parts.is_empty() { "no cells".to_owned() } else { parts.join(", ") })
}

pub(crate) fn location_name(heap: &Heap, index: usize) -> String {
    match &heap.locations[index].variables[..] {
        [] => "n∅".to_owned(),
        variables => format!("n{{{}}}", variables.join(",")),
    }
}

impl Phrase {
    fn listing<T: ToString>(listing: &Listing<T>, is_new: impl Fn(&T) -> bool) -> Phrase {
        let line = |item: &T| Line::new(item.to_string(), if is_new(item) { Tone::Changed } else { Tone::Plain });
        Phrase {
            brackets: ["", ""],
            separator: ", ",
            items: listing.items.iter().map(line).collect(),
            omitted: listing.omitted(),
        }
    }

    pub fn line(&self) -> Line {
        self.lines(usize::MAX, 1).remove(0)
    }

    /// All on one line, without tones.
    pub fn text(&self) -> String {
        self.texts(usize::MAX).remove(0)
    }

    /// The text of as many [`Phrase::lines`] as it takes.
    pub fn texts(&self, width: usize) -> Vec<String> {
        let mut texts = vec![String::new()];
        self.lay_out(width, usize::MAX, |line, text, _| match texts.get_mut(line) {
            Some(last) => *last += text,
            None => texts.push(text.to_owned()),
        });
        texts.iter_mut().for_each(|text| text.truncate(text.trim_end().len()));
        texts
    }

    /// At least one line and at most `most`, wrapped between items. The last says how many did not fit.
    pub fn lines(&self, width: usize, most: usize) -> Vec<Line> {
        let mut lines = vec![Line::default()];
        self.lay_out(width, most, |line, text, tone| match lines.get_mut(line) {
            Some(last) => last.push(text, tone),
            None => lines.push(Line::new(text, tone)),
        });
        lines
    }

    /// Gives each piece to `put`, with the number of its line.
    fn lay_out(&self, width: usize, most: usize, mut put: impl FnMut(usize, &str, Tone)) {
        let more = |shown: usize| &self.omitted + &crate::arithmetic::Int::from((self.items.len() - shown) as i64);
        let ending = |shown: usize| {
            let rest = if more(shown).is_zero() {
                String::new()
            } else {
                format!("{}… {} more", if shown > 0 { self.separator } else { "" }, more(shown))
            };
            rest + self.brackets[1]
        };
        let is_limited = width < usize::MAX;
        put(0, self.brackets[0], Tone::Faint);
        let (mut line, mut used, mut shown) = (0, self.brackets[0].width(), 0);
        for item in &self.items {
            let is_last_line = line + 1 >= most;
            let reserve = if is_last_line && is_limited { ending(shown + 1).width() } else { 1 };
            let item_width = if is_limited { item.width() } else { 0 };
            let fits = used + self.separator.len() + item_width + reserve <= width;
            if shown > 0 && !fits && is_last_line {
                break;
            } else if shown > 0 {
                put(line, self.separator, Tone::Faint);
                (line, used) = if fits { (line, used + self.separator.len()) } else { (line + 1, 0) };
            }
            item.pieces().iter().for_each(|(text, tone)| put(line, text, *tone));
            (used, shown) = (used + item_width, shown + 1);
        }
        // In a one-line row too narrow for an item and the count, the count gives way.
        let is_cramped = most == 1 && !more(shown).is_zero() && shown > 0 && used + ending(shown).width() > width;
        let ending = if is_cramped { format!("{}…{}", self.separator, self.brackets[1]) } else { ending(shown) };
        put(line, &ending, Tone::Faint);
    }
}

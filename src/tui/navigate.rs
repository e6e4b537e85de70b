//! Moving the selection: through the text, along edges, into calls and contexts, and by search.

use super::app::{App, Done, Pane, View};
use crate::flow::{Label, ProcedureId, Region, RegionId};
use crate::layout::Form;
use crate::settings::names;
use crate::solver::InstanceId;
use crate::syntax::Span;

impl App {
    pub fn select(&mut self, label: Label) {
        let Some(program) = self.program.clone() else { return };
        if program.owner(label) != program.owner(self.selection.label) {
            self.selection.context = self.context_of(program.owner(label));
        }
        self.selection.label = label;
        if let View::Page(view) = &mut self.view {
            view.cursor = None;
        }
        self.source_scroll.follow();
        self.results_scroll.follow();
        self.graph.is_free = false;
    }

    /// The instance of a procedure that lies on the chosen context's chain of calls.
    pub fn context_of(&self, procedure: ProcedureId) -> Option<InstanceId> {
        let (chosen, solution) = self.selection.context.zip(self.results.solution.as_ref())?;
        let is_its = |instance: &InstanceId| solution.procedure_of(*instance) == procedure;
        Some(chosen)
            .filter(is_its)
            .or_else(|| solution.call_stack(chosen).into_iter().map(|(_, instance)| instance).rfind(is_its))
    }

    /// Selects a label, and remembers where to come back to.
    pub fn jump(&mut self, label: Label) -> Done {
        self.selection.trail.push((self.selection.label, self.selection.context));
        self.select(label);
        Ok(())
    }

    pub fn move_by(&mut self, steps: isize) -> Done {
        if self.focus == Pane::Results && matches!(self.view, View::Page(_)) {
            return self.move_in_page(steps);
        }
        let Some(program) = self.program.clone().filter(|_| !self.is_broken() || self.focus != Pane::Source) else {
            return self.scroll(steps);
        };
        let folded = self
            .graph
            .layouts
            .last()
            .filter(|_| self.focus == Pane::Graph)
            .and_then(|layout| layout.shape_of(self.selection.label).filter(|shape| shape.is_folded).cloned());
        let moved = |position: usize, steps: isize| position.saturating_add_signed(steps).min(program.blocks.len() - 1);
        let mut position = moved(program.text_position(self.selection.label), steps);
        while folded.as_ref().is_some_and(|shape| shape.holds(program.in_text_order[position]))
            && moved(position, steps.signum()) != position
        {
            position = moved(position, steps.signum());
        }
        self.select(program.in_text_order[position]);
        Ok(())
    }

    pub fn move_by_page(&mut self, direction: isize) -> Done {
        let height = self.panes.iter().find(|(_, pane)| *pane == self.focus).map_or(10, |(area, _)| area.height);
        self.move_by(direction * (height as isize / 3).max(1))
    }

    /// Scrolls the focused pane, and leaves the selection where it is.
    pub fn scroll(&mut self, rows: isize) -> Done {
        self.scroll_pane(self.focus, rows);
        Ok(())
    }

    pub fn scroll_pane(&mut self, pane: Pane, rows: isize) {
        match pane {
            Pane::Source => self.source_scroll.by(rows),
            Pane::Graph => self.pan(0, rows.clamp(-10_000, 10_000) as i32),
            Pane::Results => self.results_scroll.by(rows),
        }
    }

    pub fn pan(&mut self, columns: i32, rows: i32) {
        self.graph.corner = (self.graph.corner.0 + columns, self.graph.corner.1 + rows);
        self.graph.is_free = true;
    }

    pub fn move_sideways(&mut self, direction: i32) -> Done {
        match &mut self.view {
            View::Page(view) if self.focus == Pane::Results => {
                view.column = view.column.saturating_add_signed(8 * direction as isize)
            }
            _ => self.pan(6 * direction, 0),
        }
        Ok(())
    }

    /// Goes along a test's edge; from any other block, along its only one.
    pub fn follow_edge(&mut self, outcome: bool) -> Done {
        let (program, label) = (self.program()?, self.selection.label);
        let edge = program.outgoing(label).into_iter().find(|edge| edge.outcome.is_none_or(|its| its == outcome));
        match edge {
            Some(edge) => self.jump(edge.to.ok_or("the program ends on that edge")?),
            None => self.come_back(),
        }
    }

    pub fn enter_callee(&mut self) -> Done {
        let (program, label) = (self.program()?, self.selection.label);
        let call = program.call_at(label).ok_or("this block is no call")?;
        let callee = self.results.solution.as_ref().and_then(|solution| {
            let only = || <[InstanceId; 1]>::try_from(solution.instances(call.caller)).ok().map(|[only]| only);
            solution.callees(label, self.selection.context.or_else(only)?).first().copied()
        });
        let procedure = program.procedure(call.callee);
        self.jump(if label == call.label { procedure.first() } else { procedure.last() })?;
        self.selection.context = callee;
        Ok(())
    }

    /// To the place last jumped from; failing that, to a call of this procedure.
    pub fn come_back(&mut self) -> Done {
        let program = self.program()?;
        let caller = || {
            let on_stack = self
                .results
                .solution
                .as_ref()
                .zip(self.selection.context)
                .and_then(|(solution, context)| solution.call_stack(context).pop());
            let any = || {
                program
                    .calls
                    .iter()
                    .find(|call| call.callee == program.owner(self.selection.label))
                    .map(|call| (call.label, None))
            };
            on_stack.map(|(label, instance)| (label, Some(instance))).or_else(any)
        };
        let (label, context) =
            self.selection.trail.last().copied().or_else(caller).ok_or("there is no place to come back to")?;
        self.selection.trail.pop();
        self.select(label);
        self.selection.context = context;
        Ok(())
    }

    /// Walks through the contexts of the selected procedure, and then back to their join.
    pub fn turn_context(&mut self, steps: isize) -> Done {
        let solution = self.solution()?;
        let procedure = solution.program().owner(self.selection.label);
        let instances = solution.instances(procedure);
        if instances.is_empty() || solution.program().procedure(procedure).name.is_none() {
            return Err(if instances.is_empty() {
                "this procedure is never reached"
            } else {
                "the top level has only one context; select a block of a procedure"
            }
            .to_owned());
        }
        let at = self
            .selection
            .context
            .and_then(|chosen| instances.iter().position(|&instance| instance == chosen))
            .unwrap_or(instances.len());
        self.selection.context =
            instances.get((at as isize + steps).rem_euclid(instances.len() as isize + 1) as usize).copied();
        self.results_scroll.follow();
        Ok(())
    }

    pub fn turn_graph(&mut self, steps: isize) -> Done {
        let solution = self.solution()?;
        let unknown = solution.rules().unknown(solution.program().main);
        if !matches!(
            solution.render(
                unknown.as_ref(),
                &crate::solver::View { limit: 0, ..solution.view(self.selection.label, crate::solver::Side::Entry) }
            ),
            crate::solver::Fact::Shapes(_)
        ) {
            return Err(format!(
                "the facts of `{}` are no graphs to page through; try `shape`",
                self.settings.analysis
            ));
        }
        self.selection.graph += steps;
        Ok(())
    }

    pub fn ask_place(&mut self) -> Done {
        self.program()?;
        self.prompt("Go to a label (12), a line (L12) or a procedure", "", |app, text| {
            let (program, text) = (app.program()?, text.trim());
            let label = if let Some(procedure) = program.procedures.iter().find(|procedure| procedure.title() == text) {
                procedure.first()
            } else if let Some(line) = text
                .trim_start_matches("line")
                .strip_prefix(['L', 'l', ' '])
                .and_then(|line| line.trim().parse::<usize>().ok())
            {
                let within = line.checked_sub(1).filter(|&line| line < program.source.line_count());
                program.label_near(program.source.line_span(within.ok_or(format!("there is no line {line}"))?).start)
            } else {
                text.parse()
                    .ok()
                    .and_then(|number| program.label_numbered(number))
                    .ok_or(format!("there is no label or procedure `{text}`"))?
            };
            app.jump(label)
        })
    }

    pub fn ask_search(&mut self) -> Done {
        self.program()?;
        self.prompt("Search the source", "", |app, text| {
            app.search = Some(text.to_owned()).filter(|text| !text.is_empty());
            if app.search.is_some() { app.find(true) } else { Ok(()) }
        })
    }

    /// Goes to the next thing worth seeing: a match of the search, or else a difference.
    pub fn find(&mut self, forward: bool) -> Done {
        let (program, here) = (self.program()?, self.selection.label);
        let comparison = match (&self.view, &self.results.comparison) {
            (View::Compare(_), Some(Ok(comparison))) => Some(comparison),
            (View::Compare(_), None) => return Err("the comparison has not finished yet".to_owned()),
            _ => self.results.change.as_ref().filter(|_| self.search.is_none()),
        };
        let found = if let Some(comparison) = comparison {
            let labels = &comparison.differing;
            let at = labels.partition_point(|&(label, _)| {
                program.text_position(label) < program.text_position(here) + usize::from(forward)
            });
            let at = (at + labels.len() - usize::from(!forward && !labels.is_empty()))
                .checked_rem(labels.len())
                .ok_or("nothing differs")?;
            let (label, count) = (labels[at].0, labels.len());
            self.say(format!("difference {} of {count}", at + 1));
            label
        } else {
            let needle = self.search.as_deref().ok_or("there is nothing to go to: `/` searches, `c` compares")?;
            let (text, start) = (&program.source.text, program.info(here).span.start);
            let end = program
                .labels_in(Span { start: start + 1, end: u32::MAX })
                .first()
                .map_or(text.len(), |&next| program.info(next).span.start as usize);
            let label_at = |(at, _): (usize, &str)| program.label_near(at as u32);
            let other = |label: &Label| program.info(*label).span.start != start;
            let ahead = match forward {
                true => text[end..]
                    .match_indices(needle)
                    .map(|(at, found)| label_at((at + end, found)))
                    .find(other)
                    .or_else(|| text.match_indices(needle).map(label_at).next()),
                false => text[..start as usize]
                    .rmatch_indices(needle)
                    .map(label_at)
                    .find(other)
                    .or_else(|| text.rmatch_indices(needle).map(label_at).next()),
            };
            ahead.ok_or_else(|| format!("`{needle}` is not in the source"))?
        };
        self.select(found);
        Ok(())
    }

    pub fn ask_filter(&mut self) -> Done {
        self.program()?;
        self.prompt("Show only these variables (none: all)", &self.filter.0.join(" "), |app, text| {
            let (program, wanted) = (app.program()?, names(text));
            for name in wanted.iter().filter(|name| program.variables.iter().all(|variable| *variable.name != ***name))
            {
                program.variable_named(name, program.owner(app.selection.label))?;
            }
            app.filter.0 = wanted;
            app.resolve_filter();
            Ok(())
        })
    }

    pub fn resolve_filter(&mut self) {
        let Some(program) = &self.program else { return };
        let named = |name: &String| {
            program
                .scalars()
                .filter(|&variable| *program.variable(variable).name == *name.trim_start_matches("::"))
                .collect::<Vec<_>>()
        };
        self.filter.1 = self.filter.0.iter().flat_map(named).collect();
    }

    pub fn ask_expression(&mut self) -> Done {
        if !self.solution()?.has_values() {
            return Err(format!("`{}` gives expressions no values; try `interval`", self.settings.analysis));
        }
        self.prompt("Evaluate at the selected label", &self.watch.clone().unwrap_or_default(), |app, text| {
            let (program, text) = (app.program()?, Some(text.trim()).filter(|text| !text.is_empty()));
            text.map(|text| program.formula(text, program.owner(app.selection.label))).transpose()?;
            app.watch = text.map(str::to_owned);
            app.show(View::Facts);
            Ok(())
        })
    }

    /// Folds the innermost `if` or loop around the selection, or opens the fold that holds it.
    pub fn toggle_fold(&mut self) -> Done {
        let (program, label) = (self.program()?, self.selection.label);
        let (mut regions, mut innermost) = (program.procedure(program.owner(label)).regions.clone(), None);
        while let Some(&region) =
            regions.get(regions.partition_point(|&region: &RegionId| program.extent(region).end <= label.index()))
        {
            let (test, inner) = match program.region(region) {
                Region::If { test, then, otherwise } if program.extent(region).contains(&label.index()) => {
                    (test, [then, otherwise])
                }
                Region::Loop { test, before, body, .. } if program.extent(region).contains(&label.index()) => {
                    (test, [before, body])
                }
                _ => break,
            };
            if self.graph.folded.remove(test) {
                return Ok(());
            }
            (regions, innermost) = (inner.into_iter().flatten().copied().collect(), Some(*test));
        }
        let test = innermost.ok_or("this block is in no loop or branch")?;
        self.graph.folded.insert(test);
        self.select(test);
        Ok(())
    }

    pub fn next_form(&mut self) -> Done {
        let (form, name) =
            match self.graph.form.or(self.graph.layouts.last().map(|layout| layout.request.form)).unwrap_or_default() {
                Form::Boxes => (Form::Compact, "a line for each block"),
                Form::Compact => (Form::Annotated, "facts beside the edges (`z` zooms a pane)"),
                Form::Annotated => (Form::Boxes, "boxes"),
            };
        (self.graph.form, self.graph.is_free) = (Some(form), false);
        self.say(format!("graph: {name}"));
        Ok(())
    }
}

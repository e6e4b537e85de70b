//! What gets a shape of its own: a block, a call with its two labels, a straight run, a folded `if` or loop,
//! a basic block, or a program point.

use std::ops::Range;

use super::geometry::{Form, Request, Shape};
use crate::flow::{Label, Program, Region, RegionId, Units};
use crate::support::{Control, abridged, counted, deeper};

/// A longer run is split, so that a box costs little to paint.
const LONGEST_RUN: usize = 40;

/// A region, as it is drawn. The numbers are indices of shapes.
pub(super) enum Part {
    Atom(usize),
    If { test: usize, then: Vec<usize>, otherwise: Vec<usize> },
    Loop { before: Vec<usize>, test: usize, stays_on: bool, body: Vec<usize> },
}

pub(super) struct Atoms<'a> {
    program: &'a Program,
    pub request: &'a Request,
    /// Once it is cancelled, parts are left out.
    control: &'a Control,
    pub shapes: Vec<Shape>,
    /// Each after the parts inside it, which it lists by their indices here.
    pub parts: Vec<Part>,
    pub top: Vec<usize>,
}

impl<'a> Atoms<'a> {
    pub fn new(program: &'a Program, request: &'a Request, control: &'a Control) -> Atoms<'a> {
        let procedure = program.procedure(request.procedure);
        let mut atoms = Atoms { program, request, control, shapes: Vec::new(), parts: Vec::new(), top: Vec::new() };
        atoms.top = atoms.sequence(&procedure.regions);
        let has_last_point = request.units == Units::Points && request.procedure == program.main;
        if procedure.name.is_none() || has_last_point {
            let name = request.units.name_or_end(program, None);
            let end = atoms.shape(procedure.labels.end..procedure.labels.end, None, name);
            atoms.top.push(atoms.parts.len());
            atoms.parts.push(Part::Atom(end));
        }
        atoms
    }

    fn sequence(&mut self, regions: &[RegionId]) -> Vec<usize> {
        let mut sequence = Vec::with_capacity(regions.len());
        self.extend_sequence(&mut sequence, regions);
        sequence
    }

    fn extend_sequence(&mut self, sequence: &mut Vec<usize>, regions: &[RegionId]) {
        let mut follows_block = false;
        for &region in regions {
            if self.control.is_cancelled() {
                break;
            }
            let block = if let Region::Block(label) = self.program.region(region) { Some(*label) } else { None };
            match block {
                Some(label) if self.continues_basic_block(label) || (follows_block && self.continues_run(label)) => {
                    self.extend_run(label)
                }
                _ => {
                    if let Some(part) = deeper(|| self.part(region, sequence)) {
                        sequence.push(self.parts.len());
                        self.parts.push(part);
                    }
                }
            }
            follows_block = block.is_some();
        }
    }

    fn continues_basic_block(&self, label: Label) -> bool {
        self.request.units == Units::Blocks && Units::Blocks.leader(self.program, label) != label
    }

    /// The shape of a test. One that ends a basic block takes over that block's shape, from the end of `sequence`.
    /// `None` if the block started in an earlier branch, and has to stay there.
    fn test(&mut self, test: Label, sequence: &mut Vec<usize>) -> Option<usize> {
        if !self.continues_basic_block(test) {
            return Some(self.block(test));
        }
        self.extend_run(test);
        let shape = self.shapes.len().checked_sub(1)?;
        sequence.pop_if(|part| matches!(self.parts[*part], Part::Atom(its) if its == shape)).map(|_| shape)
    }

    /// Whether the last shape leads only to this block, and nothing else does.
    fn continues_run(&self, label: Label) -> bool {
        let (program, Some(last)) = (self.program, self.shapes.last()) else { return false };
        if self.request.form != Form::Runs || self.request.units != Units::Labels || last.rest.len() + 1 >= LONGEST_RUN
        {
            return false;
        }
        let previous = Label::new(last.labels.end - 1);
        program.jump_at(previous).is_none() && program.incoming(label).map(|edge| edge.from).eq([previous])
    }

    fn extend_run(&mut self, label: Label) {
        self.block(label);
        if let Some(block) = self.shapes.pop()
            && let Some(run) = self.shapes.last_mut()
        {
            run.labels.end = block.labels.end;
            run.rest.push((label, block.caption));
        }
    }

    /// `None` if the region's parts were added to `sequence` one by one, to be joined by jumps.
    fn part(&mut self, region: RegionId, sequence: &mut Vec<usize>) -> Option<Part> {
        let (program, may_fold) = (self.program, self.request.units == Units::Labels);
        Some(match program.region(region) {
            Region::Block(label) => Part::Atom(self.block(*label)),
            Region::If { test, .. } | Region::Loop { test, .. } if may_fold && self.request.folded.contains(test) => {
                let labels = program.extent(region);
                let word = if matches!(program.region(region), Region::If { .. }) { "if" } else { "loop" };
                let caption = format!(
                    "{} {word} {} ⋯ {}",
                    program.number(*test),
                    self.text(*test),
                    counted(labels.len(), "block")
                );
                let shape = self.shape(labels, Some(*test), caption);
                self.shapes[shape].is_folded = true;
                Part::Atom(shape)
            }
            Region::If { test, then, otherwise } => {
                let shape = self.test(*test, sequence);
                // In `if b goto 7 else S` the test jumps, and `S` simply comes next.
                let Some(test) = shape.filter(|_| program.jump_at(*test).is_none()) else {
                    if let Some(shape) = shape {
                        sequence.push(self.parts.len());
                        self.parts.push(Part::Atom(shape));
                    }
                    [then, otherwise].into_iter().for_each(|branch| self.extend_sequence(sequence, branch));
                    return None;
                };
                Part::If { test, then: self.sequence(then), otherwise: self.sequence(otherwise) }
            }
            Region::Loop { before, test, stays_on, body } => {
                let mut before = self.sequence(before);
                let Some(test) = self.test(*test, if before.is_empty() { &mut *sequence } else { &mut before }) else {
                    sequence.append(&mut before);
                    self.extend_sequence(sequence, body);
                    return None;
                };
                Part::Loop { before, test, stays_on: *stays_on, body: self.sequence(body) }
            }
        })
    }

    fn text(&self, label: Label) -> String {
        abridged(&self.program.block_words(label), self.request.text_width)
    }

    fn block(&mut self, label: Label) -> usize {
        let (program, units) = (self.program, self.request.units);
        if units != Units::Points {
            let shape = self.statement(label);
            self.shapes[shape].title = (units == Units::Blocks).then(|| abridged(&units.name(program, label), 20));
            return shape;
        }
        let (shape, text) =
            (self.shape(units.extent(program, label), Some(label), units.name(program, label)), self.text(label));
        let texts =
            units.exits(program, label).map(|edge| (edge.outcome, program.edge_text(label, edge.outcome, &text)));
        self.shapes[shape].edge_texts = texts.collect();
        shape
    }

    fn statement(&mut self, label: Label) -> usize {
        let program = self.program;
        let caption = format!("{} {}", program.number(label), self.text(label));
        let Some(call) = program.call_at(label) else {
            return self.shape(label.index()..label.index() + 1, Some(label), caption);
        };
        let shape = self.shape(
            label.index()..label.index() + 2,
            Some(label),
            format!("{caption} {}", program.number(call.return_label)),
        );
        if matches!(self.request.form, Form::Boxes | Form::Annotated) {
            self.shapes[shape].callee = Some(abridged(program.procedure(call.callee).title(), 12));
        }
        shape
    }

    fn shape(&mut self, labels: Range<usize>, label: Option<Label>, caption: String) -> usize {
        self.shapes.push(Shape {
            labels,
            label,
            is_folded: false,
            caption,
            rest: Vec::new(),
            callee: None,
            title: None,
            edge_texts: Vec::new(),
            side_outcome: false,
            corner: (0, 0),
            width: 0,
            height: 0,
        });
        self.shapes.len() - 1
    }

    /// The edges out of a shape: the shape that each leads to, and a test's outcome.
    pub fn exits(&self, index: usize) -> Vec<(usize, Option<bool>)> {
        let shape = &self.shapes[index];
        let sources = if shape.is_folded {
            shape.labels.clone()
        } else {
            shape.labels.end.saturating_sub(1).max(shape.labels.start)..shape.labels.end
        };
        let edges = sources.flat_map(|label| self.program.outgoing(Label::new(label)));
        let mut exits: Vec<(usize, Option<bool>)> = edges
            .map(|edge| {
                let holder = self.shapes.partition_point(|shape| {
                    shape.label.is_some() && edge.to.is_none_or(|to| shape.labels.end <= to.index())
                });
                (holder, if shape.is_folded { None } else { edge.outcome })
            })
            .filter(|&(to, _)| to < self.shapes.len() && !(shape.is_folded && to == index))
            .collect();
        if shape.is_folded {
            exits.sort_unstable();
            exits.dedup();
        }
        exits
    }
}

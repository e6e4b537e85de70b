//! Paints a scene into a window of cells. What lies outside the window is not painted.

use std::io::{self, Write};

use super::card::{Card, Jump};
use super::copies::Version;
use super::scene::{Passage, Scene};
use crate::flow::{Block, Label, Program};
use crate::layout::Point;
use crate::report::canvas::{Canvas, Pen, Stroke, Window, arrowhead};
use crate::report::drawing::Look;
use crate::report::text::{Line, Tone};
use crate::support::Arrange;

/// What a scene shows of the explorer's state. By default, nothing.
pub(crate) trait Lighting {
    fn look(&self, _version: Version, _label: Label) -> Look {
        Look::default()
    }

    /// Whether a call's edge is lit, and whether its return's is.
    fn lit(&self, _scene: &Scene, _passage: &Passage) -> [bool; 2] {
        [false; 2]
    }

    /// Whether an edge within a procedure is lit.
    fn is_step_lit(&self, _version: Version, _from: Label, _to: Label) -> bool {
        false
    }
}

struct Bare;

impl Lighting for Bare {}

const LIT: (Stroke, Tone) = (Stroke::Double, Tone::Warning);

pub(crate) fn paint(program: &Program, scene: &Scene, window: Window, lighting: &dyn Lighting) -> Canvas {
    let mut canvas = Canvas::new(window);
    let mut wires = Vec::new();
    // The selection's wires would hide the lit ones where they share a lane.
    let has_lit = scene.passages.iter().any(|passage| lighting.lit(scene, passage) != [false; 2]);
    for (passage, both) in scene.passages.iter().zip(&scene.places.wires) {
        let (lit, caller) = (lighting.lit(scene, passage), scene.cards[passage.caller].version);
        for (way, label) in [passage.call, passage.back].into_iter().enumerate() {
            let (stroke, tone) = if lit[way] {
                LIT
            } else if !has_lit && lighting.look(caller, label).is_selected {
                (Stroke::Heavy, Tone::Accent)
            } else {
                (Stroke::Dashed, Tone::Faint)
            };
            wires.push((&both[way], Pen { stroke, tone, group: 2 * passage.callee + way }));
        }
    }
    wires.arrange_by(|(_, pen)| pen.stroke);
    for (points, pen) in &wires {
        points.windows(2).for_each(|run| canvas.line(run[0], run[1], *pen));
    }
    for (index, (card, &frame)) in scene.cards.iter().zip(&scene.places.frames).enumerate() {
        if !window.meets(frame[0], frame[1]) {
            continue;
        }
        paint_card(&mut canvas, card, frame, lighting);
        // A call whose callee is not drawn points out of the card.
        let drawn: Vec<Label> = scene.passages.iter().filter(|its| its.caller == index).map(|its| its.call).collect();
        for &(label, row) in &card.shown {
            if matches!(program.block(label), Block::Call(_)) && drawn.binary_search(&label).is_err() {
                canvas.write((frame[1].0, frame[0].1 + 1 + row as i32), "▷", Tone::Faint);
            }
        }
    }
    for (points, pen) in &wires {
        if let [.., from, to] = points[..] {
            canvas.write(to, arrowhead(from, to), pen.tone);
        }
    }
    canvas
}

fn paint_card(canvas: &mut Canvas, card: &Card, frame: [Point; 2], lighting: &dyn Lighting) {
    let [(left, top), (right, _)] = frame;
    let (mut has_selection, window) = (false, canvas.window);
    let (x, room) = (left + 1 + card.margins[0], (right - left + 1 - card.trimmings()).max(0) as usize);
    for (row, y) in card.rows.iter().zip(top + 1..).filter(|(_, y)| (window.corner.1..=window.bottom()).contains(y)) {
        let look = row.label.map(|label| lighting.look(card.version, label));
        let words = Line::new(&row.words, look.map_or(Tone::Faint, Look::text_tone));
        canvas.write_line((x + 2 + card.number_width, y), &words.then(row.fact.clone()).clipped(room));
        if let Some(look) = look
            && !row.number.is_empty()
        {
            has_selection |= look.is_selected;
            let (pointer, tone) = look.pointer();
            canvas.write((x, y), pointer, tone);
            canvas.write((x + 1 + card.number_width - row.number.len() as i32, y), &row.number, Tone::Label);
            if let Some((mark, tone)) = look.marks().next_back() {
                canvas.write((right - 1 - card.margins[1], y), mark, tone);
            }
        }
    }
    for jump in &card.jumps {
        paint_jump(canvas, card, jump, frame, lighting);
    }
    let tone = if has_selection { Tone::Accent } else { Tone::Plain };
    canvas.frame(frame[0], frame[1], Pen { stroke: Stroke::Rounded, tone, group: usize::MAX });
    let title = card.title.clone().clipped((right - left - 3).max(0) as usize);
    canvas.write_line((left + 1, top), &Line::plain(" ").then(title).and(" ", Tone::Plain));
}

fn paint_jump(canvas: &mut Canvas, card: &Card, jump: &Jump, frame: [Point; 2], lighting: &dyn Lighting) {
    let ends = card.rows[jump.from].label.zip(card.rows[jump.to].label);
    let is_lit = ends.is_some_and(|(from, to)| lighting.is_step_lit(card.version, from, to));
    let (stroke, tone) = if is_lit { LIT } else { (Stroke::Light, Tone::Faint) };
    let (points, mark) = card.course(jump, frame);
    points.windows(2).for_each(|run| canvas.line(run[0], run[1], Pen { stroke, tone, group: jump.to }));
    canvas.write(points[3], arrowhead(points[2], points[3]), tone);
    if let Some(outcome) = jump.outcome {
        canvas.write(mark, if outcome { "T" } else { "F" }, if outcome { Tone::Good } else { Tone::Bad });
    }
}

/// The whole drawing, a band of rows at a time.
pub(crate) fn write(out: &mut dyn Write, program: &Program, scene: &Scene) -> io::Result<()> {
    let (width, height) = (scene.places.width, scene.places.height);
    let band = (4_000_000 / width.max(1)).max(1);
    for top in (0..height).step_by(band as usize) {
        let window = Window { corner: (0, top), width, height: band.min(height - top) };
        paint(program, scene, window, &Bare).lines().iter().try_for_each(|line| writeln!(out, "{line}"))?;
    }
    scene.omission().map_or(Ok(()), |omission| writeln!(out, "{omission}"))
}

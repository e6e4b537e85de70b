//! Shape graphs as drawings: variables point at locations, and selectors name the edges. The summary
//! location is dashed, and a shared one doubled; each also says so.

use super::canvas::{Canvas, Pen, Stroke, Window, arrowhead};
use super::notation::location_name;
use super::text::{Line, Tone};
use crate::layout::heap::Outline;
use crate::solver::Heap;

const GAP: usize = 3;

fn width(text: &str) -> i32 {
    Line::plain(text).width() as i32
}

pub(crate) fn drawing(heap: &Heap) -> Vec<Line> {
    if heap.locations.is_empty() {
        return vec![Line::new("(no cells)", Tone::Faint)];
    }
    let caption = |index: usize| {
        let location = &heap.locations[index];
        [
            Some(location_name(heap, index).as_str()),
            location.variables.is_empty().then_some("summary"),
            location.is_shared.then_some("shared"),
        ]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
    };
    let captions: Vec<String> = (0..heap.locations.len()).map(caption).collect();
    let outline = Outline {
        widths: captions.iter().map(|text| width(text)).collect(),
        edges: heap.edges.iter().map(|(from, selector, to)| (*from, *to, width(selector))).collect(),
    };
    let (layout, pointers) =
        (outline.layout(), heap.locations.iter().map(|location| location.variables.join(",")).collect::<Vec<_>>());
    let margin = pointers.iter().map(|names| width(names) + 2).max().unwrap_or(0);
    let mut canvas = Canvas::new(Window { corner: (-margin, 0), width: margin + layout.width, height: layout.height });
    for (group, (points, _)) in layout.routes.iter().enumerate() {
        points
            .windows(2)
            .for_each(|run| canvas.line(run[0], run[1], Pen { stroke: Stroke::Light, tone: Tone::Plain, group }));
    }
    for (((location, caption), names), [corner, opposite]) in
        heap.locations.iter().zip(&captions).zip(&pointers).zip(&layout.boxes)
    {
        let (stroke, tone) = if location.is_shared {
            (Stroke::Double, Tone::Warning)
        } else {
            (if names.is_empty() { Stroke::Dashed } else { Stroke::Rounded }, Tone::Plain)
        };
        canvas.frame(*corner, *opposite, Pen { stroke, tone, group: usize::MAX });
        canvas.write((2, corner.1 + 1), caption, Tone::Strong);
        if !names.is_empty() {
            canvas.write_line((-width(names) - 2, corner.1 + 1), &Line::new(names, Tone::Name).and(" ─▶", Tone::Plain));
        }
    }
    for ((points, place), (_, selector, _)) in layout.routes.iter().zip(&heap.edges) {
        canvas.write(
            points[points.len() - 1],
            arrowhead(points[points.len() - 2], points[points.len() - 1]),
            Tone::Plain,
        );
        canvas.write(*place, selector, Tone::Label);
    }
    canvas.lines()
}

/// Blocks of lines side by side, in as many bands as it takes to fit `width`.
pub(crate) fn side_by_side(blocks: impl IntoIterator<Item = Vec<Line>>, width: usize) -> Vec<Line> {
    let (mut lines, mut top, mut used): (Vec<Line>, usize, usize) = (Vec::new(), 0, 0);
    for block in blocks {
        let block_width = block.iter().map(Line::width).max().unwrap_or(0);
        if used > 0 && used + block_width > width {
            (top, used) = (lines.len(), 0);
        }
        lines.resize(lines.len().max(top + block.len()), Line::default());
        for (line, part) in lines[top..].iter_mut().zip(block) {
            *line = std::mem::take(line).fitted(used).then(part);
        }
        used += block_width + GAP;
    }
    lines
}

/// A drawing under a heading.
pub(crate) fn headed(heading: String, heap: &Heap) -> Vec<Line> {
    [Line::new(heading, Tone::Accent)].into_iter().chain(drawing(heap)).collect()
}

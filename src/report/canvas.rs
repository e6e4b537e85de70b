//! A window on a plane of character cells, on which lines join up where they meet.

use unicode_width::UnicodeWidthChar;

use super::text::{Line, Tone};
use crate::layout::Point;

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;

/// A rectangle of the plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub corner: Point,
    pub width: i32,
    pub height: i32,
}

impl Window {
    pub fn right(self) -> i32 {
        self.corner.0 + self.width - 1
    }

    pub fn bottom(self) -> i32 {
        self.corner.1 + self.height - 1
    }

    /// Whether it meets the rectangle between two points.
    pub fn meets(self, a: Point, b: Point) -> bool {
        a.1.max(b.1) >= self.corner.1
            && a.1.min(b.1) <= self.bottom()
            && a.0.max(b.0) >= self.corner.0
            && a.0.min(b.0) <= self.right()
    }

    pub fn nearest(self, (x, y): Point) -> Point {
        (x.min(self.right()).max(self.corner.0), y.min(self.bottom()).max(self.corner.1))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stroke {
    #[default]
    Light,
    Rounded,
    Dashed,
    Double,
    Heavy,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub stroke: Stroke,
    pub tone: Tone,
    /// Lines of one group join where they meet; others cross.
    pub group: usize,
}

#[derive(Clone, Default)]
struct Cell {
    /// What stands here in place of lines; empty for the right half of a wide character.
    text: Option<String>,
    arms: u8,
    stroke: Stroke,
    tone: Tone,
    group: usize,
}

pub(crate) struct Canvas {
    pub window: Window,
    cells: Vec<Cell>,
}

impl Canvas {
    pub fn new(window: Window) -> Canvas {
        Canvas { window, cells: vec![Cell::default(); (window.width.max(0) * window.height.max(0)) as usize] }
    }

    fn index(&self, point: Point) -> Option<usize> {
        let Window { corner, width, .. } = self.window;
        self.window.meets(point, point).then(|| ((point.1 - corner.1) * width + point.0 - corner.0) as usize)
    }

    fn cell(&mut self, point: Point) -> Option<&mut Cell> {
        self.index(point).map(|index| &mut self.cells[index])
    }

    /// A horizontal or vertical line, of which only the visible part costs anything.
    pub fn line(&mut self, a: Point, b: Point, pen: Pen) {
        let (first, last) = (a.min(b), a.max(b));
        if first == last || !self.window.meets(first, last) {
            return;
        }
        let (back, on) = if first.0 == last.0 { (UP, DOWN) } else { (LEFT, RIGHT) };
        let (from, to) = (self.window.nearest(first), self.window.nearest(last));
        for point in (from.0..=to.0).flat_map(|x| (from.1..=to.1).map(move |y| (x, y))) {
            let arms = if point == first { 0 } else { back } | if point == last { 0 } else { on };
            let Some(cell) = self.cell(point) else { continue };
            let crosses =
                cell.group != pen.group && cell.arms | arms == 15 && cell.arms & arms == 0 && arms == back | on;
            // Where two lines cross, a lit one is on top, and else the upright one.
            if crosses && pen.stroke != Stroke::Double && (on == RIGHT || cell.stroke == Stroke::Double) {
                continue;
            }
            if crosses || cell.arms == 0 || pen.stroke >= cell.stroke {
                (cell.stroke, cell.tone, cell.group) = (pen.stroke, pen.tone, pen.group);
            }
            cell.arms = if crosses { arms } else { cell.arms | arms };
        }
    }

    pub fn frame(&mut self, (left, top): Point, (right, bottom): Point, pen: Pen) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        corners.windows(2).for_each(|side| self.line(side[0], side[1], pen));
        // A frame keeps its own look where an edge touches it.
        let (first, last) = (self.window.nearest((left, top)), self.window.nearest((right, bottom)));
        let cells = (first.0..=last.0).flat_map(|x| (first.1..=last.1).map(move |y| (x, y)));
        let is_on_rim = |&(x, y): &Point| {
            ([left, right].contains(&x) && (top..=bottom).contains(&y))
                || ([top, bottom].contains(&y) && (left..=right).contains(&x))
        };
        for point in cells.filter(is_on_rim) {
            if let Some(cell) = self.cell(point) {
                (cell.stroke, cell.tone) = (pen.stroke, pen.tone);
            }
        }
    }

    /// Writes text, and returns the column after it.
    pub fn write(&mut self, (mut x, y): Point, text: &str, tone: Tone) -> i32 {
        for character in text.chars() {
            let width = character.width().unwrap_or(0) as i32;
            if width == 0 {
                self.cell((x - 1, y))
                    .and_then(|cell| cell.text.as_mut())
                    .into_iter()
                    .for_each(|text| text.push(character));
                continue;
            }
            let is_whole = self.index((x, y)).and(self.index((x + width - 1, y))).is_some();
            for half in 0..width {
                if let Some(cell) = self.cell((x + half, y)) {
                    cell.text = Some(if !is_whole {
                        " ".to_owned()
                    } else if half == 0 {
                        character.to_string()
                    } else {
                        String::new()
                    });
                    cell.tone = tone;
                }
            }
            x += width;
        }
        x
    }

    pub fn write_line(&mut self, (x, y): Point, line: &Line) {
        line.pieces().iter().fold(x, |x, (text, tone)| self.write((x, y), text, *tone));
    }

    /// Whether `width` cells from `point` on are in the window and empty.
    pub fn is_free(&self, (x, y): Point, width: i32) -> bool {
        (x..x + width).all(|x| {
            self.index((x, y)).is_some_and(|index| self.cells[index].text.is_none() && self.cells[index].arms == 0)
        })
    }

    pub fn lines(&self) -> Vec<Line> {
        let line = |row: &[Cell]| {
            let mut line = Line::default();
            for cell in row {
                match &cell.text {
                    Some(text) => line.push(text, cell.tone),
                    None => line.push(glyph(cell.arms, cell.stroke).encode_utf8(&mut [0; 4]), cell.tone),
                }
            }
            line
        };
        self.cells.chunks(self.window.width.max(1) as usize).map(line).collect()
    }
}

fn glyph(arms: u8, stroke: Stroke) -> char {
    let glyphs = match stroke {
        Stroke::Light => " │││─┘┐┤─└┌├─┴┬┼",
        Stroke::Rounded => " │││─╯╮┤─╰╭├─┴┬┼",
        Stroke::Dashed => " ╎╎╎╌┘┐┤╌└┌├╌┴┬┼",
        Stroke::Double => " ║║║═╝╗╣═╚╔╠═╩╦╬",
        Stroke::Heavy => " ┃┃┃━┛┓┫━┗┏┣━┻┳╋",
    };
    glyphs.chars().nth(usize::from(arms)).unwrap_or(' ')
}

/// The head of an arrow that comes from `from` to `to`.
pub(crate) fn arrowhead(from: Point, to: Point) -> &'static str {
    match (to.0.cmp(&from.0), to.1 < from.1) {
        (std::cmp::Ordering::Greater, _) => "▶",
        (std::cmp::Ordering::Less, _) => "◀",
        (_, true) => "▲",
        (_, false) => "▼",
    }
}

/// The nearest thing in ASCII to a character of a drawing or of the notation.
pub(crate) fn ascii_stand_in(character: char) -> Option<char> {
    const STAND_INS: [(&str, char); 24] = [
        ("│", '|'),
        ("─", '-'),
        ("╎┊", ':'),
        ("╌·⋯…", '.'),
        ("┃║", '#'),
        ("━═", '='),
        ("┛┓┫┗┏┣┻┳╋╝╗╣╚╔╠╩╦╬█", '#'),
        ("┘┐┤└┌├┴┬┼╯╮╰╭", '+'),
        ("▶▷→⊐›⟩", '>'),
        ("◀←⊏⟨", '<'),
        ("▲↑", '^'),
        ("▼↓", 'v'),
        ("∇", 'W'),
        ("⊥✗╳", 'X'),
        ("⊤", 'T'),
        ("●•◆↺", '*'),
        ("≠∥", '~'),
        ("✓", '+'),
        ("∪", 'U'),
        ("∩", '&'),
        ("░", '.'),
        ("╱", '/'),
        ("╲", '\\'),
        ("∅", '0'),
    ];
    STAND_INS.iter().find(|(symbols, _)| symbols.contains(character)).map(|(_, stand_in)| *stand_in)
}

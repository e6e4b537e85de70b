//! Colours. A `.tmTheme`, read by syntect, styles the source through the scopes of tree-sitter's
//! captures, and the rest of the screen through the scopes that stand for its tones.

use std::io::Cursor;
use std::str::FromStr;

use ratatui::style::{Color, Modifier, Style};
use syntect::highlighting::{self, FontStyle, Highlighter, ThemeSet};
use syntect::parsing::Scope;

use crate::report::text::Tone;
use crate::support::listed;

pub(super) const BUILT_IN: [(&str, &str); 4] = [
    ("terminal", include_str!("../../themes/terminal.tmTheme")),
    ("dark", include_str!("../../themes/dark.tmTheme")),
    ("light", include_str!("../../themes/light.tmTheme")),
    ("high-contrast", include_str!("../../themes/high-contrast.tmTheme")),
];

const CAPTURES: [(&str, &str); 11] = [
    ("comment", "comment.line"),
    ("keyword", "keyword.control"),
    ("operator", "keyword.operator"),
    ("number", "constant.numeric"),
    ("constant", "constant.language"),
    ("string", "string.quoted.double"),
    ("function", "entity.name.function"),
    ("type", "storage.type"),
    ("label", "entity.name.label"),
    ("property", "variable.other.member"),
    ("punctuation", "punctuation.separator"),
];

/// For each tone, the scopes to take its colour from: the first that the theme knows.
const TONES: [(Tone, &[&str], Modifier); 9] = [
    (Tone::Faint, &["comment.line"], Modifier::empty()),
    (Tone::Strong, &[], Modifier::BOLD),
    (Tone::Label, &["entity.name.label", "constant.numeric"], Modifier::empty()),
    (Tone::Name, &["variable.other", "variable.parameter"], Modifier::empty()),
    (Tone::Accent, &["markup.heading", "entity.name.function", "keyword.control"], Modifier::BOLD),
    (Tone::Good, &["markup.inserted", "string.quoted.double"], Modifier::empty()),
    (Tone::Bad, &["markup.deleted", "keyword.control"], Modifier::BOLD),
    (Tone::Warning, &["markup.warning", "markup.changed", "constant.numeric"], Modifier::empty()),
    (Tone::Changed, &["markup.changed", "keyword.control"], Modifier::BOLD.union(Modifier::UNDERLINED)),
];

/// How many colours the terminal has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    None,
    Sixteen,
    Indexed,
    True,
}

impl Depth {
    pub fn detect() -> Depth {
        let variable = |name: &str| std::env::var(name).unwrap_or_default();
        if !variable("NO_COLOR").is_empty() || variable("TERM") == "dumb" {
            Depth::None
        } else if matches!(variable("COLORTERM").as_str(), "truecolor" | "24bit") || cfg!(windows) {
            Depth::True
        } else if variable("TERM").contains("256") {
            Depth::Indexed
        } else {
            Depth::Sixteen
        }
    }

    /// The nearest colour that the terminal has.
    fn nearest(self, colour: Color) -> Color {
        let Color::Rgb(r, g, b) = colour else { return if self == Depth::None { Color::Reset } else { colour } };
        let (most, least) = (r.max(g).max(b), r.min(g).min(b));
        let cube = |channel: u8| if channel < 48 { 0 } else { (channel.max(75) - 35) / 40 };
        match self {
            Depth::None => Color::Reset,
            Depth::True => Color::Rgb(r, g, b),
            Depth::Indexed if most - least < 20 && (8..239).contains(&g) => Color::Indexed(232 + (g - 8) / 10),
            Depth::Indexed => Color::Indexed(16 + 36 * cube(r) + 6 * cube(g) + cube(b)),
            Depth::Sixteen if most - least < 40 => ansi([0, 8, 7, 15][usize::from(g / 64)]),
            Depth::Sixteen => {
                let bit = |channel: u8| u8::from(channel - least > (most - least) / 2);
                ansi(bit(r) | bit(g) << 1 | bit(b) << 2 | u8::from(most > 200) << 3)
            }
        }
    }
}

/// A theme's colour as it looks on a ground. By a convention of terminal themes, `#NN000000` is
/// colour NN of the terminal's palette, and an alpha of 01 is its default colour.
fn seen_on(ground: Color, highlighting::Color { r, g, b, a }: highlighting::Color) -> Color {
    let blend = |over: u8, under: u8| {
        ((u32::from(over) * u32::from(a) + u32::from(under) * u32::from(255 - a) + 127) / 255) as u8
    };
    match (ground, [r, g, b, a]) {
        (_, [.., 1]) => Color::Reset,
        // On a ground of the theme's own, this is the usual way to write "clear".
        (Color::Rgb(..), [0, 0, 0, 0]) => ground,
        (_, [index, 0, 0, 0]) => ansi(index),
        (Color::Rgb(red, green, blue), _) => Color::Rgb(blend(r, red), blend(g, green), blend(b, blue)),
        // The terminal's own ground is unknown, so a colour either shows or does not.
        (_, [.., 0..128]) => Color::Reset,
        _ => Color::Rgb(r, g, b),
    }
}

fn ansi(index: u8) -> Color {
    use Color::*;
    let named = [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        Gray,
        DarkGray,
        LightRed,
        LightGreen,
        LightYellow,
        LightBlue,
        LightMagenta,
        LightCyan,
        White,
    ];
    named.get(usize::from(index)).copied().unwrap_or(Indexed(index))
}

pub(super) struct Theme {
    pub name: String,
    pub depth: Depth,
    pub base: Style,
    pub selection: Style,
    tones: Vec<(Tone, Style)>,
    captures: Vec<(&'static str, Style)>,
}

impl Theme {
    /// A built-in theme by its name, or a `.tmTheme` file.
    pub fn load(name: &str, depth: Depth) -> Result<Theme, String> {
        let bytes = match BUILT_IN.iter().find(|(built_in, _)| *built_in == name) {
            Some((_, text)) => text.as_bytes().to_vec(),
            None => crate::files::load(name.as_ref()).map(|(text, _)| text.into_bytes()).map_err(|error| {
                format!("--theme: {error}; the built-in themes are {}", listed(&BUILT_IN.map(|(name, _)| name), "and"))
            })?,
        };
        let theme = ThemeSet::load_from_reader(&mut Cursor::new(bytes))
            .map_err(|error| format!("--theme: {name} is no .tmTheme file: {error}"))?;
        let background = theme.settings.background.map_or(Color::Reset, |colour| seen_on(Color::Reset, colour));
        let colour = |colour: Option<highlighting::Color>| {
            colour.map_or(Color::Reset, |colour| depth.nearest(seen_on(background, colour)))
        };
        let (text, ground, highlighter) =
            (colour(theme.settings.foreground), depth.nearest(background), Highlighter::new(&theme));
        let lookup = |scope: &str| {
            let found = highlighter.style_mod_for_stack(&[Scope::from_str(scope).ok()?]);
            // With few colours, one may fall on that of the ground.
            let style =
                Style::new().fg(Some(colour(Some(found.foreground?))).filter(|&fg| fg != ground).unwrap_or(text));
            let fonts = [
                (FontStyle::BOLD, Modifier::BOLD),
                (FontStyle::ITALIC, Modifier::ITALIC),
                (FontStyle::UNDERLINE, Modifier::UNDERLINED),
            ];
            let chosen =
                fonts.into_iter().filter(|(font, _)| found.font_style.is_some_and(|style| style.contains(*font)));
            Some(chosen.fold(style, |style, (_, modifier)| style.add_modifier(modifier)))
        };
        let faded =
            |style: Style| if style.fg.is_none_or(|fg| fg == text) { style.add_modifier(Modifier::DIM) } else { style };
        let tones = TONES.iter().map(|&(tone, scopes, modifier)| {
            let style =
                Style { fg: scopes.iter().find_map(|scope| lookup(scope)?.fg), ..Style::new() }.add_modifier(modifier);
            (tone, if tone == Tone::Faint { faded(style) } else { style })
        });
        let captures = CAPTURES.iter().map(|&(capture, scope)| (capture, lookup(scope).unwrap_or_default()));
        let selection = match colour(theme.settings.selection) {
            shade if shade == Color::Reset || shade == ground || depth == Depth::Sixteen => {
                // Reversed, each colour of the text would become a ground of its own.
                let plain = Modifier::DIM | Modifier::BOLD | Modifier::ITALIC;
                Style::new().fg(text).add_modifier(Modifier::REVERSED).remove_modifier(plain)
            }
            shade => Style::new().bg(shade).remove_modifier(Modifier::DIM),
        };
        Ok(Theme {
            name: name.to_owned(),
            depth,
            base: Style::new().fg(text).bg(ground),
            selection,
            tones: tones.collect(),
            captures: captures
                .map(|(capture, style)| (capture, if capture == "comment" { faded(style) } else { style }))
                .collect(),
        })
    }

    pub fn tone(&self, tone: Tone) -> Style {
        self.tones.iter().find(|(known, _)| *known == tone).map_or_else(Style::new, |(_, style)| *style)
    }

    /// The style of a capture such as `constant.builtin`.
    pub fn capture(&self, capture: &str) -> Style {
        self.captures.iter().find(|(known, _)| capture.starts_with(known)).map_or_else(Style::new, |(_, style)| *style)
    }
}

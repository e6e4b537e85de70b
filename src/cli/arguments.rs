//! The command line: what it accepts, and what it was given.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use super::Stop;
use super::analyses::{self, NameOrPath};
use crate::analysis::system::System;
use crate::analysis::{Catalog, is_file_name};
use crate::error::Mistake;
use crate::files::{self, Included};
use crate::flow::{Label, Program, Units};
use crate::report::notation::Notation;
use crate::settings::{Key, Overrides, SETTINGS, Setting, Settings};
use crate::syntax::{Entry, Language, Reading, Source};
use crate::workspace::{Document, first_line_mistake};

const EXAMPLES: &str = "\
Examples:
  whilescope                                  browse the built-in examples
  whilescope loop.while -a sign               explore a program
  whilescope analyze loop.while --at end      print the facts where it ends
  whilescope graph loop.while                 draw its flow graph

Exit status: 0 done; 1 a check may fail, the run ended in an error, or an answer is not all right; 2 bad input or usage; 3 a budget ran out.";

const TABLES: &[&str] = &["markdown", "latex", "csv"];

const GRAPHS: &[&str] = &["dot", "mermaid", "tikz", "svg"];

fn setting_argument(setting: &Setting, catalog: &Catalog) -> Arg {
    let default = (setting.get)(&Settings::default());
    let help =
        if default.is_empty() { setting.help.to_owned() } else { format!("{} [default: {default}]", setting.help) };
    let argument = Arg::new(setting.name)
        .long(setting.name)
        .short(setting.short)
        .help(help)
        .help_heading("Settings")
        .action(ArgAction::Append);
    match setting.values {
        _ if setting.key == Key::Analysis => argument.value_name("NAME|PATH").value_parser(NameOrPath::new(catalog)),
        [placeholder] => argument.value_name(placeholder).allow_hyphen_values(true),
        values => argument.value_name("VALUE").value_parser(PossibleValuesParser::new(values)),
    }
}

fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

/// An option as C's compilers have it: one letter, any number of times.
fn repeated(letter: char, name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).short(letter).value_name(value).help(help).action(ArgAction::Append)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

/// The switches that choose [`Units`], and the others that they do not go with.
fn units(conflicts: &'static [&'static str]) -> [Arg; 2] {
    let points = switch("points", "Show program points, with the statements on the edges, instead of labels");
    [switch("blocks", "Show basic blocks instead of labels"), points.conflicts_with("blocks")]
        .map(|argument| argument.conflicts_with_all(conflicts))
}

fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new("path").value_name(name).help(help).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::AnyPath)
}

/// What every command takes. `formats` are those beyond text and JSON.
fn common(command: Command, formats: &[&'static str], catalog: &Catalog) -> Command {
    let formats = PossibleValuesParser::new(["text", "json"].iter().chain(formats));
    command
        .args_override_self(true)
        .arg(option("format", "FORMAT", "The form of the output [default: text]").value_parser(formats))
        .arg(
            option("language", "LANGUAGE", "How to read the file [default: by its content]")
                .value_parser(["while", "c"]),
        )
        .arg(option(
            "entry",
            "NAME",
            "The procedure where a program without top-level statements starts [default: main, or else the last]",
        ))
        .arg(repeated('D', "define", "NAME[=VALUE]", "Define a macro of C; may be given several times"))
        .arg(
            repeated('I', "include-folder", "FOLDER", "Look for C's headers there too; may be given several times")
                .value_hint(ValueHint::DirPath),
        )
        .arg(switch("ascii", "Draw and write with ASCII characters only"))
        .args(SETTINGS.iter().map(|setting| setting_argument(setting, catalog)))
}

/// A system of constraints is no program, so most settings mean nothing to it.
fn solve_command(catalog: &Catalog) -> Command {
    let formats = PossibleValuesParser::new(["text", "json"].iter().chain(TABLES));
    let setting = |key| setting_argument(Setting::of(key), catalog);
    Command::new("solve")
        .about("Print the least solution of a system of constraints, and its rounds or steps")
        .args_override_self(true)
        .arg(path("FILE", "The constraints; - is standard input").required(true))
        .arg(option("format", "FORMAT", "The form of the output [default: text]").value_parser(formats))
        .arg(switch("ascii", "Write with ASCII characters only"))
        .arg(setting(Key::Solver).help("The strategy; not denotational, mop or mvp [default: kleene]"))
        .arg(setting(Key::MaxSteps).help("The solver's budget [default: 1000000, or less for very long terms]"))
        .arg(setting(Key::Seed).help("The seed of the chaotic solver [default: 0]"))
}

pub(super) fn command(catalog: &Catalog) -> Command {
    let subcommand = |name: &'static str, about: &'static str, formats: &[&'static str]| {
        common(
            Command::new(name).about(about).arg(path("FILE", "The program; - is standard input").required(true)),
            formats,
            catalog,
        )
    };
    let places = || {
        option("at", "LABEL|end", "Print only this place; may be given several times")
            .action(ArgAction::Append)
            .value_delimiter(',')
    };
    let explorer = Command::new("whilescope")
        .version(env!("CARGO_PKG_VERSION"))
        .about("A terminal explorer for program analysis")
        .after_help(EXAMPLES)
        .args_conflicts_with_subcommands(true)
        .arg(path("FILE|FOLDER", "What to explore; without it, the built-in examples"))
        .arg(option("theme", "NAME|FILE", "terminal, dark, light, high-contrast, or a .tmTheme file"))
        .arg(switch("no-mouse", "Leave the mouse to the terminal"))
        .arg(places().hide(true));
    common(explorer, &[], catalog)
        .subcommand(
            subcommand("analyze", "Print the entry and exit facts of every label", &[TABLES, GRAPHS].concat())
                .arg(
                    switch("chains", "Print the use-definition and definition-use chains instead")
                        .conflicts_with_all(["blank", "blocks", "points"]),
                )
                .arg(places())
                .arg(
                    switch("blank", "Print the table with its facts left out, to fill in for `grade`")
                        .conflicts_with_all(["at", "points"]),
                )
                .args(units(&[])),
        )
        .subcommand(
            subcommand("graph", "Print the flow graph", GRAPHS)
                .arg(switch("calls", "Print the call graph instead"))
                .args(units(&["calls", "whole", "unfold"]))
                .arg(switch("compact", "Draw one line for each block").conflicts_with("points"))
                .arg(
                    switch("dominators", "Print the dominator tree, with frontiers and natural loops, instead")
                        .conflicts_with_all(["calls", "compact", "whole", "unfold", "facts", "points"]),
                )
                .arg(
                    switch("whole", "Draw callees beside their callers, with the calls and returns")
                        .conflicts_with_all(["calls", "compact"]),
                )
                .arg(
                    switch("unfold", "Like --whole, with a copy of each procedure for each context, and its facts")
                        .conflicts_with_all(["calls", "compact"]),
                )
                .arg(switch("facts", "In dot, mermaid, tikz or svg, write the facts on the edges")),
        )
        .subcommand(
            subcommand("run", "Interpret the program", TABLES)
                .arg(switch("derivation", "Print the derivation sequence of the operational semantics instead"))
                .arg(
                    option("set", "X=5", "Give a variable its first value; the others start at 0")
                        .action(ArgAction::Append),
                )
                .arg(
                    option(
                        "choices",
                        "3,0",
                        "The values that ? and the other unknowns take, in order; 1:20 is twenty times 1",
                    )
                    .allow_hyphen_values(true),
                )
                .arg(option("fuel", "N", "The most steps to take [default: 5000000]")),
        )
        .subcommand(
            subcommand("trace", "Print the solver's steps, or its table of rounds", TABLES)
                .arg(switch("equations", "Print the equations, and the kill and gen table, instead"))
                .args(units(&["strategies"]))
                .arg(switch("strategies", "Set all strategies side by side instead"))
                .arg(option(
                    "at",
                    "LABEL",
                    "The label whose equations to fill in, or for mop and mvp whose paths to list",
                ))
                .arg(option("limit", "N", "The most steps to record [default: 10000]")),
        )
        .subcommand(
            subcommand("explain", "Say why a fact holds at a label", &["markdown"])
                .arg(option("at", "LABEL", "The label; andersen and steensgaard need none"))
                .arg(
                    option("side", "SIDE", "Where at the label [default: entry]")
                        .value_parser(["entry", "exit", "true", "false"]),
                )
                .arg(option("in", "CONTEXT", "One context of the label, such as '[9,4]' [default: all, joined]"))
                .arg(switch("all", "Print every step of a long answer"))
                .arg(
                    option("about", "FACT", "A variable, a definition such as '(x,3)', an expression, a condition, or a pointer such as 'p -> a'")
                        .required(true)
                        .allow_hyphen_values(true),
                ),
        )
        .subcommand(
            subcommand("compare", "Print where the results of two settings differ", TABLES)
                .arg(
                    option(
                        "against",
                        "SETTINGS",
                        "The flags that change for the right side, or `observed` [default: k=0 against k]",
                    )
                    .allow_hyphen_values(true),
                )
                .arg(
                    switch("sweep", "Try each k instead, and find the smallest that is enough")
                        .conflicts_with("against"),
                )
                .arg(switch("all", "List every difference at every label, as the other formats do")),
        )
        .subcommand(
            subcommand("check", "Print what may fail, and warnings", &["sarif"])
                .mut_arg("path", |path| {
                    path.num_args(1..).value_name("FILE|FOLDER").help("The programs; - is standard input")
                })
                .arg(switch("all", "Also show what is proved, and by which settings")),
        )
        .subcommand(subcommand("optimize", "Print the transformed program", &[]).arg(option(
            "passes",
            "A,B",
            "Some of fold, branches, cse, hoist, dead, copies and motion, or all [default: the first five]",
        )))
        .subcommand(
            subcommand(
                "grade",
                "Mark filled-in tables of facts, and say where each first went wrong",
                &["markdown", "csv"],
            )
            .arg(
                path("ANSWER|FOLDER", "Tables as CSV or Markdown, or the JSON of `analyze`")
                    .id("answers")
                    .num_args(1..)
                    .required(true),
            )
            .arg(switch("blocks", "The tables have a row for each basic block")),
        )
        .subcommand(
            subcommand("ssa", "Print the program in static single assignment form", &["markdown", "latex"])
                .arg(
                    option("form", "FORM", "Whether dead variables get a φ too [default: minimal]")
                        .value_parser(["minimal", "pruned"]),
                )
                .arg(option("at", "LABEL", "Say why the φs before this label stand there instead"))
                .arg(
                    option("about", "VARIABLE", "With --at, say why this variable has a φ there, or none")
                        .requires("at"),
                ),
        )
        .subcommand(
            common(
                Command::new("describe").about("Print an analysis's laws, lattice, and operator tables or rules"),
                TABLES,
                catalog,
            )
            .arg(
                option(
                    "value",
                    "VALUE",
                    "A row and column for the tables, such as '[0,5]'; may be given several times",
                )
                .action(ArgAction::Append)
                .allow_hyphen_values(true),
            ),
        )
        .subcommand(solve_command(catalog))
        .subcommand(Command::new("completions").about("Print completions for a shell").arg(
            Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(clap_complete::Shell)),
        ))
        .subcommand(Command::new("man").about("Print the manual page"))
}

pub(super) struct Arguments<'a> {
    pub matches: &'a ArgMatches,
    pub catalog: &'a Catalog,
}

/// A program that was read, with the settings that hold for it.
pub(super) struct Input {
    pub program: std::sync::Arc<Program>,
    pub settings: Settings,
    /// Those of them that the first line or a flag gave.
    pub given: Overrides,
    /// It has the chosen analysis, if that is a file.
    pub catalog: Catalog,
}

impl Arguments<'_> {
    pub fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        self.matches.try_get_many::<String>(name).ok().flatten().into_iter().flatten().map(String::as_str)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts(name).last()
    }

    pub fn number(&self, name: &str) -> Result<Option<u64>, Mistake> {
        self.text(name)
            .map(|text| crate::settings::number(text).map_err(|error| error.within(format!("--{name}"))))
            .transpose()
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.matches.try_get_one::<bool>(name).ok().flatten().is_some_and(|&set| set)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.matches.try_get_many::<PathBuf>("path").ok().flatten().into_iter().flatten().map(PathBuf::as_path)
    }

    pub fn format(&self) -> &str {
        self.text("format").unwrap_or("text")
    }

    pub fn reading(&self) -> Reading {
        let absolute = |folder: &str| {
            std::path::absolute(folder).map_or_else(|_| folder.to_owned(), |path| path.to_string_lossy().into_owned())
        };
        Reading {
            language: self.text("language").map(|name| if name == "c" { Language::C } else { Language::While }),
            entry: self.text("entry").map(|name| Entry::Chosen(name.to_owned())),
            defines: self.texts("define").map(str::to_owned).collect(),
            include_folders: self.texts("include-folder").map(absolute).collect(),
        }
    }

    pub fn units(&self) -> Units {
        match (self.is_set("blocks"), self.is_set("points")) {
            (true, _) => Units::Blocks,
            (_, true) => Units::Points,
            _ => Units::Labels,
        }
    }

    pub fn notation(&self) -> Notation {
        Notation { ascii: self.is_set("ascii") }
    }

    pub fn overrides(&self) -> Result<Overrides, Mistake> {
        let mut overrides = Overrides::default();
        for setting in SETTINGS {
            self.texts(setting.name).try_for_each(|value| overrides.add(setting, value))?;
        }
        Ok(overrides)
    }

    /// The command's one program. Notes on how it was read go to standard error.
    pub fn input(&self) -> Result<Input, Stop> {
        let path = self
            .paths()
            .next()
            .ok_or("the explorer needs a terminal; name a FILE to analyze, or see --help".to_owned())?;
        let input = self.read(path)?;
        super::console::tell_notes(&input.program.source, &crate::report::notes::of_program(&input.program));
        Ok(input)
    }

    pub fn read(&self, path: &Path) -> Result<Input, Stop> {
        if System::is_file_name(&files::name(path)) {
            return Err(
                format!("{} is a system of constraints, not a program; `solve` takes it", files::name(path)).into()
            );
        }
        if files::is_analysis(path) {
            return Err(format!("{} is an analysis, not a program; `-a` takes it", files::name(path)).into());
        }
        let overrides = self.overrides()?;
        let (text, _) = files::load(path)?;
        if text.trim().is_empty() {
            return Err(format!("{} is empty", files::name(path)).into());
        }
        let Document { source, program, defaults, .. } =
            Document::read(Source::new(files::name(path), text).read_as(self.reading()), &|name| {
                Included::read(path, name).text
            });
        let (program, given) = (program.map_err(|errors| Stop::Diagnosed(source, errors))?, defaults.then(&overrides));
        let mut settings = given.over(&Settings::default());
        if is_file_name(&settings.analysis) && !overrides.sets(Key::Analysis) {
            // A first line names a file from its own folder. The flags that results show must work from here.
            settings.analysis = path.with_file_name(&settings.analysis).to_string_lossy().into_owned();
        }
        let catalog = analyses::including(self.catalog, &settings.analysis, |reason| {
            Stop::Diagnosed(program.source.clone(), vec![first_line_mistake(&program.source, reason)])
        })?;
        Ok(Input { program, settings, given, catalog })
    }
}

/// The label that `--at` names; `None` for `end`.
pub(super) fn place(program: &Program, text: &str) -> Result<Option<Label>, Mistake> {
    if text == "end" {
        return Ok(None);
    }
    let label = text.parse().ok().and_then(|number| program.label_numbered(number));
    label.map(Some).ok_or_else(|| {
        let numbers = || program.labels().map(|label| program.number(label));
        let (least, greatest) = (numbers().min().unwrap_or(0), numbers().max().unwrap_or(0));
        Mistake::NoSuchLabel { label: crate::support::abridged(text, 20), least, greatest }.within("--at")
    })
}

/// The leader of the unit that `--at` names, by a label of it or by its own name; `None` for the end.
pub(super) fn unit_place(program: &Program, units: Units, text: &str) -> Result<Option<Label>, Stop> {
    if text == units.name_or_end(program, None) {
        return Ok(None);
    } else if units == Units::Blocks && text.parse::<u64>().is_err() {
        let names: Vec<&str> = program.basic_blocks().iter().map(|block| block.name.as_str()).collect();
        let named = program.basic_blocks().iter().find(|block| block.name == text).map(|block| Some(block.first()));
        let (text, names) = (crate::support::abridged(text, 20), crate::support::abridged(&names.join(", "), 100));
        return Ok(named.ok_or(format!("--at: there is no block `{text}`; the blocks are {names}"))?);
    }
    Ok(place(program, text)?.map(|label| units.leader(program, label)))
}

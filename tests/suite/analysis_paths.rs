//! `-a PATH` on the command line.

use std::fs;

use serde_json::json;
use tempfile::TempDir;

use crate::common::{Output, run};

const PROGRAM: &str = "x := 1; if ? then y := x; print y";
const MAY: &str = "analysis may\ndirection forward\nmembers variables\njoin union\nstart {}\n[x := a] = S | {x}\n";

/// A program and three analyses: the variables that may be assigned, those that must be, and one with a mistake.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("p.while", PROGRAM);
        folder.write("may.analysis", MAY);
        folder.write("must.analysis", &MAY.replace("union", "intersection"));
        folder.write("wrong.analysis", &MAY.replace("S | {x}", "S | Vars"));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// `@` stands for the folder, in the arguments and in the output.
    fn run(&self, arguments: &str) -> Output {
        let folder = self.0.path().to_str().unwrap();
        let Output { status, out, err } = run(&arguments.replace('@', folder), "");
        Output { status, out: out.replace(folder, "@"), err: err.replace(folder, "@") }
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, parts: &[&str]) -> String {
        let Output { status, err, .. } = self.run(arguments);
        assert_eq!(status, 2, "{arguments}: {err}");
        assert!(parts.iter().all(|part| err.contains(part)), "{arguments}: {err}");
        err
    }
}

#[test]
fn every_command_takes_a_path_for_a_name() {
    let folder = Folder::new();
    for (command, expected) in [
        ("@/p.while", "{x, y}"),
        ("analyze @/p.while --format latex", "x, y"),
        ("analyze @/p.while --blank --format json", "@/may.analysis"),
        ("analyze @/p.while --chains", "print y"),
        ("trace @/p.while", "{x, y}"),
        ("trace @/p.while --equations", "∪"),
        ("trace @/p.while --strategies", "round-robin"),
        ("explain @/p.while --at 4 --about y", "y := x"),
        ("compare @/p.while --against '-a examples/taint.analysis'", "taint.analysis"),
        ("graph @/p.while --format dot", "x, y"),
        ("graph @/p.while --unfold", "y := x"),
        ("check @/p.while", "1 file"),
        ("optimize @/p.while", "print y"),
        ("describe", "monotone"),
    ] {
        let Output { status, out, err } = folder.run(&format!("{command} -a @/may.analysis"));
        assert!(status == 0 && out.contains(expected), "{command}: {out}{err}");
    }
}

#[test]
fn answers_are_marked_by_the_file() {
    let folder = Folder::new();
    folder.write("answer.csv", &folder.run("analyze @/p.while -a @/may.analysis --format csv").out);
    assert_eq!(folder.run("grade @/p.while @/answer.csv -a @/may.analysis").status, 0);
    assert_eq!(folder.run("grade @/p.while @/answer.csv -a @/must.analysis").status, 1);
}

#[test]
fn a_first_line_names_a_file_from_its_own_folder() {
    let folder = Folder::new();
    let program = format!("// whilescope: -a may.analysis\n{PROGRAM}");
    folder.write("first.while", &program);
    folder.write("sub/first.while", &program);
    folder.write("sub/may.analysis", &MAY.replace("S | {x}", "S"));
    let end = |arguments: &str| folder.run(&format!("analyze {arguments} --format json")).json()["end"].clone();
    assert_eq!(end("@/first.while"), json!(["x", "y"]));
    assert_eq!(end("@/sub/first.while"), json!([]));

    folder.write("sub/may.analysis", "nonsense");
    assert_eq!(end("@/sub/first.while -a @/must.analysis"), json!(["x"]));
    let checked = folder.run("check @/first.while @/sub --format json").json();
    assert_eq!(checked["errors"].as_array().unwrap().len(), 1);
    assert_eq!(checked["errors"][0]["file"], "@/sub/first.while");
}

#[test]
fn a_mistake_has_a_line_a_caret_and_a_cause() {
    let folder = Folder::new();
    folder.write("first.while", "// whilescope: -a wrong.analysis\nskip");
    for arguments in [
        "analyze @/p.while -a @/wrong.analysis",
        "describe -a @/wrong.analysis",
        "compare @/p.while --against '-a @/wrong.analysis'",
        "check @/p.while @/first.while -a @/wrong.analysis",
        "analyze @/first.while",
    ] {
        let err = folder.refuses(arguments, &["@/wrong.analysis:6:16", "^^^^", "`Vars`"]);
        assert_eq!(err.matches("error").count(), 1, "{err}");
    }
}

#[test]
fn a_missing_file_is_told_with_who_asked_for_it() {
    let folder = Folder::new();
    let missing = "cannot read @/no.analysis: no such file";
    folder.write("first.while", "// whilescope: -a no.analysis\nskip");
    folder.refuses("describe -a @/no.analysis", &["-a: ", missing]);
    folder.refuses("compare @/p.while --against '-a @/no.analysis'", &["--against: ", missing]);
    folder.refuses("analyze @/first.while", &["@/first.while:1:1", missing]);
}

#[test]
#[cfg(unix)]
fn a_first_line_reaches_only_analysis_files() {
    let folder = Folder::new();
    folder.write("notes.txt", "private words");
    folder.write("folder.analysis/inside", "");
    folder.write("huge.analysis", &"# filling\n".repeat(100_000));
    std::os::unix::fs::symlink("notes.txt", folder.0.path().join("link.analysis")).unwrap();
    for (name, cause) in [
        ("notes.txt", "notes.txt"),
        ("link.analysis", "a link to another kind of file"),
        ("folder.analysis", "not a regular file"),
        ("huge.analysis", "longer than"),
    ] {
        folder.write("first.while", &format!("// whilescope: -a {name}\nskip"));
        assert!(!folder.refuses("analyze @/first.while", &[cause]).contains("private"));
    }
}

#[test]
fn names_keep_their_help_and_their_errors() {
    let folder = Folder::new();
    folder.refuses("analyze @/p.while -a intervall", &["possible values", "'interval'"]);
    folder.refuses("analyze @/p.while -a mine.txt", &["ends in .analysis"]);
    folder.refuses("analyze @/may.analysis", &["is an analysis, not a program"]);
    for command in ["analyze --help", "completions bash", "completions zsh"] {
        assert!(run(command, "").out.contains("post-dominators"), "{command}");
    }
}

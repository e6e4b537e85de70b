//! The analyses in `examples/` are built against public items only, and get all that a built-in one has.

use std::path::Path;
use std::process::Command;

use whilescope::framework::{Condition, Fact, Member};
use whilescope::{Catalog, Comparison, Program, Side};

use crate::common::BINARY;

/// `cargo test` builds the examples beside the program.
fn live(arguments: &str) -> String {
    let binary = Path::new(BINARY).with_file_name("examples").join("live");
    let output = Command::new(binary).args(shlex::split(arguments).unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_users_analysis_of_sets_is_stepped_compared_explained_and_exported() {
    for command in [
        "trace",
        "trace --solver round-robin",
        "compare",
        "explain --at 4 --about n",
        "analyze --format latex",
        "graph --facts --format dot",
    ] {
        let [own, built_in] =
            ["my-live", "live"].map(|name| live(&format!("{command} examples/count.while -a {name}")));
        assert_eq!(own, built_in, "{command}");
    }
    assert!(live("trace examples/count.while -a my-live --equations").contains("kill"));
}

#[test]
fn a_library_user_gets_facts_as_data() {
    let program = Program::parse("x := y + 1; skip").unwrap();
    let fact = |flags: &str| {
        Catalog::default().solve(&program, &flags.parse().unwrap()).unwrap().data(2, Side::Entry).unwrap()
    };
    let Fact::Set(reaching) = fact("-a reaching") else { panic!() };
    assert!(matches!(&reaching.items[0], Member::Definition(x, Some(1)) if x.name == "x"));
    let Fact::Conditions(relations) = fact("-a octagon") else { panic!() };
    assert!(
        matches!(&relations.items[..], [Condition::Linear { terms, comparison: Comparison::Equal, .. }] if terms.len() == 2)
    );
}

#[test]
fn what_a_comparison_finds_does_not_depend_on_the_names_of_variables() {
    let differing = |name: &str| {
        let text = format!("{name} := ?; y := {name}; skip");
        crate::common::run("compare - -a octagon --against '-a interval' --format json", text).json()["differences"]
            .as_array()
            .unwrap()
            .len()
    };
    assert!(differing("x") > 0);
    assert_eq!(differing("input"), differing("x"));
}

#[test]
fn a_hidden_global_can_be_asked_about_but_not_written_in_a_program() {
    let text = "proc p(val x) is skip end; x := 7; call p(1)";
    assert!(crate::common::run("explain - --at 2 --about '::x + x'", text).out.contains("[8,8]"));
    assert!(Program::parse("::x := 1").unwrap_err().to_string().contains("hidden global"));
}

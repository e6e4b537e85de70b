//! What C means, apart from its memory.

use crate::common::run;
use fastrand::Rng;

pub fn printed(text: &str) -> String {
    let output = run("run - --format json", text);
    assert_eq!(output.status, 0, "{}{}\n{text}", output.err, output.out);
    output.json()["output"].as_array().unwrap().iter().map(|line| format!("{}\n", line.as_str().unwrap())).collect()
}

#[test]
fn unsigned_arithmetic_wraps_and_globals_start_at_zero() {
    let text = "#define N 8\nint s; unsigned low;\nstatic int half(int n) { return n / 2; }\nint main(void) { low--; s += half(N) > 3 ? 5 : 6; }";
    let end = &run("analyze - --format json", text).json()["end"];
    assert_eq!((end["s"].as_str(), end["low"].as_str()), (Some("[5,5]"), Some("[4294967295,4294967295]")));
}

#[test]
fn blocks_scope_statics_persist_and_cases_fall_through() {
    let text = r#"typedef unsigned char byte; enum { A, B = 5, C };
        int x = 1; int next(void) { static int n; return ++n; }
        int main() { int a[3] = {7}; byte b = 255; b++;
          { int x = 2; printf("%d\n", x); } printf("%d %d %d\n", x, b, a[0] + a[2]);
          for (int i = 4; i < 8; i++) switch (i) { case B: next(); case C: next(); break; default: continue; }
          printf("%d\n", next()); }"#;
    assert_eq!(printed(text), "2\n1 0 7\n4\n");
}

#[test]
fn unknown_values_prove_nothing() {
    for source in ["int x;", "int x = unknown();", "volatile int x = 0;", "int x = 0; scanf(\"%d\", &x);"] {
        assert_eq!(run("check -", format!("int main() {{ {source} assert(x == 0); }}")).status, 1, "{source}");
    }
    assert_eq!(run("check -", "int main() { unsigned x = __VERIFIER_nondet_uint(); assert(x >= 0); }").status, 0);
}

#[test]
fn a_const_variable_gives_an_array_a_size_that_is_checked() {
    let status = |index: u8| {
        run("check -", format!("const int n = 2 * 2; int main() {{ int a[n + 1]; a[{index}] = n; }}")).status
    };
    assert_eq!([status(4), status(5)], [0, 1]);
}

#[test]
fn each_activation_has_its_own_array_of_variable_length() {
    let text = "int f(int n) { int a[n++]; a[0] = n; if (n > 2) f(n - 2); return a[0]; }
        int main() { printf(\"%d\\n\", f(3)); }";
    let (ran, printed) = (run("run -", text), run("optimize -", text).out);
    assert!(ran.out.starts_with("4\n"), "{}{}", ran.out, ran.err);
    assert!(printed.contains("a[?]") && run("run -", &printed).out.starts_with("4\n"), "{printed}");
    let status =
        |index: &str| run("check -", format!("int main() {{ int n = 2; int a[n]; n++; a[{index}] = 0; }}")).status;
    assert_eq!(["-1", "1", "2"].map(status), [1, 0, 1]);
}

#[test]
fn assertions_may_be_static_or_carry_a_message() {
    let status = |claim: &str| {
        let text = format!(
            "_Static_assert(1, \"a\"); int main() {{ static_assert(1, \"b\"); int x = 2; assert({claim} && \"why\"); }}"
        );
        run("check -", text).status
    };
    assert_eq!([status("x"), status("x > 2")], [0, 1]);
}

#[test]
fn a_library_function_is_noted_to_be_unknown() {
    let is_noted =
        |name: &str| run("analyze -", format!("int main() {{ return {name}(1); }}")).err.contains("without a body");
    assert_eq!([is_noted("sensor"), is_noted("unknown")], [true, false]);
}

#[test]
fn a_functions_name_may_stand_in_parentheses() {
    assert_eq!(run("check -", "int (twice)(int x) { return 2 * x; } int main() { assert(twice(2) == 4); }").status, 0);
    assert!(run("check -", "int (*f)(int); int main() { return f(2); }").out.contains("nil-dereference"));
}

#[test]
fn the_language_flag_overrides_the_content() {
    assert_eq!(run("analyze - --language c", "x := 1").status, 2);
    assert_eq!(run("analyze - --language while", "x := 1").status, 0);
}

#[test]
fn macros_that_cannot_be_replaced_are_errors_at_their_use() {
    let doubling: String = (0..60).map(|n| format!("#define M{}(x) M{n}(M{n}(x))\n", n + 1)).collect();
    let cases = [
        ("#define F(a) a ## (".to_owned(), "not one token"),
        ("#define F(a, b) a".to_owned(), "takes 2 arguments"),
        (format!("#define M0(x) x + x\n{doubling}#define F(a) M40(a)"), "limit"),
    ];
    for (definitions, cause) in cases {
        let refused = run("analyze -", format!("{definitions}\nint main() {{ return F(1); }}"));
        assert!(refused.err.contains(cause), "{cause}: {}", refused.err);
        assert_eq!(run("analyze -", format!("{definitions}\nint main() {{ return 1; }}")).status, 0);
    }
}

#[test]
fn several_errors_are_reported_each_at_its_place() {
    for (text, places) in [
        ("int main() {\n int a = 1\n a = (2 + ;\n return a +* ;\n}", [":2:10", ":3:11", ":4:14"]),
        ("#define ID(a) a\nint main() {\n x = 1;\n node n;\n return ID(\n  z);\n}", [":3:2", ":4:2", ":6:3"]),
    ] {
        let errors = run("analyze -", text).err;
        assert!(places.iter().all(|place| errors.contains(place)), "{errors}");
    }
}

#[test]
fn what_changes_meaning_is_honoured_or_refused() {
    for (text, cause) in [
        ("__attribute__((constructor)) void f(void) {} int main() {}", "`constructor`"),
        ("int main() { int x __attribute__((cleanup(f))) = 1; }", "`cleanup`"),
        ("typedef int byte __attribute__((mode(QI))); int main() { byte b = 1; }", "`mode`"),
        ("#pragma pack(1)\nstruct s { char c; int i; }; int main() { return sizeof(struct s); }", "size"),
        ("int main() { asm(\"nop\"); }", "`asm`"),
        ("_Static_assert(sizeof(int) == 2, \"\"); int main() {}", "static assertion"),
    ] {
        let refused = run("analyze -", text);
        assert!(refused.status == 2 && refused.err.contains(cause), "{text}\n{}", refused.err);
    }
    assert_eq!(run("check -", "_Noreturn void die(void); int main() { die(); assert(0); }").status, 0);
}

#[test]
fn definitions_and_folders_come_from_the_command_line() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    std::fs::write(folder.path().join("sub/a.h"), "#pragma once\n#include \"b.h\"\nint x = B;").unwrap();
    std::fs::write(folder.path().join("sub/b.h"), "#define B (N + ONE)").unwrap();
    let text = "#include <sub/a.h>\n#include <sub/a.h>\nint main() { printf(\"%d\", x); }";
    assert!(run(&format!("run - -I {} -DN=4 -D ONE", folder.path().display()), text).out.starts_with("5\n"));
}

#[test]
fn nesting_past_the_limit_is_an_error_and_no_crash() {
    for (open, close) in [("(", ")"), ("- ", ""), ("1 + ", ""), ("x = ", ""), ("(int) ", ""), ("({", ";})")] {
        let text =
            |depth: usize| format!("int main() {{ int x; return {}1{}; }}", open.repeat(depth), close.repeat(depth));
        assert!(run("graph - --format json", text(51_000)).err.contains("50000 levels"), "{open}");
        assert_eq!(run("run -", text(3000)).status, 0, "{open}");
    }
}

#[test]
fn damaged_files_are_read_or_refused_with_a_place() {
    let extra = "#define #if #endif ## # \\\n /* ' \" struct typedef enum ... [ ] { } ( ) case goto sizeof 1e9 __attribute__ _Generic";
    let text = include_str!("../programs/greenhouse.c").replace('(', " ( ").replace(';', " ; ");
    let (words, mut opened): (Vec<&str>, _) = (text.split(' ').filter(|word| !word.is_empty()).collect(), 0);
    let choices: Vec<&str> = extra.split(' ').cycle().take(words.len()).chain(words.iter().copied()).collect();
    for seed in 0..1500 {
        let (mut random, mut damaged) = (Rng::with_seed(seed), words.clone());
        for _ in 0..random.usize(1..4) {
            let (at, word) = (random.usize(..damaged.len()), choices[random.usize(..choices.len())]);
            damaged.splice(at..at + random.usize(..2), [word].into_iter().take(random.usize(..2)));
        }
        match whilescope::Program::parse(&damaged.join(" ")) {
            Ok(_) => opened += 1,
            Err(error) => assert!(error.to_string().contains("program:"), "{error}"),
        }
    }
    assert!((1..1500).contains(&opened));
}

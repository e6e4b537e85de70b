//! Scalar C: what it means, what is refused, and that it prints what a C compiler's output prints.

use std::process::Command;

use crate::common::run;
use fastrand::Rng;

fn printed(text: &str) -> String {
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
fn what_is_not_scalar_is_refused_only_where_it_is_reached() {
    for (code, construct) in [("int *p;", "pointers"), ("struct s v;", "structs"), ("double d;", "floating-point")] {
        let refused = run("analyze -", format!("int main() {{\n{code}\n}}"));
        assert!(
            refused.status == 2 && refused.err.contains(construct) && refused.err.contains(":2:"),
            "{}",
            refused.err
        );
        assert_eq!(run("analyze -", format!("void f() {{ {code} }} int main() {{ return 0; }}")).status, 0);
    }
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
    assert!(ran.out.starts_with("4\n") && ran.err.contains("indices are not checked"), "{}{}", ran.out, ran.err);
    assert!(printed.contains("a[?]") && run("run -", &printed).out.starts_with("4\n"), "{printed}");
    assert!(run("run -", "int main() { int n = 2; int a[n]; return sizeof a; }").err.contains("variable length"));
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
    assert_eq!([is_noted("abs"), is_noted("unknown")], [true, false]);
}

#[test]
fn a_functions_name_may_stand_in_parentheses() {
    assert_eq!(run("check -", "int (twice)(int x) { return 2 * x; } int main() { assert(twice(2) == 4); }").status, 0);
    assert!(run("check -", "int (*f)(int); int main() { return f(2); }").err.contains("pointers"));
}

#[test]
fn the_language_flag_overrides_the_content() {
    assert_eq!(run("analyze - --language c", "x := 1").status, 2);
    assert_eq!(run("analyze - --language while", "x := 1").status, 0);
}

const TYPES: [&str; 7] = ["unsigned char", "signed char", "short", "int", "unsigned", "unsigned long", "_Bool"];

/// Signed operands are narrowed first, so that nothing overflows.
fn expression(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return if random.bool() {
            format!("v{}", random.usize(..TYPES.len()))
        } else {
            random.i32(-300..300).to_string()
        };
    }
    let (a, b) = (expression(random, depth - 1), expression(random, depth - 1));
    let (arithmetic, other) =
        (["+", "-", "*"][random.usize(..3)], ["&", "|", "^", "<", "==", "&&", "||"][random.usize(..7)]);
    match random.u8(..8) {
        0 => format!("((short) {a} {arithmetic} (signed char) {b})"),
        1 => format!("((unsigned) {a} {arithmetic} {b} % 1000)"),
        2 => format!("({a} {} (({b} & 15) + 1))", ["/", "%", ">>"][random.usize(..3)]),
        3 => format!("(({}) {a})", TYPES[random.usize(..TYPES.len())]),
        4 => format!("({a} ? ~{b} : twice({b}))"),
        5 => format!("((unsigned) {a} << ({b} & 7))"),
        _ => format!("({a} {other} {b})"),
    }
}

fn statement(random: &mut Rng, depth: u32) -> String {
    let (target, value) = (random.usize(..TYPES.len()), expression(random, 2));
    match random.u8(..if depth == 0 { 2 } else { 5 }) {
        0 => format!("v{target} = {value}; printf(\"%ld\\n\", (long) v{target});"),
        1 => format!("v{target} ^= {value}; printf(\"%d\\n\", v{}++);", random.usize(..3)),
        2 => format!("if ({value}) {{ {} }} else {{ {} }}", statement(random, depth - 1), statement(random, depth - 1)),
        3 => format!("for (int i = 0; i < 3; i++) {{ if ({value} & 1) continue; {} }}", statement(random, depth - 1)),
        _ => format!(
            "switch ({value} & 3) {{ case 0: {} case 1: break; default: {} }}",
            statement(random, depth - 1),
            statement(random, depth - 1)
        ),
    }
}

#[test]
fn random_programs_print_what_the_compiled_ones_print() {
    for seed in 0..25 {
        let mut random = Rng::with_seed(seed);
        let globals: String =
            TYPES.iter().enumerate().map(|(n, kind)| format!("{kind} v{n} = {};\n", random.i32(-999..999))).collect();
        let body: String = (0..25).map(|_| statement(&mut random, 2) + "\n").collect();
        let text = format!(
            "#include <stdio.h>\n{globals}short twice(short n) {{ return 2 * n; }}\nint main(void) {{\n{body}return 0; }}\n"
        );
        prints_as_compiled(&text);
    }
}

fn prints_as_compiled(text: &str) {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("program.c"), folder.path().join("program"));
    std::fs::write(&source, text).unwrap();
    assert!(
        Command::new("cc").args(["-w", "-fsigned-char", "-o"]).args([&binary, &source]).status().unwrap().success()
    );
    assert_eq!(printed(text), String::from_utf8(Command::new(&binary).output().unwrap().stdout).unwrap(), "{text}");
}

#[test]
fn casts_limits_and_formats_mean_what_they_mean_to_a_compiler() {
    prints_as_compiled(
        r#"#include <stdio.h>
        #include <limits.h>
        #include <stdint.h>
        typedef unsigned char byte, octet;
        #define LOW (byte) -2
        enum { SIZE = CHAR_BIT > 4 ? 3 : 5 };
        byte next(byte b) { return (byte)(b + 1); }
        int main(void) {
          int x = 300, a[SIZE];
          printf("%d %d %d %d %d %zu\n", (octet)(x), (byte) -1, (_Bool) -x, LOW, next(UINT8_MAX), sizeof(a));
          printf("%ld %lu %d\n", LONG_MIN, UINT64_MAX, SHRT_MIN);
          printf("[%5d|%-5d|%05d|%+d|%.3d|%x|%#06X|%o|%c|%-4s|%.1s]\n", x, x, -x, x, 7, -1, x, x, 65, "ab", "cd");
          putchar('o'); putchar('k'); putchar('\n');
          fprintf(stdout, "%d\n", x); fprintf(stderr, "%d\n", x++); fflush(stdout);
          printf("%d\n", x);
        }"#,
    );
}

#[test]
fn macros_are_replaced_as_a_compiler_replaces_them() {
    prints_as_compiled(
        r#"#include <stdio.h>
        int grows = 1, MAX = 4;
        #define MAX(a, b) ((a) > (b) ? (a) : (b))
        #define NAIVE(a) a * a
        #define NEGATED(a) -a
        #define ZERO() 0
        #define grows (grows + 1)
        #define SWAP(a, b) do { int t = a; \
            a = b; b = t; } while (0)
        #define SHOW(a) printf("a: %d\n", MAX(a, ZERO()))
        #if NAIVE(2) == 4
        int main(void) {
          int x = 3, y = 8;
          SWAP(x, /* , */
               y);
          x += MAX; SHOW(MAX(MAX(x, y), 4)); SHOW(NAIVE(x + 1)); SHOW(NEGATED(-y)); SHOW(grows); SHOW(MAX(y++, 0)); SHOW(y);
        }
        #endif
        "#,
    );
}

#[test]
fn macros_that_cannot_be_read_are_refused_at_their_use() {
    let doubling: String = (0..60).map(|n| format!("#define M{}(x) M{n}(M{n}(x))\n", n + 1)).collect();
    let cases = [
        ("#define F(a) a ## 1".to_owned(), "`##`"),
        ("#define F(...) 0".to_owned(), "variable arguments"),
        ("#define F(a, b) a".to_owned(), "takes 2 arguments"),
        ("#define G(a) a\n#define F G".to_owned(), "without their arguments"),
        (format!("#define M0(x) x + x\n{doubling}#define F(a) M40(a)"), "limit"),
    ];
    for (definitions, cause) in cases {
        assert!(
            run("analyze -", format!("{definitions}\nint main() {{ return F(1); }}")).err.contains(cause),
            "{cause}"
        );
        assert_eq!(run("analyze -", format!("{definitions}\nint main() {{ return 1; }}")).status, 0);
    }
}

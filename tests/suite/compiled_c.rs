//! A run prints what the compiled program prints.

mod memory;
mod random;

use std::process::Command;

use crate::common::run;
use crate::scalar_c::printed;

fn compiled_output(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("program.c"), folder.path().join("program"));
    std::fs::write(&source, text).unwrap();
    assert!(
        Command::new("cc").args(["-w", "-fsigned-char", "-o"]).args([&binary, &source]).status().unwrap().success()
    );
    String::from_utf8(Command::new(&binary).output().unwrap().stdout).unwrap()
}

fn prints_as_compiled(text: &str) {
    assert_eq!(printed(text), compiled_output(text), "{text}");
}

const SHOW: &str = "#define SHOW(e) printf(\"%d\\n\", e)\n";

#[test]
fn random_programs_with_pointers_print_what_the_compiled_ones_print() {
    for seed in 0..25 {
        prints_as_compiled(&format!("{SHOW}{}", memory::program(seed)));
    }
}

#[test]
fn no_analysis_denies_a_value_that_a_compiled_program_with_pointers_prints() {
    let settings = [
        "-a interval",
        "-a interval --arrays elements --globals touched",
        "-a constant --arrays elements -k 2",
        "-a values --arrays summary -k 0",
        "-a octagon --arrays elements",
        "-a combined --arrays summary --thresholds on",
    ];
    for (seed, flags) in (0..).zip(settings) {
        let text = memory::program(seed);
        let output = compiled_output(&format!("{SHOW}{text}"));
        let mut values = output.lines();
        let denied = |line: &str| match line.strip_prefix("SHOW") {
            Some(shown) => {
                format!("if (rand()) assert({} != {});\n", shown.trim_end_matches(';'), values.next().unwrap())
            }
            None => format!("{line}\n"),
        };
        let text: String = text.lines().map(denied).collect();
        let report = run(&format!("check - {flags} --format json"), &text).json();
        let findings = report["findings"].as_array().unwrap();
        let (claims, others): (Vec<_>, Vec<_>) = findings.iter().partition(|finding| finding["kind"] == "assertion");
        assert_eq!(claims.len(), 14);
        for finding in claims {
            assert!(finding["verdict"] == "may-fail" || finding["verdict"] == "fails", "{flags}: {finding}\n{text}");
        }
        assert!(others.iter().all(|finding| finding["verdict"] != "fails"), "{flags}: {report}\n{text}");
    }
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
fn random_programs_print_what_the_compiled_ones_print() {
    for seed in 0..25 {
        prints_as_compiled(&random::program(seed));
    }
}

#[test]
fn declarations_mean_what_they_mean_to_a_compiler() {
    prints_as_compiled(
        r#"#include <stdio.h>
        #include <stdlib.h>
        #include <ctype.h>
        #include <inttypes.h>
        extern int late; int late; int g = 1;
        enum colour { RED }; enum { BIG = 0x80000000 };
        struct padded { char c; long l; short s[3]; };
        typedef int T;
        old(n) short n; { return n; }
        void set(int g) { { extern int g; g = 7; } }
        int main(void) {
          int a[] = { [3] = 1, 2, [0 ... 1] = 5 }, n = 3, v[n++];
          char s[6] = "a\x62\143";
          enum colour e = RED;
          set(0);
          { T T = 2; printf("%d\n", (T) * 3); }
          printf("%d %d %d %d %d\n", late, g, e - 1 < 0, -BIG > 0, old(65537));
          printf("%zu %zu %zu %d%d%d\n", sizeof a / sizeof(int) - 1, sizeof v, sizeof(struct padded), a[1], a[2], a[4]);
          printf("%c%c %d %d %" PRId64 "\n", s[1], toupper(s[2]), s[5], !!isalpha(s[0]), labs(-5000000000L));
          printf("%d %d %d\n", 'ab', '\377', ({ int t = n; t * t; }));
          fputs("a\n", stdout); putc(98, stdout); puts("c\0d");
        }"#,
    );
}

#[test]
fn check_proves_nothing_that_the_compiled_program_refutes() {
    for body in [
        "goto init; step: { int t = 9; } goto out; init: ; int t = 1; goto step; out: assert(t == 9);",
        "int a = 0, b = 0; switch (0) { case 0: if (a) case 1: a = 5; b = 2; } assert(b == 0);",
        "int x = 1; // C:\\dir\\\n x = 2;\n assert(x == 2);",
        "unsigned volatile int v = 1; assert(v == 1);",
        "for (int i = 0; i < 2; i++) { if (i) goto past; int x = 1; past: assert(x == 1); }",
        "assert(labs(-5000000000L) <= 2147483647);",
        "\n#define NDEBUG\n#include <assert.h>\nint x = 0; assert(++x); if (x == 0) reach_error();",
    ] {
        assert_eq!(run("check -", format!("int main() {{ {body} }}")).status, 1, "{body}");
    }
}

//! Random programs of C that are free of undefined behaviour, written with random spacing and brackets.

use fastrand::Rng;

const TYPES: [&str; 9] = [
    "char unsigned",
    "signed char",
    "short int",
    "word",
    "unsigned",
    "long unsigned int",
    "_Bool",
    "enum colour",
    "int64_t",
];

const PRELUDE: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <ctype.h>
#include <inttypes.h>
#define MAD(a, b, c) ((a)+(b)*(c))
#define V(n) v ## n
#define SHOW(...) printf(#__VA_ARGS__ " %" PRId64 "\n", (int64_t) (__VA_ARGS__))
#if __STDC_VERSION__ >= 199901L && 010 == 8
typedef int word;
#endif
enum colour { RED, GREEN = 5, BLUE };
extern int total; int total;
static short twice(short n) __attribute__((const));
static short twice(const short n) { return 2 * n; }
"#;

struct Writer {
    random: Rng,
    labels: u32,
}

pub fn program(seed: u64) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), labels: 0 };
    let globals: String =
        (0..).zip(TYPES).map(|(n, kind)| format!("{kind} v{n} = {};\n", writer.random.i32(-999..999))).collect();
    let body: String = (0..25).map(|_| writer.statement(2) + "\n").collect();
    // A `~` stands where there may be any blank, or none.
    let spaced: String =
        body.split('~').flat_map(|piece| [piece, writer.one_of(&["", " ", "\n", " /**/", "\\\n"])]).collect();
    format!("{PRELUDE}{globals}int main(void) {{\n{spaced}return 0; }}\n")
}

impl Writer {
    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn variable(&mut self) -> String {
        let number = self.random.usize(..TYPES.len());
        self.one_of(&["v#", "v#", "V(#)", "(v#)"]).replace('#', &number.to_string())
    }

    /// Signed operands are narrowed first, so that nothing overflows.
    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return match self.random.u8(..4) {
                0 | 1 => self.variable(),
                2 => format!("({})", self.random.i32(-300..300)),
                _ => self
                    .one_of(&["BLUE", "'\\n'", "'\\xff'", "017", "0xFFu", "5L", "sizeof(word)", "(sizeof v2-1)"])
                    .to_owned(),
            };
        }
        let (a, b) = (self.expression(depth - 1), self.expression(depth - 1));
        let (arithmetic, other) = (self.one_of(&["+", "-", "*"]), self.one_of(&["&", "|", "^", "<", "==", "&&", "||"]));
        let inner = match self.random.u8(..11) {
            0 => format!("(short)~{a}~{arithmetic}~(signed char)~{b}"),
            1 => format!("(unsigned long)~{a}~{arithmetic}~{b}~%~1000"),
            2 => format!("{a}~{}~(({b} & 15)~+~1)", self.one_of(&["/", "%", ">>"])),
            3 => format!("({})~{a}", self.one_of(&TYPES)),
            4 => format!("{a}~?~!{b}~:~twice({b})"),
            5 => format!("(unsigned)~{a}~<<~({b} & 7)"),
            6 => format!("MAD((char) {a},~(short) {b}, 3)"),
            7 => format!("{}({a} & 127)", self.one_of(&["abs", "toupper", "tolower", "!isalnum", "!isspace"])),
            8 => format!("{a},~v1 + !{b}"),
            _ => format!("{a}~{other}~{b}"),
        };
        self.one_of(&["(#)", "(#)", "(~(#))"]).replace('#', &inner)
    }

    fn statement(&mut self, depth: u32) -> String {
        let (target, value, kind) = (self.variable(), self.expression(2), self.one_of(&TYPES));
        let choice = self.random.u8(..if depth == 0 { 5 } else { 10 });
        let [first, second] = [(); 2].map(|()| if choice < 5 { String::new() } else { self.statement(depth - 1) });
        self.labels += 1;
        let label = format!("l{}", self.labels);
        match choice {
            0 => format!("{{ {target}~=~{value};~SHOW({target}); }}"),
            1 => format!("{{ {target}~^=~{value}; SHOW(v{}++); }}", self.random.usize(..3)),
            2 => {
                format!("{{ long u = {value}; const {kind} word = u; extern int total; total ^= word; SHOW(total); }}")
            }
            3 => format!("{{ {kind} t[] = {{ [2] = {value}, 1,~}}; SHOW(t[v0 & 3] ^ sizeof t / sizeof(t[0])-1); }}"),
            4 => format!("{{ static unsigned n; short t[({value} & 3) + 1]; t[0] = ++n; SHOW(sizeof t + t[0]); }}"),
            5 => format!("{{ if~({value}) {first} else {second} }}"),
            6 => format!("for (int i = 0; i < 3; i++) {{ if ({value} & 1) continue; {first} }}"),
            7 => format!(
                "switch ({value} & 3) {{ case 0: if (v6) case GREEN-3: {first} case 1: break; default: {second} }}"
            ),
            8 => format!(
                "{{ goto {label}a; {label}b: {{ int t = 9; }} goto {label}c; {label}a: ; int t = {value}; goto {label}b; {label}c: SHOW(t); {first} }}"
            ),
            _ => format!("{{ int n = 2; do {first} while (!n-- == 0 && {value}); }}"),
        }
    }
}

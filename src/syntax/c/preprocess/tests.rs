//! Our tokens are those of the C compiler's own preprocessor.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;

use super::preprocess;
use crate::support::Control;
use crate::syntax::Reading;
use crate::syntax::c::tokens::{Token, lex};

fn words(tokens: &[Token]) -> Vec<String> {
    tokens.iter().map(|token| token.text.to_string()).collect()
}

fn ours(text: &str) -> Option<Vec<String>> {
    let read = preprocess(text, "<stdin>", &Reading::default(), &|_| Err(String::new()), &Control::default());
    read.ok().map(|read| words(&read.tokens))
}

/// `None` if the compiler refuses the text.
fn theirs(text: &str) -> Option<Vec<String>> {
    let mut command = Command::new("cc");
    let piped =
        command.args(["-E", "-P", "-w", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut compiler = piped.spawn().unwrap();
    compiler.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let output = compiler.wait_with_output().unwrap();
    output.status.success().then(|| words(&lex(&String::from_utf8(output.stdout).unwrap()).unwrap().tokens))
}

fn one_of<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// Tokens with balanced brackets, in which `names` may stand.
fn sequence(random: &mut Rng, names: &[&str], depth: u32) -> String {
    let mut text = String::new();
    for _ in 0..random.usize(..4) {
        let name = |random: &mut Rng| one_of(random, &[names, &["x", "y1", "O", "P"]].concat()).to_owned();
        text += &match random.u8(..if depth == 0 { 5 } else { 9 }) {
            0 | 1 => name(random),
            2 => one_of(random, &["1", "+", "\"a\\n\"", "'\"'", "F", "G", "V", "S"]).to_owned(),
            3 if !names.is_empty() => format!("#{}", one_of(random, names)),
            4 if !names.is_empty() => format!("{} ## {}", name(random), name(random)),
            3 | 4 => "z".to_owned(),
            5 => format!("{}({})", one_of(random, &["F", "S", "V", ""]), sequence(random, names, depth - 1)),
            _ => format!(
                "{}({},{})",
                one_of(random, &["G", "V"]),
                sequence(random, names, depth - 1),
                sequence(random, names, depth - 1)
            ),
        };
        text += one_of(random, &[" ", "  ", " \\\n", "/**/"]);
    }
    text
}

#[test]
fn random_macros_give_the_compilers_tokens() {
    let mut compared = 0;
    for seed in 0..3 * crate::theorems::trials() {
        let mut random = Rng::with_seed(seed);
        let heads: [(&str, &[&str]); 6] = [
            ("O ", &[]),
            ("P ", &[]),
            ("F(a)", &["a"]),
            ("S(a) #a ", &["a"]),
            ("G(a, b)", &["a", "b"]),
            ("V(a, ...)", &["a", "__VA_ARGS__"]),
        ];
        let mut text: String =
            heads.map(|(head, names)| format!("#define {head}{}\n", sequence(&mut random, names, 1))).concat();
        text += &format!("{};\n{};\n", sequence(&mut random, &[], 2), sequence(&mut random, &[], 2));
        if let Some(expected) = theirs(&text) {
            assert_eq!(ours(&text), Some(expected), "\n{text}");
            compared += 1;
        }
    }
    assert!(compared > crate::theorems::trials());
}

fn condition(random: &mut Rng, depth: u32) -> String {
    const ATOMS: &str = "0 1 2 010 0x10 3u 63 64 0xffffffffffffffff 9223372036854775807 'a' '\\377' N U true none defined(N) __STDC_VERSION__";
    const OPERATORS: &str = "+ - * / % << >> < <= > >= == != & | ^ && ||";
    let word = |random: &mut Rng, list: &'static str| one_of(random, &list.split(' ').collect::<Vec<_>>());
    match random.u8(..if depth == 0 { 1 } else { 7 }) {
        0 => word(random, ATOMS).to_owned(),
        1 => format!("{} {}", word(random, "- ! ~ +"), condition(random, depth - 1)),
        2 => format!("({})", condition(random, depth - 1)),
        3 => format!(
            "{} ? {} : {}",
            condition(random, depth - 1),
            condition(random, depth - 1),
            condition(random, depth - 1)
        ),
        _ => format!("{} {} {}", condition(random, depth - 1), word(random, OPERATORS), condition(random, depth - 1)),
    }
}

#[test]
fn random_conditions_take_the_compilers_branches() {
    for seed in 0..crate::theorems::trials() {
        let (mut random, mut text) = (Rng::with_seed(seed), String::from("#define N -1\n#define U (2 - 3u)\n"));
        let conditions: Vec<String> = (0..2).map(|_| condition(&mut random, 3)).collect();
        text += &format!("#if {}\nfirst\n#elif ({}) < 0\nsecond\n#else\nthird\n#endif\n", conditions[0], conditions[1]);
        assert_eq!(ours(&text), theirs(&text), "\n{text}");
    }
}

#[test]
fn the_rarer_forms_give_the_compilers_tokens() {
    for text in [
        "#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)",
        "#define e(f, ...) p(f, ## __VA_ARGS__)\ne(1) e(1,) e(1, 2, 3)",
        "#define o(a, ...) a __VA_OPT__(, a) __VA_ARGS__\no(1) o(1,) o(1, 2)",
        "#define n(rest...) [rest]\nn() n(1, 2)",
        "a __LINE__\n#line 70\n__LINE__ __COUNTER__ __COUNTER__ __FILE__",
        "#define X 1\n#pragma push_macro(\"X\")\n#undef X\nX\n_Pragma(\"pop_macro(\\\"X\\\")\") X",
        "in\\\nt // a comment \\\n still\n#if 0\ndon't\n#else\n\"//\" 1e+x\n#endif",
        "#define D defined(D)\n#if D && __has_include(<stdio.h>) && !__has_include(\"none.h\")\nyes\n#endif",
    ] {
        assert_eq!(ours(text), theirs(text), "\n{text}");
    }
}

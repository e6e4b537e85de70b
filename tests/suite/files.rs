//! Files as they are saved, and files past the limits.

use crate::common::run;

const CLEAN: &str = "größe := 1;\nwhile größe < 9 do größe := größe + 1\n";

#[test]
fn every_encoding_and_line_end_gives_the_clean_result() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{CLEAN}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(' ', "\u{a0}"),
    ];
    let others = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), CLEAN.chars().map(|letter| letter as u8).collect()];
    let clean = run("analyze -", CLEAN).out;
    assert!(clean.contains("[9,9]"));
    for variant in texts.map(String::into_bytes).into_iter().chain(others) {
        assert_eq!(run("analyze -", variant).out, clean);
    }
}

#[test]
fn empty_binary_and_missing_files_get_one_sentence() {
    for refused in [run("analyze -", ""), run("analyze -", b"\x7fELF\x02\0\0\0\x01\0"), run("analyze absent.while", "")]
    {
        assert_eq!((refused.status, refused.err.lines().count()), (2, 1), "{}", refused.err);
    }
}

#[test]
fn deep_programs_open_and_deeper_ones_are_refused_by_the_limit() {
    let nested = |depth: usize| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    for value in [nested(1000), format!("{}1", "y + ".repeat(10_000))] {
        assert_eq!(run("analyze - --at end", format!("x := {value}")).status, 0);
        assert_eq!(run("analyze - --at end", format!("int y; int main() {{ return {value}; }}")).status, 0);
    }
    let refused = run("analyze -", format!("x := {}", nested(60_000)));
    assert!(refused.status == 2 && refused.err.contains("limit of 50000") && refused.err.len() < 2000);
}

#[test]
fn damaged_programs_never_panic() {
    let c = "#define N 3\nint a[N]; int f(int n) { return n ? f(n-1) : 'a'; }\nint main() { switch (f(2)) { case 1: printf(\"%d\\n\", a[1]++); } }";
    let mut random = fastrand::Rng::with_seed(1);
    for text in [c, include_str!("../../examples/fibonacci.while")].repeat(40) {
        let mut bytes = text.as_bytes().to_vec();
        let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        bytes[at] = bytes[other];
        let output = run("analyze - --at end", &bytes);
        assert!([0, 2, 3].contains(&output.status), "{}\n{}", String::from_utf8_lossy(&bytes), output.err);
    }
}

//! `grade`, on answers as people type them and as spreadsheets save them.

use serde_json::Value;

use crate::common::{Output, run};

const SUM: &str = include_str!("../../examples/homework.while");
const RIGHT: &str = include_str!("../../examples/answers/right.csv");
const COUNT: &str = "i := 0; while i < n do i := i + 1";

fn grade(program: &str, flags: &str, answer: impl AsRef<[u8]>) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sheet.while");
    std::fs::write(&path, program).unwrap();
    run(&format!("grade {} - {flags}", shlex::try_quote(path.to_str().unwrap()).unwrap()), answer)
}

/// The cells that are neither right nor missing, as `3.entry too-weak follows`.
fn marks(program: &str, flags: &str, answer: &str) -> Vec<String> {
    let document = grade(program, &format!("{flags} --format json"), answer).json();
    let describe = |cell: &Value| {
        let flags = ["follows", "first"].iter().filter(|flag| cell[**flag] == true).map(|flag| format!(" {flag}"));
        format!("{}.{} {}{}", cell["label"], cell["side"], cell["verdict"], flags.collect::<String>()).replace('"', "")
    };
    let cells = document["answers"][0]["cells"].as_array().unwrap().iter();
    cells.filter(|cell| cell["verdict"] != "right" && cell["verdict"] != "missing").map(describe).collect()
}

#[test]
fn a_table_is_read_however_it_was_saved() {
    let bare = RIGHT.replace('"', "");
    let tabs = "Sheet 3\t\t\r\n\r\nOUT\tLabel\tIN\r\n∅\t6.\t{ S }\r\ns,n\t5\ts n\r\ns;n\t4\t[n,s]\r\n{s,n}\t3\t{s,n,}\r\n{s,n}\t2.0\t{s,n}\r\n{s,n}\tℓ1\tn\r\n\t\t\r\n";
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let equations: String = (1..=6)
        .map(|label| {
            let entry = match label {
                1 => "{n}",
                6 => "{s}",
                _ => "{n,s}",
            };
            format!("LV_entry({label}) = {entry}\nLV_exit({label}) = {}\n", if label == 6 { "∅" } else { "{n,s}" })
        })
        .collect();
    let answers: [Vec<u8>; 12] = [
        RIGHT.replace("\n2,", "\n2.00E+00,").replace("3,", "３,").into(),
        format!("```json\n{}```\n", run("analyze - --format json", SUM).out).into(),
        RIGHT.into(),
        format!("\u{feff}Entry and exit sets, by label\r\n{}", RIGHT.replace('\n', "\r\n")).into(),
        format!("sep=;\n{}", bare.replace(",{", ";{").replace("label,entry,exit", "l;LV_entry(l);LV_exit(l)")).into(),
        bare.replace("label,entry,exit", "Node, live-in, LiveOut").into(),
        RIGHT.replace(",\"", ", \"").replace('\n', ",,\r").into(),
        RIGHT.replace("label,entry,exit", "ℓ,LV•(ℓ),LV∘(ℓ)").into(),
        bare.replace(",{", " | `{")
            .replace('}', "}`")
            .replace("label,entry,exit", "**label** | entry | exit\n:-|:-|:-")
            .into(),
        tabs.into(),
        utf16(tabs),
        equations.into(),
    ];
    for answer in answers {
        let output = grade(SUM, "", &answer);
        assert!(
            output.status == 0 && output.out.contains("12 of 12 right"),
            "{}\n{}",
            String::from_utf8_lossy(&answer),
            output.out
        );
    }
}

#[test]
fn facts_are_read_in_every_spelling() {
    let cases: [(&str, &str, &[&str]); 8] = [
        (
            "interval",
            COUNT,
            &[
                "i ↦ [0,+∞], n ↦ ⊤",
                "N -> T, I -> [0, oo)",
                "[i = [0..inf], n = (-oo,oo)]",
                "{i: [0,+inf], n: top}",
                "{(i,[0,inf]), (n,TOP)}",
                "i |-> [0,Inf]",
            ],
        ),
        ("sign", COUNT, &["i -> {+,0}, n -> {−,0,+}", "i={0, +}, n=T"]),
        ("sign-flat", "i := -1; skip", &["i->-", "i: neg", "i = {-}"]),
        ("congruence", "i := 4 * n + 1; skip", &["i -> 4Z+1, n -> top", "i -> 4ℤ - 3, n -> Z"]),
        ("values", "i := 2 * (n > 0); skip", &["i -> {2, 0}, n -> T"]),
        ("dependency", "i := 1; skip", &["i: EQ", "i: eq, history: eq"]),
        ("reaching", COUNT, &["{(i,1), (i,3), (n,?)}", "<N,?>, <i, 3>, ⟨i,1⟩", "(i,1) (i,3) (n,?)"]),
        ("available", "x := (a + b) * c; skip", &["{a+b, (a+b)*c}", "c × (a + b), (B+A)", "{b + a, (a+b)·c}"]),
    ];
    for (analysis, program, spellings) in cases {
        for spelling in spellings {
            let output = grade(program, &format!("-a {analysis}"), format!("label\tentry\n2\t{spelling}\n"));
            assert!(output.out.contains(": 1 of"), "{spelling}: {}", output.out);
        }
    }
}

#[test]
fn a_first_mistake_is_told_from_those_that_follow() {
    let (program, answer) =
        ("x := 1; y := x + 1; x := 0", "label;entry;exit\n1;T;x=2,y=T\n2;x=2,y=T;x=2,y=3\n3;x=2,y=3;x=T,y=T\n");
    let expected = [
        "1.exit incomparable first",
        "2.entry incomparable follows",
        "2.exit incomparable follows",
        "3.entry incomparable follows",
        "3.exit too-weak first",
    ];
    assert_eq!(marks(program, "-a constant", answer), expected);
    let output = grade(program, "-a constant", answer);
    assert_eq!(output.status, 1);
    assert!(output.out.contains("x is 1, not 2") && output.out.contains("`x := 1`"), "{}", output.out);
    // The cells that are left out are worked out from the others.
    assert_eq!(
        marks(program, "-a constant", "label;entry\n2;x=2\n3;x=2,y=3\n"),
        ["2.entry incomparable first", "3.entry incomparable follows"]
    );
}

#[test]
fn the_order_of_sets_is_that_of_the_analysis() {
    assert_eq!(
        marks("x := a + b; skip", "-a available", "l;entry\n1;a+b\n2;{}"),
        ["1.entry too-strong first", "2.entry too-weak first"]
    );
    assert_eq!(
        marks("x := a; skip", "-a live", "l;entry\n1;{}\n2;a"),
        ["1.entry too-strong first", "2.entry too-weak first"]
    );
    // No label 2 assigns x. That can be read, is wrong, and flows on.
    assert_eq!(
        marks("x := 1; skip", "-a reaching", "l;entry;exit\n2;(x,1),(x,2);(x,1),(x,2)"),
        ["2.entry too-weak first", "2.exit too-weak follows"]
    );
}

#[test]
fn a_solution_that_is_not_the_least_is_called_so() {
    let answer = include_str!("../../examples/answers/not-least.csv");
    let found = marks(SUM, "", answer);
    assert!(found.len() == 7 && found.iter().all(|mark| mark.contains("too-weak follows")), "{found:?}");
    assert_eq!(found.iter().filter(|mark| mark.ends_with("first")).count(), 1);
    let text = grade(SUM, "", answer).out;
    assert!(text.contains("but not the least") && text.contains("t is not live"), "{text}");
    assert!(!grade(SUM, "", answer.replace("6;s;{}", "6;s;s")).out.contains("solution of"));
}

#[test]
fn what_cannot_be_read_is_never_wrong() {
    for cell in ["{n, s", "{n, q}", "-", "⊤", "n+s"] {
        assert_eq!(marks(SUM, "", &format!("l\tentry\n2\t{cell}\n")), ["2.entry unreadable"], "{cell}");
    }
    for cell in ["{}", "i = [5,3]", "i = (0,5)", "i = 1 0", "i = 1, i = 2", "j = 1", "i ? 1", "i = 1.5"] {
        assert_eq!(marks(COUNT, "", &format!("l\tentry\n2\t{cell}\n")), ["2.entry unreadable"], "{cell}");
    }
    assert_eq!(marks(SUM, "", "l,entry\n2,n,s\n"), ["2.entry unreadable"]);
    assert_eq!(marks(SUM, "", "l,block,entry,exit\n6,{s},{}\n"), ["6.entry unreadable", "6.exit unreadable"]);
    let text = grade(SUM, "", format!("{RIGHT}6,{{n}},{{}}\n9,{{}},{{}}\n")).out;
    assert!(
        text.contains("entry of 6 (line 7): unreadable: it is given again in line 8")
            && text.contains("`9` is no label"),
        "{text}"
    );
    assert!(grade(COUNT, "", "l;entry\n1;i=T").out.contains("such as n, are read as ⊤"));
    assert!(grade(SUM, "", r#"{"analysis": "busy"}"#).out.contains("an answer for `busy`"));
    assert_eq!(grade(COUNT, "-a octagon", RIGHT).status, 2);
    assert_eq!(grade(COUNT, "--max-steps 1", RIGHT).status, 3);
}

#[test]
fn blocks_are_marked_by_their_ins_and_outs() {
    let answer = "Block,IN[B],OUT[B]\nB1,{n},{n}\nb2,{n},{n,s}\nB3,{n,s},{n,s}\nB4,{s},{}\n";
    assert_eq!(marks(SUM, "--blocks", answer), ["2.exit too-strong follows", "3.entry too-strong first"]);
    assert!(grade(SUM, "", answer).out.contains("needs --blocks"));
}

#[test]
fn a_blank_table_is_all_missing_and_our_own_is_all_right() {
    for (flags, total) in [("", 12), ("--blocks", 8)] {
        for format in ["csv", "markdown", "json", "text"] {
            let table = |blank: &str| run(&format!("analyze - {blank} {flags} --format {format}"), SUM).out;
            let text = grade(SUM, flags, table("--blank")).out;
            assert!(text.contains(&format!("0 of {total} right; {total} missing")), "{format} {flags}: {text}");
            assert!(format == "text" || grade(SUM, flags, table("")).status == 0, "{format} {flags}");
        }
    }
}

#[test]
fn a_folder_gets_a_summary_without_formulas() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in
        [("=1+1.csv", RIGHT.as_bytes()), ("b.xlsx", b"PK\x03\x04\0\0\0\x01"), ("sheet.while", SUM.as_bytes())]
    {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let summary = |answers: &str| {
        let mut command = std::process::Command::new(crate::common::BINARY);
        let output = command
            .current_dir(folder.path())
            .args(["grade", "sheet.while", answers, "--format", "csv"])
            .output()
            .unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    let (status, all) = summary(".");
    assert!(status == 1 && all.lines().count() == 3 && all.contains("b.xlsx,0,12,0,0,0,12,"), "{all}");
    assert!(summary("=1+1.csv").1.contains("\n'=1+1.csv,12,12,"));
    assert_eq!(summary("absent.csv").0, 2);
}

#[test]
fn copies_and_labels_are_members_too() {
    let program = "x := y; z := x; skip";
    assert!(marks(program, "-a copies", "l;entry\n2;x := y\n3;(x,y), Z=x").is_empty());
    assert_eq!(
        marks(program, "-a copies", "l;entry\n2;{}\n3;z = x"),
        ["2.entry too-weak first", "3.entry too-weak follows"]
    );
    assert!(marks(SUM, "-a dominators --blocks", "block;in;out\nB3;B1,B2;1 2 3 4 5").is_empty());
    let text = grade(SUM, "-a dominators", "l;exit\n6;{1,2,3,4,6}").out;
    assert!(
        text.contains("too large (it has extra members)") && text.contains("4 does not belong") && text.contains("why"),
        "{text}"
    );
}

const JUMPS: &str = "1: x := a + b\n2: if x > 0 goto 5\n3: y := a + b\n4: a := a - 1\n5: z := a + b\n6: x := x - 1\n7: if x > 0 goto 3\n8: return z";

#[test]
fn a_forgotten_flag_shows_in_the_report() {
    let answer = "block,labels,IN,OUT\nB1,1 2,a b,a b x\nB4,8,z,{}";
    let text = grade(JUMPS, "-a live", answer).out;
    assert!(text.contains("by block, so it needs --blocks") && !text.contains("is no label"), "{text}");
    assert!(grade(JUMPS, "-a live --blocks", answer).out.contains("Marked by block against -a live\n"));
    assert!(grade(JUMPS, "-k 2", answer).out.contains("Marked by label against -a interval -k 2\n"));
}

#[test]
fn a_definition_may_go_by_its_label() {
    let answer = "block;in;out\nB1;{};{1}\nB2;d1,d3,D4,d_5,d6;1 3 4 5 6";
    let text = grade(JUMPS, "-a reaching --blocks", answer).out;
    assert!(text.contains("4 of 8 right; 4 missing") && text.contains("has no `(x,?)`"), "{text}");
    let marks = |answer| marks(JUMPS, "-a reaching", answer);
    assert_eq!(
        marks("l;in;out\n1;{};1,3\n2;d1,d3;d2"),
        ["1.exit too-weak first", "2.entry too-weak follows", "2.exit unreadable"]
    );
    assert_eq!(marks("l;in;out\n1;(a,?);d1"), ["1.entry too-strong first"]);
}

#[test]
fn the_verdict_on_a_set_says_what_is_missing_or_extra() {
    for (flags, set, verdict) in [
        ("-a live", "a", "too small (members are missing)"),
        ("-a live", "a,b,x,y", "too large (it has extra members, though that is safe)"),
        ("-a live", "y", "members are missing, and others are extra"),
        ("-a available", "{}", "too small (members are missing, though that is safe)"),
    ] {
        let text = grade(JUMPS, flags, format!("l;in\n2;{set}")).out;
        assert!(text.contains(verdict), "{text}");
    }
}

#[test]
fn dominators_are_read_and_told_in_block_names() {
    let answer = "block;in;out\nB1;{};B1\nB2;B1,B2;B1 B2\nB3;B1;B1,B3\nB4;b1,b3;b1,b3,b4";
    let text = grade(JUMPS, "-a dominators --blocks", answer).out;
    assert!(text.contains("8 of 8 right") && text.contains("in its own row"), "{text}");
    assert!(marks(JUMPS, "-a post-dominators --blocks", "block;in;out\nB2;B2,B3,B4;B2,B3,B4").is_empty());
    assert_eq!(marks(JUMPS, "-a dominators --blocks", "block;in\nB2;B1 3"), ["3.entry too-strong first"]);
    let text = grade(JUMPS, "-a dominators --blocks", "block;in\nB4;B1,B2").out;
    assert!(text.contains("{B1, B3}") && text.contains("it lacks B3 (5, 6, 7); B2 (3, 4) does not belong"), "{text}");
}

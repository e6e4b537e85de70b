//! The three analyses of pointers, through the commands.

use serde_json::{Value, json};

use crate::common::run;

/// The running example of Møller and Schwartzbach's chapter on pointers.
const BOOK: &str = "p := alloc null; x := y; x := z; *p := z; p := q; q := &y; x := *p; p := &z";
const WRAPPER: &str = "proc new(res c) is c := alloc null end; call new(p); call new(q); *p := &a; *q := &b; x := *p";
const CALLS: &str = "inc(n) { return n + 1; }\ndec(n) { return n - 1; }\n\
    main() { var f, g, h, x; f = inc; g = dec; h = f; h = g; x = f(1); x = h(x); return x; }";

fn analyze(flags: &str, text: &str) -> Value {
    run(&format!("analyze - {flags} --format json"), text).json()
}

#[track_caller]
fn prints(arguments: &str, text: &str, parts: &[&str]) {
    let output = run(arguments, text);
    let words = output.out.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut rest = words.as_str();
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in order:\n{}{}", output.out, output.err)).1;
    }
}

#[test]
fn the_books_example_has_the_books_constraints_and_solutions() {
    let [andersen, steensgaard] = ["andersen", "steensgaard"].map(|name| analyze(&format!("-a {name}"), BOOK));
    let all = json!(["alloc@1", "y", "z"]);
    assert_eq!([&andersen["points-to"]["p"], &andersen["points-to"]["q"]], [&all, &json!(["y"])]);
    assert_eq!([&steensgaard["points-to"]["p"], &steensgaard["points-to"]["q"]], [&all, &all]);
    let inclusions = ["alloc@1 ∈ ⟦p⟧", "⟦y⟧ ⊆ ⟦x⟧", "c ∈ ⟦p⟧ ⇒ ⟦z⟧ ⊆ ⟦c⟧", "y ∈ ⟦q⟧", "c ∈ ⟦p⟧ ⇒ ⟦c⟧ ⊆ ⟦x⟧"];
    prints("analyze - -a andersen", BOOK, &inclusions);
    prints("analyze - -a steensgaard", BOOK, &["⟦p⟧ = ↑⟦alloc@1⟧", "⟦x⟧ = ⟦y⟧", "⟦p⟧ = ↑α ∧ ⟦z⟧ = α", "⟦q⟧ = ↑⟦y⟧"]);
    let at_one = run("analyze - -a andersen --at 2 --solver mop", BOOK).out;
    assert!(
        at_one.contains("⟦y⟧ ⊆ ⟦x⟧") && !at_one.contains("⟦z⟧ ⊆ ⟦x⟧") && at_one.contains("{alloc@1, y, z}"),
        "{at_one}"
    );
    assert!(run("analyze - -a steensgaard --ascii", BOOK).out.is_ascii());
}

#[test]
fn null_joins_no_classes_and_fields_stay_apart() {
    for analysis in ["andersen", "steensgaard"] {
        let text = "p := null; q := null; p := &a; q := &b; r := {f: p, g: q}; x := r.f";
        let found = &analyze(&format!("-a {analysis}"), text)["points-to"];
        assert_eq!(
            [&found["x"], &found["alloc@5.g"], &found["a"]],
            [&json!(["a", "null"]), &json!(["b", "null"]), &json!([])]
        );
    }
}

#[test]
fn a_store_replaces_only_what_is_one_place() {
    let end = |text: &str| analyze("-a points-to", text)["end"].clone();
    assert_eq!(end("p := &a; h := &p; *h := &b")["p"], json!(["b"]));
    assert_eq!(end("p := &a; h := &p; *h := 0")["p"], json!([]));
    assert_eq!(end("p := &a; if ? then h := &p else h := &q; *h := &b")["p"], json!(["a", "b"]));
    assert_eq!(end("h := alloc &a; *h := &b")["alloc@1"], json!(["b"]));
    assert_eq!(end("while ? do (h := alloc &a; *h := &b)")["alloc@2"], json!(["a", "b"]));
    assert_eq!(end("malloc x; x.next := x; x.next := nil")["alloc@1.next"], json!(["null"]));
    assert_eq!(end("h := null; *h := &b"), Value::Null);
    assert_eq!(
        analyze("-a points-to --list x.cdr", "y := x.cdr; x.cdr := nil")["end"]["y"],
        json!(["null", "outside"])
    );
}

#[test]
fn contexts_name_cells() {
    assert_eq!(analyze("-a points-to", WRAPPER)["end"]["x"], json!(["a", "b", "null"]));
    for flags in ["-k 1", "-k inf", "--context assumptions", "--solver mvp", "--solver worklist"] {
        let end = &analyze(&format!("-a points-to --cells context {flags}"), WRAPPER)["end"];
        assert_eq!(
            [&end["p"], &end["q"], &end["x"]],
            [&json!(["alloc@2[4]"]), &json!(["alloc@2[6]"]), &json!(["a"])],
            "{flags}"
        );
    }
    let differences =
        &run("compare - -a points-to --against '--cells context' --format json", WRAPPER).json()["differences"];
    assert!(differences.as_array().unwrap().iter().all(|its| its["more-precise"] == "right"));
    assert!(differences.as_array().unwrap().iter().any(|its| its["about"] == "x" && its["right"] == json!(["a"])));
}

#[test]
fn calls_through_variables_are_resolved() {
    let callees = |analysis: &str| {
        let calls = &analyze(&format!("-a {analysis}"), CALLS)["calls"];
        calls.as_object().unwrap().values().cloned().collect::<Value>()
    };
    assert_eq!(callees("andersen"), json!([["inc"], ["dec", "inc"]]));
    assert_eq!(callees("steensgaard"), json!([["dec", "inc"], ["dec", "inc"]]));
    // By flow, `h` holds only `dec` when it is called.
    let contexts = analyze("-a points-to", CALLS)["labels"][0]["contexts"].clone();
    assert_eq!(contexts.as_array().unwrap().len(), 1);
}

#[test]
fn a_step_takes_in_one_constraint() {
    let text = "r := p; p := &a; q := &b; r := q";
    prints(
        "trace - -a andersen",
        text,
        &["⟦p⟧ ⊆ ⟦r⟧ nothing", "a ∈ ⟦p⟧ p → a; r → a", "⟦q⟧ ⊆ ⟦r⟧ r → b", "after 4 steps"],
    );
    prints("trace - -a steensgaard --solver mop", text, &["⟦r⟧ = ⟦q⟧ p, r → b; q → a"]);
    let steps = &run("trace - -a andersen --format json", text).json()["steps"];
    assert_eq!(
        steps[3],
        json!({ "label": 4, "constraint": "⟦q⟧ ⊆ ⟦r⟧", "adds": [{ "pointers": ["r"], "targets": ["b"] }] })
    );
    let cut = run("analyze - -a andersen --max-steps 2 --format json", text);
    assert_eq!((cut.status, &cut.json()["points-to"]["r"]), (3, &json!(["a"])));
}

#[test]
fn each_example_shows_one_analysis_beating_another() {
    let compare = |name: &str, against: &str, parts| {
        prints(&format!("compare examples/{name}.while --against '{against}'"), "", parts)
    };
    compare("unification", "-a andersen", &["andersen is more precise", "p := &a p {a, b} ⊐ {a}"]);
    compare("strong-updates", "-a points-to", &["points-to is more precise", "q := p", "q {a, b, c} ⊐ {b}"]);
    compare("pointer-calls", "-k 1", &["k=1 is more precise", "merges calls 4 and 6"]);
    compare("named-cells", "--cells site", &["cells context is more precise", "x {a} ⊏ {a, b, null}"]);
    assert_eq!(run("compare examples/unification.while --against '-a interval'", "").status, 2);
}

#[test]
fn why_gives_the_chain_of_assignments() {
    let text = "p := &a; h := &q; *h := p; r := q; s := &b; r := s";
    let chain = [
        "`r := q` at 4 makes r → a by copying q.",
        "`*h := p` at 3 makes q → a by copying p, since h → q.",
        "at 1 makes p → a.",
    ];
    prints("explain - -a andersen --about 'r -> a'", text, &chain);
    prints("explain - -a points-to --at 5 --about 'r → a'", text, &chain);
    prints("explain - -a andersen --about 'r -> a'", text, &["r may point to a."]);
    prints("explain - -a points-to --at 6 --side exit --about 'r -> a'", text, &["r cannot point to a", "only to b"]);
    let unified = ["With -a andersen, s cannot point to a", "at 6 gives ⟦s⟧ = ⟦r⟧", "at 1 gives ⟦p⟧ = ↑⟦a⟧"];
    prints("explain - -a steensgaard --about 's -> a'", text, &unified);
    let mixed = run("explain examples/pointer-calls.while --at 8 --about 'q -> a' --format json", "").json();
    assert_eq!([&mixed["loss"]["cause"], &mixed["remedies"][0]["settings"]], ["shared-context", "-k 1"]);
    assert_eq!(
        run("explain examples/pointer-calls.while --at 8 --about 'q -> b' --format json", "").json()["loss"],
        Value::Null
    );
    let wrong = run("explain - -a andersen --about 'r -> nowhere'", text);
    assert!(wrong.status == 2 && wrong.err.contains("`nowhere` is no variable and no cell"), "{}", wrong.err);
    assert!(run("explain - -a points-to --about 'r -> a'", text).err.contains("--at"));
}

#[test]
fn the_graph_is_exported() {
    let text = "p := {next: &a}; q := p";
    prints(
        "analyze - -a andersen --format dot",
        text,
        &[r#"g0_1 [label="alloc@1"]"#, "g0_0 -> g0_1", r#"[label=".next"]"#],
    );
    prints("analyze - -a steensgaard --format csv", text, &["pointer,may point to", "q,{alloc@1}"]);
}

#[test]
fn structs_arrays_and_the_heap_of_c_are_followed() {
    let text = "#include <stdlib.h>
        struct box { int *data; }; int g, h, *table[3] = {&g, &h}; void touch(int **p);
        void swap(int **a, int **b) { int *t = *a; *a = *b; *b = t; }
        struct box *make(int *data) { struct box *box = malloc(sizeof *box); box->data = data; return box; }
        int main(void) {
          int x, y, row[4], *p = &x, *q = &y, *lent = &g, *inner = row + 1;
          swap(&p, &q);
          struct box s = {p}, t = s, *m = make(&x), *n = make(&y);
          int *first = m->data, *any = table[1];
          touch(&lent);
        }";
    let by_flow = &analyze("-a points-to --cells context", text)["end"];
    let expected = json!({
        "p": ["y"], "q": ["x"], "t.data": ["y"], "first": ["x"], "inner": ["row[*]"], "any": ["g", "h", "null"],
        "lent": ["g", "null", "outside"],
    });
    expected.as_object().unwrap().iter().for_each(|(name, targets)| assert_eq!(&by_flow[name], targets, "{name}"));
    for analysis in ["andersen", "steensgaard"] {
        let found = &analyze(&format!("-a {analysis}"), text)["points-to"];
        assert_eq!([&found["first"], &found["t.data"], &found["swap::t"]], [&json!(["x", "y"]); 3]);
    }
}

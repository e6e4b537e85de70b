//! Reaching definitions and live variables in Datalog, from the flow graph's JSON.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ascent::ascent_run;
use serde_json::Value;

/// The time that solving takes, and the entry facts of the `sampled` labels.
pub fn solve(graph: &Value, analysis: &str, sampled: &[u32]) -> (Duration, Vec<BTreeSet<String>>) {
    let number = |value: &Value| value.as_u64().unwrap() as u32;
    let flow: Vec<(u32, u32)> =
        graph["flow"].as_array().unwrap().iter().map(|edge| (number(&edge[0]), number(&edge[1]))).collect();
    let (mut names, mut defined, mut used) = (indexmap::IndexSet::new(), Vec::new(), Vec::new());
    for block in graph["labels"].as_array().unwrap() {
        let text = block["block"].as_str().unwrap();
        let (target, value) = text.split_once(":=").unwrap_or(("", text));
        for (part, list) in [(target, &mut defined), (value, &mut used)] {
            let words = part.split(|c: char| !c.is_alphanumeric()).filter(|word| word.starts_with(['v', 'i']));
            list.extend(words.map(|word| (number(&block["label"]), names.insert_full(word).0 as u32)));
        }
    }
    let (start, init, variables) = (Instant::now(), number(&graph["init"]), names.len() as u32);
    let facts: Vec<(u32, u32, Option<u32>)> = if analysis == "live" {
        let solved = ascent_run! {
            relation edge(u32, u32) = flow;
            relation defines(u32, u32) = defined;
            relation live(u32, u32) = used;
            live(from, x) <-- live(to, x), edge(from, to), !defines(from, x);
        };
        solved.live.iter().map(|&(label, x)| (label, x, None)).collect()
    } else {
        let solved = ascent_run! {
            relation edge(u32, u32) = flow;
            relation defines(u32, u32) = defined;
            relation reaches(u32, u32, Option<u32>);
            reaches(init, x, Some(0)) <-- for x in 0..variables;
            reaches(to, x, Some(*from)) <-- defines(from, x), edge(from, to);
            reaches(to, x, site) <-- reaches(from, x, site), edge(from, to), !defines(from, x);
        };
        solved.reaches
    };
    let time = start.elapsed();
    let text = |&(_, x, site): &(u32, u32, Option<u32>)| match (names[x as usize], site) {
        (name, None) => name.to_owned(),
        (name, Some(0)) => format!("({name},?)"),
        (name, Some(site)) => format!("({name},{site})"),
    };
    (time, sampled.iter().map(|&label| facts.iter().filter(|fact| fact.0 == label).map(text).collect()).collect())
}

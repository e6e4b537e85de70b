//! An analysis that is written against the public traits is as good as a built-in one.

#[path = "../../examples/live.rs"]
#[allow(dead_code)]
mod live;

use super::{CONTEXTS, all_seeds, generator, trials};

#[test]
fn live_variables_from_the_examples_equal_the_built_in_ones() {
    let (catalog, mut with_calls) = (live::catalog(), 0);
    for (seed, features) in all_seeds() {
        let program = generator::program(seed, features);
        let [own, built_in] = ["my-live", "live"].map(|name| {
            let settings = format!("-a {name} --outputs a {}", CONTEXTS[seed as usize % 6]).parse().unwrap();
            catalog.solve(&program, &settings).unwrap().to_json().unwrap().replace("my-live", "live")
        });
        assert_eq!(own, built_in, "{}", program.source.text);
        with_calls += u64::from(!program.calls.is_empty());
    }
    assert!(with_calls > trials() / 4);
}

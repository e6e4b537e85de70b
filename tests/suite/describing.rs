//! `describe`: laws, lattices and tables.

use crate::common::run;

#[test]
fn no_built_in_analysis_is_said_to_break_a_law_that_results_depend_on() {
    for name in whilescope::Catalog::default().names() {
        let laws = &run(&format!("describe -a {name} --format json"), "").json()["laws"];
        assert_eq!(
            laws["monotone"]["holds"].as_bool(),
            (!["assigned", "steensgaard", "andersen"].contains(&name)).then_some(true),
            "{name}: {laws}"
        );
        assert_ne!(laws["sound"]["holds"], false, "{name}: {laws}");
    }
}

#[test]
fn constants_are_sound_but_not_distributive() {
    let document = run("describe -a constant --format json", "").json();
    let laws = &document["laws"];
    assert!(laws["sound"]["holds"] == true && laws["sound"]["exhaustive"] == false);
    assert!(laws["distributive"]["counterexample"].as_str().unwrap().contains("`x := a + b`"));
    assert_eq!(document["height"], 2);
    assert_eq!(document["imprecise"][0], "0 * top is top, and could be 0");
}

#[test]
fn live_variables_are_tried_on_every_set() {
    let document = run("describe -a live --format json", "").json();
    let distributive = &document["laws"]["distributive"];
    assert!(distributive["holds"] == true && distributive["exhaustive"] == true);
    assert_eq!(document["lattice"]["covers"].as_array().unwrap().len(), 12);
}

#[test]
fn tables_are_of_the_chosen_values() {
    let out = run("describe -a interval --value [0,1] --value [0,2] --format markdown --ascii", "").out;
    assert!(out.contains("widen") && out.contains("0,+inf") && out.contains("0,4"), "{out}");
    let refused = run("describe -a constant --value [0,2]", "");
    assert!(refused.status == 2 && refused.err.contains("has no value `[0,2]`"), "{}", refused.err);
}

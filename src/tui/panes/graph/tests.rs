use crossterm::event::{MouseButton, MouseEventKind};

use super::*;
use crate::tui::dialogs::examples::EXAMPLES;
use crate::tui::tests::harness::{Harness, SMALL};

const LARGE: (u16, u16) = (160, 48);

fn with_pane<T>(harness: &mut Harness, read: impl FnOnce(&GraphPane) -> T) -> T {
    harness.paint();
    let components = harness.app.screen.components().into_iter();
    read(components.filter_map(|its| (its as &mut dyn std::any::Any).downcast_mut::<GraphPane>()).next().unwrap())
}

/// The pane's own cells.
fn graph(harness: &mut Harness) -> String {
    let (area, buffer) = (with_pane(harness, |pane| inside(pane.area)), harness.paint());
    let row = |row: Rect| row.positions().map(|at| buffer[at].symbol()).collect::<String>().trim_end().to_owned();
    area.rows().map(row).collect::<Vec<_>>().join("\n").trim_end().to_owned()
}

fn click_on(harness: &mut Harness, text: &str) {
    let (area, drawn) = (with_pane(harness, |pane| inside(pane.area)), graph(harness));
    let (row, line) = drawn.lines().enumerate().find(|(_, line)| line.contains(text)).expect(&drawn);
    let column = line[..line.find(text).unwrap()].chars().count();
    harness.mouse(MouseEventKind::Down(MouseButton::Left), area.x + column as u16, area.y + row as u16);
}

#[test]
fn no_example_is_clipped_sideways_on_a_small_screen() {
    for example in EXAMPLES {
        let mut harness = Harness::on(example.name, example.text, SMALL);
        let program = harness.app.cx.model.program().unwrap();
        // The pane may be hidden until it has the focus.
        harness.app.cx.model.focus = Pane::Graph;
        for procedure in &program.procedures {
            harness.app.cx.select(procedure.first());
            let fits = with_pane(&mut harness, |pane| match &pane.shown {
                Some(layout) => layout.width <= inside(pane.area).width.into(),
                None => pane.is_whole && pane.whole.fits_sideways(),
            });
            assert!(fits, "{}\n{}", example.name, harness.screen());
        }
    }
}

#[test]
fn more_context_splits_a_procedure_and_a_click_chooses_a_copy() {
    let mut harness = Harness::example("two-callers", LARGE);
    let merged = graph(&mut harness);
    assert!(merged.contains("x ↦ ⊤") && !merged.contains("P in"), "{merged}");
    let split = graph(harness.press("+"));
    assert!(["P in [5]", "x ↦ 1", "P in [8]", "x ↦ 2"].iter().all(|text| split.contains(text)), "{split}");
    click_on(&mut harness, "x ↦ 2");
    assert_eq!(harness.selected(), 1);
    assert_eq!(harness.app.cx.model.context_title().to_string(), " in [8]");
    assert_eq!(graph(&mut harness).matches('●').count(), 1);
    assert!(!graph(harness.press("L")).contains("P in"));
    assert!(graph(harness.press("L")).contains("P in [5]"));
}

#[test]
fn a_comparison_shows_both_sides_and_lights_the_wrong_return() {
    let mut harness = Harness::example("two-callers", LARGE);
    let drawn = graph(harness.press("+ c"));
    let said = ["k=0 ═ in at 8, out at 6", "k=1", "╭ P ─", "P in [5]", "P in [8]", "≠"];
    assert!(said.iter().all(|text| drawn.contains(text)), "{drawn}");
    // Only on the merged side: the call that passes the value, and the return that gets it.
    assert!(drawn.contains("◆ 8 call") && drawn.contains("◆ 6 return") && drawn.matches('◆').count() == 2, "{drawn}");
    assert_eq!((drawn.matches("═▶").count(), drawn.matches("◀═").count()), (1, 1), "{drawn}");
}

#[test]
fn a_lit_path_goes_through_the_copy_that_its_call_enters() {
    let mut harness = Harness::example("two-callers", LARGE);
    harness.press("+");
    let (model, program) = (&harness.app.cx.model, harness.app.cx.model.program().unwrap());
    let mut lit = Vec::new();
    let solution = model.solution().unwrap();
    let scene = Scene::whole(Subject::new(&program, Some(&solution), model.notation));
    let model = &mut harness.app.cx.model;
    model.lit_path = [4, 8, 1, 2, 3, 9].map(|number| program.label_numbered(number).unwrap()).to_vec();
    let lights = looks::Lights::new(Looks::new(model, Some(&solution)), &program, None, None);
    for passage in &scene.passages {
        lit.push((program.number(passage.call), crate::report::unfolded::Lighting::lit(&lights, &scene, passage)));
    }
    assert_eq!(lit, [(5, [false; 2]), (8, [true; 2])]);
}

#[test]
fn among_hundreds_of_contexts_the_selected_call_has_its_copy() {
    let calls: Vec<String> = (0..300).map(|number| format!("call id({number}, a)")).collect();
    let text = format!("// whilescope: -a constant -k 1\nproc id(val x, res y) is y := x end;\n{}", calls.join(";\n"));
    let mut harness = Harness::on("many.while", &text, LARGE);
    let drawn = graph(harness.press("L : '404 Enter"));
    assert!(drawn.contains("id in [404]") && drawn.contains("x ↦ 200") && drawn.contains("more copies"), "{drawn}");
}

#[test]
fn captions_of_c_are_in_its_own_words() {
    let text = "int input(void);\nint main(void) { int a = input() + 1; return a > 0 ? a : 0; }";
    let drawn = graph(&mut Harness::on("words.c", text, LARGE));
    assert!(drawn.contains("input()") && !drawn.contains("tmp") && !drawn.contains("2147"), "{drawn}");
}

//! Live variables, written against the public traits.
//! Try `cargo run --example live -- examples/live.while -a my-live`.
//!
//! LV_entry(ℓ) = (LV_exit(ℓ) ∖ kill(ℓ)) ∪ gen(ℓ), with kill([x := a]) = {x} and gen([x := a]) = FV(a).

use whilescope::framework::{Call, Element, Label, Polarity, Set, SetAnalysis, Var};
use whilescope::{Catalog, Direction, Program};

struct Live {
    outputs: Vec<Var>,
}

impl SetAnalysis for Live {
    const DIRECTION: Direction = Direction::Backward;
    const POLARITY: Polarity = Polarity::May;

    fn adjective(&self) -> &'static str {
        "live"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        program.scalars().map(Element::Variable).collect()
    }

    fn start(&self, _: &Program, set: &mut Set<'_>) {
        for &output in &self.outputs {
            set.insert(Element::Variable(output));
        }
    }

    fn generate(&self, program: &Program, label: Label, _: &Set<'_>, set: &mut Set<'_>) {
        for variable in program.uses(label) {
            set.insert(Element::Variable(variable));
        }
    }

    /// Going backward, a callee is entered at its end, where the return reads its results.
    fn enter(&self, program: &Program, call: &Call, _: &Set<'_>, set: &mut Set<'_>) {
        for &result in &program.procedure(call.callee).results {
            set.insert(Element::Variable(result));
        }
    }
}

/// The built-in analyses, and this one.
pub fn catalog() -> Catalog {
    Catalog::default().with_sets(
        "my-live",
        "Variables that may be read before they are assigned",
        |program, settings| Ok(Live { outputs: settings.outputs(program)? }),
    )
}

fn main() -> std::process::ExitCode {
    whilescope::run(catalog())
}

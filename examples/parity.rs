//! An analysis of your own: is each variable even or odd?
//! Try `cargo run --example parity -- examples/count.while -a parity`.

use std::fmt;

use whilescope::{Catalog, Int, Lattice, Operator, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Parity {
    Even,
    Odd,
    Either,
}

impl Lattice for Parity {
    fn join(&mut self, other: &Self) -> bool {
        let grows = self != other && *self != Parity::Either;
        *self = if grows { Parity::Either } else { *self };
        grows
    }
}

impl Value for Parity {
    fn top() -> Self {
        Parity::Either
    }

    fn constant(number: &Int) -> Self {
        if number.is_even() { Parity::Even } else { Parity::Odd }
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        use Parity::{Either, Even, Odd};
        Some(match (operator, *self, *right) {
            (Operator::Multiply, Even, _) | (Operator::Multiply, _, Even) => Even,
            (Operator::Multiply, Odd, Odd) => Odd,
            (Operator::Add | Operator::Subtract, Even, Even) | (Operator::Add | Operator::Subtract, Odd, Odd) => Even,
            (Operator::Add | Operator::Subtract, Even, Odd) | (Operator::Add | Operator::Subtract, Odd, Even) => Odd,
            _ => Either,
        })
    }
}

impl fmt::Display for Parity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["even", "odd", "top"][*self as usize])
    }
}

fn main() -> std::process::ExitCode {
    whilescope::run(Catalog::default().with_values::<Parity>("parity", "Whether each variable is even or odd"))
}

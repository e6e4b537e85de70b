//! The traits that analyses are written against, and facts as data.
//!
//! Choose the narrowest trait that can say your analysis; each gives more for free than the next.
//!
//! | An analysis of | Implement | Add it with |
//! |---|---|---|
//! | one value for each variable | [`Value`](crate::Value) | [`Catalog::with_values`] |
//! | relations between variables | [`Relational`](crate::Relational) | [`Catalog::with_relations`] |
//! | sets, with kill and gen | [`SetAnalysis`] | [`Catalog::with_sets`] |
//! | anything else | [`Analysis`] | [`Catalog::with_analysis`] |
//!
//! Each then runs under every strategy and kind of context, and can be stepped, compared and exported.
//!
//! # Sets
//!
//! The variables that every path has assigned. An assignment kills what is about its variable, and generates it anew.
//!
//! ```
//! use whilescope::framework::{Element, Label, Polarity, Set, SetAnalysis};
//! use whilescope::{Catalog, Direction, Program};
//!
//! struct Initialised;
//!
//! impl SetAnalysis for Initialised {
//!     const DIRECTION: Direction = Direction::Forward;
//!     const POLARITY: Polarity = Polarity::Must;
//!
//!     fn adjective(&self) -> &'static str {
//!         "initialised"
//!     }
//!
//!     fn elements(&self, program: &Program) -> Vec<Element> {
//!         program.scalars().map(Element::Variable).collect()
//!     }
//!
//!     fn generate(&self, program: &Program, label: Label, _: &Set<'_>, set: &mut Set<'_>) {
//!         for &variable in program.defines(label) {
//!             set.insert(Element::Variable(variable));
//!         }
//!     }
//! }
//!
//! let catalog = Catalog::default().with_sets("initialised", "Assigned on every path", |_, _| Ok(Initialised));
//! let program = Program::parse("if a then (x := 1; y := 2) else x := 3")?;
//! assert_eq!(catalog.solve(&program, &"-a initialised".parse()?)?.fact_at_end(), "{x}");
//! # Ok::<(), whilescope::Error>(())
//! ```
//!
//! # Any analysis
//!
//! Whether some path has evaluated a condition by now, and with it the least use of a
//! [capability](Capabilities): a sentence beside each fact.
//!
//! ```
//! use std::sync::Arc;
//! use whilescope::framework::*;
//! use whilescope::{Catalog, Direction, Lattice, Program};
//!
//! #[derive(Clone, PartialEq, Eq)]
//! struct Tested(bool);
//!
//! impl Lattice for Tested {
//!     fn join(&mut self, other: &Self) -> bool {
//!         let grows = other.0 && !self.0;
//!         self.0 |= other.0;
//!         grows
//!     }
//! }
//!
//! struct Tests(Arc<Program>);
//!
//! impl Analysis for Tests {
//!     type State = Tested;
//!
//!     fn start(&self) -> Option<Tested> {
//!         Some(Tested(false))
//!     }
//!
//!     fn transfer(&self, label: Label, state: &Tested) -> Option<Tested> {
//!         Some(Tested(state.0 || self.0.condition(label).is_some()))
//!     }
//!
//!     fn enter(&self, _: &Call, caller: &Tested) -> Option<Tested> {
//!         Some(caller.clone())
//!     }
//!
//!     fn leave(&self, _: &Call, _: &Tested, callee: &Tested) -> Option<Tested> {
//!         Some(callee.clone())
//!     }
//!
//!     fn unknown(&self, _: ProcedureId) -> Option<Tested> {
//!         Some(Tested(true))
//!     }
//!
//!     fn fact(&self, state: &Tested, view: &View<'_>) -> Fact {
//!         let members = if state.0 { vec![Member::Other("tested".to_owned())] } else { Vec::new() };
//!         let count = members.len();
//!         Fact::Set(Listing::new(members, count, view.limit()))
//!     }
//!
//!     fn capabilities(&self) -> Capabilities<'_, Tested> {
//!         let mut capabilities = Capabilities::default();
//!         capabilities.remark = Some(self);
//!         capabilities
//!     }
//! }
//!
//! impl Remark<Tested> for Tests {
//!     fn remarks(&self, _: Option<Label>, state: &Tested) -> Vec<String> {
//!         vec![if state.0 { "A condition may have been evaluated." } else { "No condition yet." }.to_owned()]
//!     }
//! }
//!
//! let build = |program: &Arc<Program>, _: &_| Ok(Tests(Arc::clone(program)));
//! let catalog = Catalog::default().with_analysis("tests", "Past a condition", Direction::Forward, build);
//! let solution = catalog.solve(&Program::parse("x := 1; assert x > 0")?, &"-a tests".parse()?)?;
//! assert_eq!(solution.fact_at_end(), "{tested}");
//! assert!(solution.to_json()?.contains("A condition may have been evaluated."));
//! # Ok::<(), whilescope::Error>(())
//! ```
//!
//! [`Catalog::with_values`]: crate::Catalog::with_values
//! [`Catalog::with_relations`]: crate::Catalog::with_relations
//! [`Catalog::with_sets`]: crate::Catalog::with_sets
//! [`Catalog::with_analysis`]: crate::Catalog::with_analysis

pub use crate::analysis::{Set, SetAnalysis};
pub use crate::arithmetic::Width;
pub use crate::flow::{Call, Edge, Expr, Label, Procedure, ProcedureId, Var};
pub use crate::interpreter::Failure;
pub use crate::lattice::Polarity;
pub use crate::solver::{
    Abstract, Analysis, Binding, Bindings, Capabilities, Condition, Draw, Element, Evaluate, Fact, Hasse, Hazard, Heap,
    Holder, Judge, Listing, Location, Member, Named, Pointee, Remark, Split, Targets, Valuation, View,
};
pub use crate::syntax::{ExprId, Node, Opaque, Pointing};

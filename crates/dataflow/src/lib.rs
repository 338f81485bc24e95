//! A monotone data-flow framework, and the classic analyses written in it.
//!
//! An [`Analysis`] is a lattice, a direction, a boundary value and a transfer function.
//! [`solve`] runs one over any graph, with any of four [`Solver`]s. Here is a new one, the sign
//! of a variable, on a graph whose nodes each do one thing to it:
//!
//! ```
//! use ssa_opt_dataflow::{Analysis, Direction, Flat, Solver, solve};
//! use ssa_opt_dom::FlowGraph;
//!
//! #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
//! enum Sign { Negative, Positive }
//!
//! enum Step { Set(Sign), Negate, Double }
//!
//! struct Signs(Vec<Step>);
//!
//! impl Analysis for Signs {
//!     type Node = usize;
//!     type Fact = Flat<Sign>;
//!     const DIRECTION: Direction = Direction::Forward;
//!
//!     fn boundary(&self) -> Flat<Sign> {
//!         Flat::Varying
//!     }
//!
//!     fn transfer(&self, node: usize, sign: &mut Flat<Sign>) {
//!         *sign = match (&self.0[node], *sign) {
//!             (Step::Set(new), _) => Flat::Exactly(*new),
//!             (Step::Negate, Flat::Exactly(Sign::Negative)) => Flat::Exactly(Sign::Positive),
//!             (Step::Negate, Flat::Exactly(Sign::Positive)) => Flat::Exactly(Sign::Negative),
//!             (Step::Negate | Step::Double, same) => same,
//!         };
//!     }
//! }
//!
//! // x = -1; do { x *= 2 } while (…); do { x = -x } while (…)
//! let signs = Signs(vec![Step::Set(Sign::Negative), Step::Double, Step::Negate]);
//! let graph = FlowGraph::from_edges(3, 0, &[(0, 1), (1, 1), (1, 2), (2, 2)]);
//! let solution = solve(&graph, &signs, Solver::Worklist)?;
//! assert_eq!(solution.after(1), &Flat::Exactly(Sign::Negative));
//! assert_eq!(solution.after(2), &Flat::Varying);
//! # Ok::<(), ssa_opt_dataflow::Unsolved<usize>>(())
//! ```
//!
//! For the ssa-opt IR, a [`FunctionAnalysis`] speaks of instructions instead of nodes.
//! [`Live`], [`Reaching`], [`Available`], [`VeryBusy`] and [`Constants`] are the classic ones.

mod analyses;
mod check;
mod context;
mod framework;
mod function;
mod lattice;
mod solvers;

pub use analyses::{Available, ConstantFacts, Constants, Definition, Live, Reaching, VeryBusy};
pub use check::{Warning, WarningKind, check};
pub use framework::{Analysis, Direction, Problem, Solution, Solver, Unsolved, solve};
pub use function::{FunctionAnalysis, solve_function, statements};
pub use lattice::{Flat, Lattice, Map, May, Must};

/// What the reports need, beyond the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::analyses::GenKill;
    pub use crate::context::{AcrossCalls, Supergraph};
    pub use crate::framework::{Event, Trace, solve_traced};
    pub use crate::function::Blocks;
    pub use crate::lattice::Set;
}

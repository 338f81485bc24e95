//! One typed IR for every input format, before and after SSA construction.
//!
//! A [`Function`] is flat arrays of values, instructions and blocks. Before SSA construction
//! a value may be a variable with many assignments; after it, each value has one definition.
//! Make a function with a [`Builder`], or [`parse`] it from `.ir` text.
//!
//! ```
//! let module = ssa_opt_ir::parse("func @twice(n) -> i64 {\n n = add n, n\n return n\n}")?;
//! assert_eq!(module.functions()[0].name(), "twice");
//! assert_eq!(
//!     ssa_opt_ir::print(&module)?,
//!     "func @twice(n: i64) -> i64 {\nentry:\n  n = add n, n\n  return n\n}\n"
//! );
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```
//!
//! Items hidden from this documentation serve the other ssa-opt crates, and may change.

mod builder;
mod call_graph;
mod cfg;
mod chunk;
mod compact;
mod constant;
mod edit;
mod entities;
mod environment;
mod error;
mod eval;
mod filler;
mod flags;
mod foreign;
mod frequency;
mod function;
mod keywords;
mod lists;
mod make;
mod module;
mod names;
mod op;
mod scope;
mod substitution;
mod swar;
mod syntax;
mod tally;
mod text;
mod types;
mod unbranched;
mod verify;

pub use builder::Builder;
pub use cfg::Cfg;
pub use constant::Const;
pub use entities::{Block, Inst, Value};
pub use error::{Error, ErrorKind, Position};
pub use function::Function;
pub use module::Module;
pub use names::Names;
pub use op::{BinaryOp, CastOp, Comparison, FloatComparison, Op, UnaryOp};
pub use syntax::{parse, print};
pub use tally::Tally;
pub use types::Type;
pub use verify::verify;

/// What the ssa-opt crates share, beyond the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use cranelift_entity::EntityRef;
    pub use cranelift_entity::packed_option::PackedOption;
    pub use ssa_opt_dom::Groups;

    pub use crate::call_graph::CallGraph;
    pub use crate::cfg::{PhiInput, PhiInputs};
    pub use crate::chunk::Chunk;
    pub use crate::entities::{Table, UnionFind};
    pub use crate::environment::{Environment, Native};
    pub use crate::error::{Lines, MAX_SOURCE, NO_POSITION, NOT_UTF8, check_size, did_you_mean};
    pub use crate::eval::{Trap, evaluate, fit, float, fold, mask, signed};
    pub use crate::filler::Filler;
    pub use crate::flags::{Flags, Traits};
    pub use crate::frequency::Frequencies;
    pub use crate::function::{BlockData, InstData, ValueData, ValueKind};
    pub use crate::keywords::{Keywords, packed, packed_at};
    pub use crate::make::{Details, ValueMaker};
    pub use crate::module::{Signature, Signatures};
    pub use crate::names::{Name, Spelling};
    pub use crate::op::{DebugNote, Effect};
    pub use crate::scope::Scope;
    pub use crate::substitution::Substitution;
    pub use crate::swar::{EACH, first_below};
    pub use crate::syntax::{Outline, Printer, literal_text, printable_name, quoted};
    pub use crate::text::Text;
    pub use crate::unbranched::{push_if, visit_each};
    pub use crate::verify::{verify_calls, verify_function, verify_partly};
}

//! One typed IR for every input format, before and after SSA construction.
//!
//! A [`Function`] is flat arrays of values, instructions and blocks. Before SSA construction
//! a value may be a variable with many assignments; after it, each value has one definition.
//! Make a function with a [`Builder`], or [`parse`] it from `.ir` text, and change it with an
//! [`Editor`].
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

mod edit;
mod error;
mod function;
mod module;
mod semantics;
mod syntax;
mod verify;

pub use edit::builder::Builder;
pub use edit::clone::Clones;
pub use edit::editor::Editor;
pub use edit::inline::Inlinee;
pub use edit::tally::Tally;
pub use error::{Error, ErrorKind, Position};
pub use function::Function;
pub use function::calls::Intrinsic;
pub use function::cfg::Cfg;
pub use function::claims::{AccessType, PoisonFlags};
pub use function::constant::Const;
pub use function::entities::{Block, Inst, Table, Value};
pub use function::names::Names;
pub use function::remarks::Remark;
pub use module::Module;
pub use module::behaviour::Behaviour;
pub use module::context::Context;
pub use module::layout::Layout;
pub use module::removal::remove_symbols;
pub use module::ty::Type;
pub use module::types::TypeKind;
pub use semantics::effect::Effect;
pub use semantics::facts::Change;
pub use semantics::op::{BinaryOp, CastOp, Comparison, FloatComparison, Op, UnaryOp};
pub use syntax::{parse, print};
pub use verify::verify;

/// What the ssa-opt crates share, beyond the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use cranelift_entity::EntityRef;
    pub use cranelift_entity::packed_option::PackedOption;
    pub use ssa_opt_dom::Groups;

    pub use crate::edit::filler::Filler;
    pub use crate::edit::substitution::Substitution;
    pub use crate::error::{MAX_SOURCE, NO_POSITION, check_size, did_you_mean};
    pub use crate::function::attachments::{Align, Attachment, Attachments};
    pub use crate::function::cfg::{PhiInput, PhiInputs};
    pub use crate::function::entities::{Table, UnionFind};
    pub use crate::function::flags::{Flags, FunctionFlags};
    pub use crate::function::make::{Details, ValueMaker};
    pub use crate::function::names::{Name, Spelling};
    pub use crate::function::remarks::{SourceLocation, Spot};
    pub use crate::function::{BlockData, InstData, ValueData, ValueKind};
    pub use crate::module::attributes::{Access, Attribute, Attributes, MemoryEffects, Site};
    pub use crate::module::data_layout::{ByteOrder, DataLayout, Pointers};
    pub use crate::module::dialect::{Agreement, CallDialect, CallForm, Dialect, NewCall};
    pub use crate::module::globals::{Cell, Content, GlobalAddress};
    pub use crate::module::interner::Interner;
    pub use crate::module::metadata::{
        BranchWeights, Described, Inlined, LoopHint, Metadata, Origin,
    };
    pub use crate::module::symbols::{Initializer, Linkage, Symbol};
    pub use crate::module::{Signature, Signatures};
    pub use crate::semantics::eval::{Trap, evaluate, fit, float, fold, mask, signed};
    pub use crate::semantics::facts::Role;
    pub use crate::semantics::op::{CallKind, DebugRecord, PointerCast};
    pub use crate::syntax::name_map::NameMap;
    pub use crate::syntax::{Outline, Printer, literal_text, printable_name, quoted};
    pub use crate::verify::{verify_calls, verify_function, verify_partly};
}

//! The one door between the IR and a foreign format's spelling.

use std::fmt::Debug;
use std::ops::{Range, RangeInclusive};
use std::panic::RefUnwindSafe;

use ssa_opt_text::Text;

use super::attributes::{Attributes, Site};
use super::globals::{Cell, GlobalAddress};
use super::metadata::{BranchWeights, Described, LoopHint, Metadata};
use crate::function::remarks::SourceLocation;
use crate::{Behaviour, Block, Context, Function, Inst, Intrinsic, Type, TypeKind, Value};

/// Decodes the entries of a [`Context`] from their text, and spells new ones. Whatever it does not
/// understand it answers with nothing, and passes then leave that alone.
#[doc(hidden)]
pub trait Dialect: CallDialect + Debug + Send + Sync + RefUnwindSafe {
    fn type_kind(&self, context: &Context, spelling: &str) -> Option<TypeKind>;

    /// The spelling of a pointer into `space`, which older dialects tie to what it points to.
    fn spell_pointer(&self, context: &Context, pointee: Type, space: u32) -> String;

    fn spell_integer(&self, bits: u32) -> String;

    /// The type of the variable whose definition continues at the offset `start`.
    fn variable_type(&self, context: &Context, start: usize) -> Option<Type>;

    /// Its first contents, in order of offset.
    fn variable_contents(&self, context: &Context, start: usize) -> Option<Vec<Cell>>;

    /// What a constant in the source points to.
    fn address(&self, context: &Context, constant: Text) -> Option<GlobalAddress>;

    /// Whether the module's own assembly may name this global.
    fn is_named_in_assembly(&self, context: &Context, name: &str) -> bool;

    /// Shows `visit` each name of a global that `text` may use. It is a constant, or part of a
    /// definition.
    fn names_in(&self, text: &str, visit: &mut dyn FnMut(&[u8]));

    /// The same, for all that is no definition, debug info aside.
    fn pinned_names(&self, context: &Context, visit: &mut dyn FnMut(&[u8]));

    fn branch_weights(&self, context: &Context, node: Metadata) -> Option<BranchWeights>;

    fn spell_branch_weights(&self, weights: &BranchWeights) -> String;

    /// The unsigned bounds that `node` gives a value of type `ty`.
    fn range(&self, context: &Context, node: Metadata, ty: Type) -> Option<RangeInclusive<u128>>;

    fn types_may_alias(&self, context: &Context, a: Metadata, b: Metadata) -> bool;

    fn loop_has(&self, context: &Context, node: Metadata, hint: LoopHint) -> bool;

    /// Whether `call` claims that its callee keeps no way to the memory of its operand at `index`.
    fn is_borrowed(&self, func: &Function, call: Inst, index: usize) -> bool;

    fn attributes(&self, func: &Function, site: Site) -> Option<Attributes>;

    /// The alignment that `call` claims of its operand at `index`. It is far quicker to find than all
    /// the attributes.
    fn claimed_alignment(&self, func: &Function, call: Inst, index: usize) -> Option<u64>;

    /// `attributes` must have come from [`attributes`](Self::attributes) for the same site.
    fn set_attributes(&self, func: &mut Function, site: Site, attributes: &Attributes);

    /// What the debug record `declaration` says lives at its address.
    fn described(&self, func: &Function, declaration: Inst) -> Option<Described>;

    /// Makes `declaration` speak of just these `bits` of its variable, or else of all. With an
    /// `offset`, they stay in memory, so many bytes after its address.
    fn describe(
        &self,
        func: &mut Function,
        declaration: Inst,
        offset: Option<u64>,
        bits: Option<Range<u64>>,
    );

    /// What the source program calls these `bits` of the variable, such as `point.x`.
    fn field_name(&self, func: &Function, declaration: Inst, bits: Range<u64>) -> Option<String>;

    /// The location that is in the text of a debug `record`.
    fn record_location(&self, func: &Function, record: Inst) -> Option<Metadata>;

    fn source_location(&self, context: &Context, location: Metadata) -> Option<SourceLocation>;
}

/// The part of a [`Dialect`] that changing and inlining calls needs.
#[doc(hidden)]
pub trait CallDialect {
    fn intrinsic(&self, name: &str) -> Option<Intrinsic>;

    /// Whether the callee that is spelled so is inline assembly.
    fn is_assembly(&self, callee: &str) -> bool;

    /// Gives `call` the text and the targets of `form`, unless it forbids that form or has it
    /// already. Returns whether it did.
    fn respell_call(&self, func: &mut Function, call: Inst, form: CallForm) -> bool;

    /// New instructions, not yet in a block, that do `what` to `pointers`. There may be none for a
    /// lifetime marker.
    fn add_call(&self, func: &mut Function, what: NewCall, pointers: &[Value]) -> Vec<Inst>;

    /// Makes the landing pad `inner` go on to the clauses of `outer` after its own.
    fn add_clauses(&self, func: &mut Function, inner: Inst, outer: Inst);

    /// Makes the attributes of `func`, which still has its old behaviour, say `new`.
    fn respell_behaviour(&self, func: &mut Function, new: Behaviour);

    /// A number that stands for the settings that `func` is compiled with.
    fn settings(&self, func: &Function) -> Option<u32>;

    /// Whether code that was compiled with the settings of `callee` may stand among those of `caller`.
    fn agreement(&self, caller: u32, callee: u32) -> Agreement;

    /// Gives `func` what such code needs, where they agree but are not the same. Returns whether its
    /// settings have changed.
    fn adopt_settings(&self, func: &mut Function, caller: u32, callee: u32) -> bool;

    /// Makes `caller` handle exceptions as `callee` does. Returns false if it has another way.
    fn adopt_personality(&self, caller: &mut Function, callee: &Function) -> bool;

    /// See [`Editor::make_private_copy`](crate::Editor::make_private_copy).
    fn make_private_copy(&self, func: &mut Function) -> bool;

    /// A location in `func` that is on no line, if it has debug info.
    fn function_location(&self, func: &Function) -> Option<Metadata>;

    /// Frees the debug `record`, a copy from another function, of its ties to that one. Returns its
    /// location, which is `attached` unless it was in the text; or nothing if the record must go.
    fn detach_record(
        &self,
        func: &mut Function,
        record: Inst,
        attached: Option<Metadata>,
    ) -> Option<Metadata>;
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum CallForm {
    Plain,
    /// It claims that the callee leaves the caller's stack alone.
    Tail,
    /// It ends its block, and has these targets for returning and for unwinding.
    Unwinding([Block; 2]),
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum NewCall {
    LifetimeStart,
    LifetimeEnd,
    /// Copies so many bytes to the first pointer from the second.
    Copy(u64),
}

/// How the settings that two functions are compiled with compare.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Agreement {
    Same,
    /// The caller may use more of the processor's features.
    MoreFeatures,
    Conflict(&'static str),
}

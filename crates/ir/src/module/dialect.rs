//! The one door between the IR and a foreign format's spelling.

use std::fmt::Debug;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use ssa_opt_text::Text;

use super::attributes::{Attributes, Site};
use super::globals::{Cell, GlobalAddress};
use super::metadata::{BranchWeights, Described, Metadata};
use crate::{Context, Function, Inst, Type, TypeKind};

/// Decodes the entries of a [`Context`] from their text, and spells new ones. Whatever it does not
/// understand it answers with nothing, and passes then leave that alone.
#[doc(hidden)]
pub trait Dialect: Debug + Send + Sync + RefUnwindSafe {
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

    fn branch_weights(&self, context: &Context, node: Metadata) -> Option<BranchWeights>;

    fn spell_branch_weights(&self, weights: &BranchWeights) -> String;

    /// The text that opens a call, without any claim that the callee leaves the caller's stack
    /// alone. That may be false in another caller.
    fn without_stack_claim<'t>(&self, opening: &'t str) -> &'t str;

    fn attributes(&self, func: &Function, site: Site) -> Option<Attributes>;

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
}

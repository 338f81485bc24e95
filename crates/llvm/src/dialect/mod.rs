//! Decodes the entries of a module's context from their text, when a pass first asks for them.

mod attributes;
mod debug_info;
mod globals;
mod types;
mod weights;

use std::ops::Range;

pub use debug_info::SourceLocation;
use ssa_opt_ir::internal::{
    Attributes, BranchWeights, Cell, Described, Dialect, GlobalAddress, Metadata, Origin, Site,
};
use ssa_opt_ir::{Context, Function, Inst, Type, TypeKind};
use ssa_opt_text::Text;
pub(crate) use types::spell_pointer;

use crate::outline::Tables;
use crate::syntax::Cursor;

/// A file's tables, with the context that they belong to.
#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a> {
    pub tables: &'a Tables,
    pub context: &'a Context<'a>,
}

impl<'a> Decoder<'a> {
    fn at(self, offset: usize) -> Cursor<'a> {
        Cursor::probe(self.context.source(), offset)
    }

    /// A cursor on the body of `node`.
    fn node(self, node: Metadata) -> Option<Cursor<'a>> {
        match self.context.origin(node) {
            Origin::Numbered(number) => Some(self.at(self.tables.metadata.get(number)? as usize)),
            Origin::Inline(text) | Origin::Made(text) => Some(Cursor::probe(text, 0)),
        }
    }
}

impl Tables {
    pub(crate) fn decoder<'a>(&'a self, context: &'a Context<'a>) -> Decoder<'a> {
        Decoder { tables: self, context }
    }
}

impl Dialect for Tables {
    fn type_kind(&self, context: &Context, spelling: &str) -> Option<TypeKind> {
        self.decoder(context).type_kind(spelling)
    }

    fn spell_pointer(&self, context: &Context, pointee: Type, space: u32) -> String {
        let is_typed = self.has_typed_pointers(context.source());
        types::spell_pointer(is_typed.then(|| types::spell(context, pointee)).as_deref(), space)
    }

    fn spell_integer(&self, bits: u32) -> String {
        format!("i{bits}")
    }

    fn variable_type(&self, context: &Context, start: usize) -> Option<Type> {
        let decoder = self.decoder(context);
        decoder.ty(&mut decoder.at(start))
    }

    fn variable_contents(&self, context: &Context, start: usize) -> Option<Vec<Cell>> {
        self.decoder(context).contents(start)
    }

    fn address(&self, context: &Context, constant: Text) -> Option<GlobalAddress> {
        self.decoder(context).address(constant)
    }

    fn is_named_in_assembly(&self, context: &Context, name: &str) -> bool {
        self.assembly.iter().any(|text| context.source()[text.range()].contains(name))
    }

    fn branch_weights(&self, context: &Context, node: Metadata) -> Option<BranchWeights> {
        weights::read(self.decoder(context).node(node)?)
    }

    fn spell_branch_weights(&self, weights: &BranchWeights) -> String {
        weights::spell(weights)
    }

    fn without_stack_claim<'t>(&self, opening: &'t str) -> &'t str {
        opening.strip_prefix("tail").map_or(opening, str::trim_start)
    }

    fn attributes(&self, func: &Function, site: Site) -> Option<Attributes> {
        self.decoder(func.context()).attributes(func, site)
    }

    fn set_attributes(&self, func: &mut Function, site: Site, attributes: &Attributes) {
        self.decoder(&func.shared_context()).set_attributes(func, site, attributes);
    }

    fn described(&self, func: &Function, declaration: Inst) -> Option<Described> {
        self.decoder(func.context()).described(func, declaration)
    }

    fn describe(
        &self,
        func: &mut Function,
        declaration: Inst,
        offset: Option<u64>,
        bits: Option<Range<u64>>,
    ) {
        debug_info::describe(func, declaration, offset, bits);
    }

    fn field_name(&self, func: &Function, declaration: Inst, bits: Range<u64>) -> Option<String> {
        self.decoder(func.context()).field_name(func, declaration, bits)
    }
}

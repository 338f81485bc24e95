//! Decodes the entries of a module's context from their text, when a pass first asks for them.

mod access_types;
mod attributes;
mod behaviour;
mod calls;
mod claims;
mod debug_info;
mod globals;
mod header;
mod locations;
mod mentions;
mod settings;
mod types;
mod weights;

use std::ops::{Range, RangeInclusive};

pub(crate) use access_types::AccessTypes;

pub(crate) use locations::Items;
pub(crate) use settings::Settings;
use ssa_opt_ir::internal::{
    Agreement, Attributes, BranchWeights, CallDialect, CallForm, Cell, Described, Dialect,
    GlobalAddress, LoopHint, Metadata, NewCall, Origin, Site, SourceLocation,
};
use ssa_opt_ir::{Behaviour, Context, Function, Inst, Intrinsic, Type, TypeKind, Value};
use ssa_opt_text::Text;
pub(crate) use types::spell_pointer;

use crate::outline::Tables;
use crate::syntax::Cursor;

/// A file's tables, with the context that they belong to.
#[derive(Clone, Copy, Debug)]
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
            Origin::Inlined(_) => self.node(self.context.uninlined(node)),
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

    fn names_in(&self, text: &str, visit: &mut dyn FnMut(&[u8])) {
        mentions::names_in(text, visit);
    }

    fn pinned_names(&self, context: &Context, visit: &mut dyn FnMut(&[u8])) {
        let source = context.source();
        self.named_in_metadata.iter().for_each(|name| visit(name.key(source).as_bytes()));
        self.assembly
            .iter()
            .for_each(|text| mentions::names_in_assembly(&source[text.range()], visit));
        if self.has_summary {
            context.symbol_names().for_each(|name| visit(name.as_bytes()));
        }
    }

    fn branch_weights(&self, context: &Context, node: Metadata) -> Option<BranchWeights> {
        weights::read(self.decoder(context).node(node)?)
    }

    fn spell_branch_weights(&self, weights: &BranchWeights) -> String {
        weights::spell(weights)
    }

    fn range(&self, context: &Context, node: Metadata, ty: Type) -> Option<RangeInclusive<u128>> {
        self.decoder(context).range(node, ty)
    }

    fn types_may_alias(&self, context: &Context, a: Metadata, b: Metadata) -> bool {
        self.decoder(context).types_may_alias(a, b)
    }

    fn loop_has(&self, context: &Context, node: Metadata, hint: LoopHint) -> bool {
        self.decoder(context).loop_has(node, hint)
    }

    fn is_borrowed(&self, func: &Function, call: Inst, index: usize) -> bool {
        func.template(call).get(index).is_some_and(|&text| claims::is_borrowed(func.text(text)))
    }

    fn attributes(&self, func: &Function, site: Site) -> Option<Attributes> {
        self.decoder(func.context()).attributes(func, site)
    }

    fn claimed_alignment(&self, func: &Function, call: Inst, index: usize) -> Option<u64> {
        attributes::alignment_in(func.text(*func.template(call).get(index)?))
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

    fn record_location(&self, func: &Function, record: Inst) -> Option<Metadata> {
        self.decoder(func.context()).record_location(func, record)
    }

    fn source_location(&self, context: &Context, location: Metadata) -> Option<SourceLocation> {
        self.decoder(context).source_location(location)
    }
}

impl CallDialect for Tables {
    fn intrinsic(&self, name: &str) -> Option<Intrinsic> {
        calls::intrinsic(name)
    }

    fn is_assembly(&self, callee: &str) -> bool {
        callee.starts_with("asm")
    }

    fn respell_call(&self, func: &mut Function, call: Inst, form: CallForm) -> bool {
        calls::respell(func, call, form)
    }

    fn add_call(&self, func: &mut Function, what: NewCall, pointers: &[Value]) -> Vec<Inst> {
        self.new_call(func, what, pointers)
    }

    fn add_clauses(&self, func: &mut Function, inner: Inst, outer: Inst) {
        calls::add_clauses(func, inner, outer);
    }

    fn respell_behaviour(&self, func: &mut Function, new: Behaviour) {
        self.decoder(&func.shared_context()).respell_behaviour(func, new);
    }

    fn settings(&self, func: &Function) -> Option<u32> {
        self.decoder(func.context()).settings_number(&header::Ending::of(func)?)
    }

    fn agreement(&self, caller: u32, callee: u32) -> Agreement {
        self.numbered_settings(caller).agreement(self.numbered_settings(callee), &self.triple)
    }

    fn adopt_settings(&self, func: &mut Function, caller: u32, callee: u32) -> bool {
        self.numbered_settings(caller).adopt(self.numbered_settings(callee), func)
    }

    fn adopt_personality(&self, caller: &mut Function, callee: &Function) -> bool {
        header::adopt_personality(caller, callee).is_some()
    }

    fn make_private_copy(&self, func: &mut Function) -> bool {
        header::make_private_copy(func).is_some()
    }

    fn function_location(&self, func: &Function) -> Option<Metadata> {
        let location = format!("!DILocation(line: 0, scope: {})", header::subprogram(func)?);
        Some(func.context().inline_metadata(&location))
    }

    fn detach_record(
        &self,
        func: &mut Function,
        record: Inst,
        attached: Option<Metadata>,
    ) -> Option<Metadata> {
        self.decoder(&func.shared_context()).detach_record(func, record, attached)
    }
}

//! A function's storage, and how to read it. [`crate::edit`] changes it.

mod addresses;
pub(crate) mod attachments;
pub(crate) mod calls;
pub(crate) mod cfg;
pub(crate) mod claims;
mod compact;
pub(crate) mod constant;
pub(crate) mod entities;
pub(crate) mod flags;
pub(crate) mod lists;
pub(crate) mod make;
pub(crate) mod names;
pub(crate) mod remarks;
mod templates;

use std::ops::{Index, IndexMut};
use std::sync::{Arc, OnceLock};

use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;

use crate::error::NO_POSITION;
use crate::function::attachments::{Align, Attachment, Attachments};
use crate::function::claims::ParamClaims;
use crate::function::constant::ConstPool;
use crate::function::entities::Table;
use crate::function::flags::{Flags, FunctionFlags};
use crate::function::lists::{List, Pool};
use crate::function::names::Name;
use crate::function::templates::Template;

use crate::{
    Behaviour, Block, Cfg, Const, Context, Effect, Error, ErrorKind, Inst, Op, Position, Type,
    Value,
};
use ssa_opt_text::{Text, Texts};

/// A function: blocks of instructions over typed values. It borrows its names from the
/// source `'s` that it was read from; [`Names`](crate::Names) gives those of its values and blocks.
#[derive(Clone, Debug)]
pub struct Function<'s> {
    pub(crate) name: Text,
    pub(crate) params: Vec<Value>,
    pub(crate) result: Type,
    #[doc(hidden)]
    pub flags: FunctionFlags,
    #[doc(hidden)]
    pub behaviour: Behaviour,

    #[doc(hidden)]
    pub param_claims: ParamClaims,
    pub(crate) inlining_work: usize,
    is_compacted: bool,
    remarks: remarks::Remarks,
    /// How many values, and how many blocks, have their names for reports.
    settled: [usize; 2],
    /// The offset of the function's header in the source.
    #[doc(hidden)]
    pub position: u32,
    /// Foreign text around the parameters' names, up to the body.
    #[doc(hidden)]
    pub header_text: Vec<Text>,
    pub(crate) values: PrimaryMap<Value, ValueData>,
    pub(crate) insts: PrimaryMap<Inst, InstData>,
    pub(crate) blocks: PrimaryMap<Block, BlockData>,
    /// The blocks that exist, in text order.
    pub(crate) layout: Vec<Block>,
    pub(crate) operands: Pool<Value>,
    pub(crate) edges: Pool<Block>,
    pub(crate) bodies: Pool<Inst>,
    pub(crate) constants: ConstPool,
    pub(crate) texts: Texts<'s>,
    pub(crate) pieces: Vec<Text>,
    pub(crate) attachments: Vec<Attachment>,
    context: Arc<Context<'s>>,
    /// Emptied by every edit that might move an edge. It is boxed so that the compiler knows
    /// that nothing else behind a `&Function` can change, and need not reload it in every loop.
    pub(crate) cfg: Box<OnceLock<Arc<Cfg>>>,
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct ValueData {
    pub ty: Type,
    pub kind: ValueKind,
    /// For a foreign constant, how the source spelled it.
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum ValueKind {
    /// Has one definition, which dominates its uses.
    Register,
    /// May be assigned any number of times, and is `Undef` until it is.
    Variable,
    /// A variable that was a stack slot. It starts out `Arbitrary`, and is only ever copied to
    /// and from; SSA construction dissolves those copies.
    Promoted,
    /// An entry of the constant pool.
    Const(u32),
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct InstData {
    pub op: Op,
    pub flags: Flags,
    pub result: PackedOption<Value>,
    /// The offset of the instruction in the source.
    pub position: u32,
    /// Of a load, a store or a stack slot, if the source gives one.
    pub align: Option<Align>,
    pub attachments: Attachments,
    pub(crate) template: PackedOption<Template>,
    pub(crate) args: List,
    pub(crate) targets: List,
}

impl InstData {
    #[inline]
    pub fn has_template(&self) -> bool {
        self.template.is_some()
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct BlockData {
    pub name: Name,
    /// Its address is taken, so it must keep its identity even if nothing branches to it.
    pub pinned: bool,
    /// Its first anchored instruction marks each trip of a loop. So no other block's code may come
    /// before that instruction, and no branch either.
    pub marks_trips: bool,
    pub(crate) body: List,
}

impl<'s> Function<'s> {
    /// What it shares with the other functions of its module.
    #[inline]
    pub fn context(&self) -> &Context<'s> {
        &self.context
    }

    /// Whether passes may change it. It must be in SSA form, and no coroutine or the like.
    pub fn can_optimize(&self) -> bool {
        self.is_ssa() && !self.flags.contains(FunctionFlags::FROZEN)
    }

    /// Whether the linker may swap this body for another, so that callers cannot rely on it.
    pub fn is_replaceable(&self) -> bool {
        self.flags.contains(FunctionFlags::REPLACEABLE)
    }

    /// Whether it has a real machine's semantics, as LLVM IR does, and not those of `.ir` and Bril.
    /// Memory is then bytes, a shift by the type's width or more has no value, and computing with
    /// an undefined value is no error.
    #[inline]
    pub fn has_machine_semantics(&self) -> bool {
        self.flags.contains(FunctionFlags::MACHINE)
    }

    /// Whether it has a constant expression that divides, so that even naming an operand may trap.
    pub fn has_trapping_constants(&self) -> bool {
        self.flags.contains(FunctionFlags::TRAPPING_CONSTANTS)
    }

    /// Whether the format that it will be written in has `select`, `switch` and literal operands.
    /// Without them, each would cost instructions that it was meant to save.
    pub fn has_rich_output(&self) -> bool {
        !self.flags.contains(FunctionFlags::PLAIN_OUTPUT)
    }

    /// Whether the output format can write `constant` as one literal. Bril cannot for an integer
    /// that a double would round, since its reference interpreter reads every number as one.
    pub fn is_cheap_literal(&self, ty: Type, constant: Const) -> bool {
        self.has_rich_output() || constant.as_int(ty).is_none_or(|int| int as f64 as i128 == int)
    }

    /// The name, without its `@`.
    pub fn name(&self) -> &str {
        self.texts.get(self.name)
    }

    /// The parameters.
    pub fn params(&self) -> &[Value] {
        &self.params
    }

    /// The type that it returns, which may be [`Type::VOID`].
    pub fn result_type(&self) -> Type {
        self.result
    }

    /// Whether it is known to be in SSA form.
    pub fn is_ssa(&self) -> bool {
        self.flags.contains(FunctionFlags::SSA)
    }

    /// The blocks in text order. The first is the entry.
    #[inline]
    pub fn blocks(&self) -> &[Block] {
        &self.layout
    }

    /// The block where a call starts.
    pub fn entry(&self) -> Block {
        self.layout[0]
    }

    /// The instructions of `block`: phis first, and a terminator last.
    #[inline]
    pub fn insts(&self, block: Block) -> &[Inst] {
        &self.bodies[self.blocks[block].body]
    }

    /// Every instruction, in text order.
    pub fn all_insts(&self) -> impl Iterator<Item = Inst> {
        self.layout.iter().flat_map(|&block| self.insts(block)).copied()
    }

    /// The phis at the top of `block`.
    #[inline]
    pub fn phis(&self, block: Block) -> &[Inst] {
        let insts = self.insts(block);
        &insts[..insts.iter().take_while(|&&inst| matches!(self.op(inst), Op::Phi)).count()]
    }

    /// The instruction that ends `block`.
    #[inline]
    pub fn terminator(&self, block: Block) -> Inst {
        *self.insts(block).last().expect("every block has a terminator")
    }

    /// What `inst` does.
    #[inline]
    pub fn op(&self, inst: Inst) -> Op {
        self.insts[inst].op
    }

    /// The values that `inst` reads.
    #[inline]
    pub fn args(&self, inst: Inst) -> &[Value] {
        &self.operands[self.insts[inst].args]
    }

    /// A terminator's successors, or a phi's predecessors.
    #[inline]
    pub fn targets(&self, inst: Inst) -> &[Block] {
        &self.edges[self.insts[inst].targets]
    }

    /// The value that `inst` assigns.
    #[inline]
    pub fn result(&self, inst: Inst) -> Option<Value> {
        self.insts[inst].result.expand()
    }

    /// A phi's operands, each with the predecessor that it comes from.
    pub fn incoming(&self, phi: Inst) -> impl Iterator<Item = (Block, Value)> {
        self.targets(phi).iter().copied().zip(self.args(phi).iter().copied())
    }

    /// The name of the function that `inst` calls, if it is a direct call.
    pub fn callee(&self, inst: Inst) -> Option<&str> {
        let Op::Call { .. } = self.op(inst) else { return None };
        self.symbol_name(*self.args(inst).first()?)
    }

    /// The type of `value`.
    #[inline]
    pub fn ty(&self, value: Value) -> Type {
        self.values[value].ty
    }

    /// What `value` is, if it is a literal.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<Const> {
        match self.values[value].kind {
            ValueKind::Const(slot) => Some(self.constants.get(slot)),
            _ => None,
        }
    }

    /// Whether `value` is a literal.
    #[inline]
    pub fn is_const(&self, value: Value) -> bool {
        matches!(self.values[value].kind, ValueKind::Const(_))
    }

    /// The bits of `value`, if it is a literal number, `bool` or character.
    #[inline]
    pub fn bits(&self, value: Value) -> Option<u128> {
        self.constant(value)?.bits()
    }

    /// Whether `inst` only tells debuggers about a source variable. Its operands keep nothing
    /// alive, and no pass may let it sway a decision, or `-g` would change the code.
    #[inline]
    pub fn is_debug_record(&self, inst: Inst) -> bool {
        self.op(inst).is_debug()
    }

    /// The alignment in bytes that a load, a store or a stack slot claims, if it claims any.
    pub fn alignment(&self, inst: Inst) -> Option<u64> {
        self.insts[inst].align.map(Align::bytes)
    }

    /// Whether the program takes the address of `block`, which must then keep its identity.
    pub fn is_address_taken(&self, block: Block) -> bool {
        self.blocks[block].pinned
    }

    /// The targets of the terminator of `block`, repeats included.
    #[inline]
    pub fn successors(&self, block: Block) -> &[Block] {
        self.targets(self.terminator(block))
    }

    /// Whether `inst` only computes a result from its operands, and cannot fail on defined ones.
    pub fn is_pure(&self, inst: Inst) -> bool {
        self.result(inst).is_some() && self.effect(inst) == Effect::Pure
    }

    /// Where `inst` was read from. Finding out takes a scan of the source up to there.
    pub fn source_position(&self, inst: Inst) -> Option<Position> {
        let is_read = self.insts[inst].position != NO_POSITION;
        self.error(Some(inst), ErrorKind::Structure, "").position().filter(|_| is_read)
    }

    /// Every value ever made, in order of [index](Value::index), whether or not the code still mentions it.
    pub fn values(&self) -> impl Iterator<Item = Value> + use<> {
        self.values.keys()
    }

    /// More than the index of any value.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// More than the index of any instruction.
    pub fn inst_count(&self) -> usize {
        self.insts.len()
    }

    /// More than the index of any block.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// A table with the entry `initial` for each value.
    pub fn value_table<T: Clone>(&self, initial: T) -> Table<Value, T> {
        Table::new(self.values.len(), initial)
    }

    /// A table with the entry `initial` for each instruction.
    pub fn inst_table<T: Clone>(&self, initial: T) -> Table<Inst, T> {
        Table::new(self.insts.len(), initial)
    }

    /// A table with the entry `initial` for each block.
    pub fn block_table<T: Clone>(&self, initial: T) -> Table<Block, T> {
        Table::new(self.blocks.len(), initial)
    }

    /// The instruction that defines each value, and its block. Parameters and literals have none.
    /// It takes a walk of the function.
    pub fn definitions(&self) -> Table<Value, Option<(Inst, Block)>> {
        let mut definitions = self.value_table(None);
        for &block in &self.layout {
            for &inst in self.insts(block) {
                if let Some(result) = self.result(inst) {
                    definitions[result] = Some((inst, block));
                }
            }
        }
        definitions
    }

    /// Whether there is a block that the entry does not reach.
    pub fn has_unreachable_blocks(&self) -> bool {
        self.cfg().dominators().preorder().len() < self.layout.len()
    }

    /// Whether control can come back to a block that it has been in.
    pub fn has_cycle(&self) -> bool {
        if let &[only] = self.blocks() {
            return !self.successors(only).is_empty();
        }
        let cfg = self.cfg();
        let closes_cycle = |&block: &Block| {
            cfg.successors(block).iter().any(|&to| cfg.dominators().is_retreating(block, to))
        };
        cfg.dominators().preorder().iter().any(closes_cycle)
    }

    /// The control-flow graph and its dominators. They are kept until an edge changes.
    pub fn cfg(&self) -> Arc<Cfg> {
        Arc::clone(self.cfg.get_or_init(|| Arc::new(Cfg::new(self))))
    }
}

#[doc(hidden)]
impl<'s> Function<'s> {
    /// An empty function, with room for about `insts` instructions.
    pub fn new(source: &'s str, name: &str, result: Type, insts: usize) -> Self {
        Self::in_context(Context::empty(), source, name, result, insts)
    }

    /// The same, in a module that has more than functions.
    pub fn in_context(
        context: Arc<Context<'s>>,
        source: &'s str,
        name: &str,
        result: Type,
        insts: usize,
    ) -> Self {
        let mut texts = Texts::new(source);
        Self {
            name: texts.add(name),
            params: Vec::new(),
            result,
            flags: FunctionFlags::empty(),
            behaviour: Behaviour::empty(),
            param_claims: ParamClaims::default(),
            inlining_work: 0,
            is_compacted: false,
            remarks: None,
            settled: [0; 2],
            position: NO_POSITION,
            header_text: Vec::new(),
            values: PrimaryMap::with_capacity(insts),
            insts: PrimaryMap::with_capacity(insts),
            blocks: PrimaryMap::with_capacity(insts / 4),
            layout: Vec::with_capacity(insts / 4),
            operands: Pool::with_capacity(insts * 2),
            edges: Pool::with_capacity(insts / 2),
            bodies: Pool::with_capacity(insts * 2),
            constants: ConstPool::with_capacity((insts / 8).min(256), context.dialect().is_some()),
            texts,
            pieces: Vec::new(),
            attachments: Vec::new(),
            context,
            cfg: Box::default(),
        }
    }

    /// The context, for use while the function is being changed.
    pub fn shared_context(&self) -> Arc<Context<'s>> {
        Arc::clone(&self.context)
    }

    /// The type for a message, whether or not it is foreign.
    pub fn type_name(&self, ty: Type) -> String {
        match self.context.type_spelling(ty) {
            Some(spelling) => spelling.to_owned(),
            None if ty == Type::UNKNOWN_POINTER => Type::PTR.to_string(),
            None => ty.to_string(),
        }
    }

    pub fn name_text(&self) -> Text {
        self.name
    }

    /// `name`, the name of a symbol, if it is the stretch of the source that all its mentions share.
    #[inline]
    pub fn shared_name(&self, name: Text) -> Option<Text> {
        (self.has_machine_semantics() && name.range().end <= self.source().len()).then_some(name)
    }

    pub fn source(&self) -> &'s str {
        self.texts.source
    }

    #[inline]
    pub fn text(&self, text: Text) -> &str {
        self.texts.get(text)
    }

    #[inline]
    pub fn bytes(&self, text: Text) -> &[u8] {
        self.texts.bytes(text)
    }

    /// The instructions of `block`, each with its data and operands. In a hot loop this is
    /// cheaper than asking for them one by one.
    #[inline]
    pub fn code(
        &self,
        block: Block,
    ) -> impl DoubleEndedIterator<Item = (Inst, &InstData, &[Value])> {
        let (insts, operands) = (self.insts.as_values_slice(), self.operands.cells());
        self.insts(block).iter().map(move |&inst| {
            let data = &insts[inst.index()];
            (inst, data, &operands[data.args.range()])
        })
    }

    #[inline]
    pub fn has_phis(&self, block: Block) -> bool {
        self.insts(block).first().is_some_and(|&first| matches!(self.op(first), Op::Phi))
    }

    /// The blocks among these that start with a phi.
    pub fn with_phis(&self, blocks: &[Block]) -> Vec<Block> {
        blocks.iter().copied().filter(|&block| self.has_phis(block)).collect()
    }

    /// Whether any instruction ever made passes `test`, whether or not it is still in a block.
    /// That takes a fraction of the time of a walk.
    #[inline]
    pub fn may_have(&self, test: impl Fn(Op) -> bool) -> bool {
        self.insts.as_values_slice().iter().fold(false, |found, data| found | test(data.op))
    }

    /// Every constant ever made, whether or not the code still mentions it.
    #[inline]
    pub fn constants(&self) -> impl ExactSizeIterator<Item = (Value, Const)> {
        self.constants.iter()
    }

    #[inline]
    pub fn is_variable(&self, value: Value) -> bool {
        matches!(self.values[value].kind, ValueKind::Variable | ValueKind::Promoted)
    }

    /// The index in `block` before which nothing new may go: after its phis and its pad.
    /// A block that ends in a pad has no such place.
    pub fn first_insertion_point(&self, block: Block) -> Option<usize> {
        let (insts, phis) = (self.insts(block), self.phis(block).len());
        let records = insts[phis..].iter().take_while(|&&inst| self.op(inst).is_debug()).count();
        match self.op(insts[phis + records]) {
            Op::OpaqueTerminator { is_pad: true } => None,
            Op::Pad => Some(phis + records + 1),
            _ => Some(phis),
        }
    }

    /// An error that points at `inst`, or at the function if `inst` was not in the source.
    #[cold]
    pub fn error(&self, inst: Option<Inst>, kind: ErrorKind, message: impl Into<String>) -> Error {
        let own = inst.map(|inst| self.insts[inst].position).filter(|&at| at != NO_POSITION);
        match own.unwrap_or(self.position) {
            NO_POSITION => Error::new(kind, format!("in @{}: {}", self.name(), message.into())),
            at => Error::new(kind, message).at(self.source(), at as usize..at as usize),
        }
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $data:ty),*) => {$(
        #[doc(hidden)]
        impl Index<$id> for Function<'_> {
            type Output = $data;
            #[inline]
            fn index(&self, id: $id) -> &$data {
                &self.$field[id]
            }
        }

        #[doc(hidden)]
        impl IndexMut<$id> for Function<'_> {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $data {
                &mut self.$field[id]
            }
        }
    )*};
}

index_by!(Value => values: ValueData, Inst => insts: InstData, Block => blocks: BlockData);

//! Ways to add values, blocks and instructions to a function.

use cranelift_entity::PrimaryMap;

use crate::error::NO_POSITION;
use crate::function::attachments::{Align, Attachments};
use crate::function::constant::ConstPool;
use crate::function::flags::Flags;
use crate::function::lists::List;
use crate::function::names::Name;
use crate::function::{BlockData, InstData, ValueData, ValueKind};
use crate::{Block, Const, Function, Inst, Op, Type, Value};
use ssa_opt_text::{Text, Texts};

/// A function's values alone, so that more can be made while its instructions are being edited.
#[doc(hidden)]
pub struct ValueMaker<'a> {
    pub(crate) values: &'a mut PrimaryMap<Value, ValueData>,
    pub(crate) constants: &'a mut ConstPool,
    pub(crate) texts: &'a Texts<'a>,
}

impl ValueMaker<'_> {
    /// A register with the type and name of `like`.
    #[inline]
    pub fn register_like(&mut self, like: Value) -> Value {
        self.values.push(ValueData { kind: ValueKind::Register, ..self.values[like] })
    }

    /// `constant`, at the type of `like`.
    pub fn constant_like(&mut self, like: Value, constant: Const) -> Value {
        self.intern(self.values[like].ty, constant)
    }

    #[inline(always)]
    fn intern(&mut self, ty: Type, constant: Const) -> Value {
        self.constants.intern(self.texts, ty, constant, |slot| {
            self.values.push(ValueData { ty, kind: ValueKind::Const(slot), name: Name::default() })
        })
    }
}

/// What the source says of an instruction, besides its operation and operands.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Details {
    pub flags: Flags,
    pub position: u32,
    pub align: Option<Align>,
    pub attachments: Attachments,
}

#[doc(hidden)]
impl Function<'_> {
    #[inline]
    pub fn add_text(&mut self, text: &str) -> Text {
        self.texts.add(text)
    }

    #[inline]
    pub fn add_value(&mut self, ty: Type, kind: ValueKind, name: Name) -> Value {
        self.values.push(ValueData { ty, kind, name })
    }

    /// A nameless register.
    pub fn add_register(&mut self, ty: Type) -> Value {
        self.add_value(ty, ValueKind::Register, Name::default())
    }

    pub fn add_param(&mut self, param: Value) {
        self.params.push(param);
    }

    pub fn params_mut(&mut self) -> &mut [Value] {
        &mut self.params
    }

    pub fn set_name(&mut self, name: &str) {
        self.name = self.add_text(name);
    }

    pub fn set_result_type(&mut self, ty: Type) {
        self.result = ty;
    }

    /// The one value that stands for `constant` at type `ty`.
    #[inline]
    pub fn intern(&mut self, ty: Type, constant: Const) -> Value {
        self.value_maker().intern(ty, constant)
    }

    #[inline]
    pub fn value_maker(&mut self) -> ValueMaker<'_> {
        ValueMaker { values: &mut self.values, constants: &mut self.constants, texts: &self.texts }
    }

    /// The address of the function called `name`.
    pub fn intern_symbol(&mut self, name: &str) -> Value {
        let name = self.add_text(name);
        self.intern(Type::PTR, Const::Symbol { name, offset: 0 })
    }

    /// An empty block, not yet in the layout.
    #[inline]
    pub fn add_block(&mut self, name: Name) -> Block {
        self.forget_cfg();
        self.blocks.push(BlockData { name, ..BlockData::default() })
    }

    /// Makes room for so many more instructions and values.
    pub fn reserve(&mut self, insts: usize, values: usize) {
        self.insts.reserve(insts);
        self.values.reserve(values);
    }

    /// An instruction, not yet in a block.
    #[inline]
    pub fn add_inst(
        &mut self,
        op: Op,
        result: Option<Value>,
        args: &[Value],
        targets: &[Block],
    ) -> Inst {
        let details = Details {
            flags: Flags::empty(),
            position: NO_POSITION,
            align: None,
            attachments: Attachments::default(),
        };
        self.add_detailed_inst(op, result, args, targets, details)
    }

    /// Readers call this for every instruction, mostly with lists of known length. Inlining it, and
    /// what it calls, saves 4% of a default run.
    #[inline(always)]
    pub fn add_detailed_inst(
        &mut self,
        op: Op,
        result: Option<Value>,
        args: &[Value],
        targets: &[Block],
        Details { flags, position, align, attachments }: Details,
    ) -> Inst {
        self.insts.push(InstData {
            op,
            flags,
            result: result.into(),
            position,
            align,
            attachments,
            template: None.into(),
            args: self.operands.add(args),
            targets: self.edges.add(targets),
        })
    }

    /// Fills the empty `block` with all but the first `skipped` instructions ever made. It is for
    /// readers: every block before it must have been filled in this way, and left alone.
    #[inline]
    pub fn fill_block(&mut self, block: Block, skipped: usize) {
        self.forget_cfg();
        self.blocks[block].body = self.bodies.consecutive(skipped..self.insts.len());
    }

    /// An instruction that computes a new register, and reports errors at `like`.
    pub fn add_computation(
        &mut self,
        like: Inst,
        op: Op,
        ty: Type,
        args: &[Value],
    ) -> (Inst, Value) {
        let result = self.add_register(ty);
        let inst = self.add_inst(op, Some(result), args, &[]);
        self.insts[inst].position = self.insts[like].position;
        (inst, result)
    }

    /// A jump that a writer may leave out where control falls through.
    pub fn add_jump(&mut self, target: Block) -> Inst {
        let jump = self.add_inst(Op::Jump, None, &[], &[target]);
        self.insts[jump].flags = Flags::IMPLICIT;
        jump
    }

    /// A copy of `inst`, which has no targets, with other operands.
    pub fn clone_inst(&mut self, inst: Inst, args: &[Value]) -> Inst {
        let args = self.operands.add(args);
        self.insts.push(InstData { args, targets: List::default(), ..self.insts[inst] })
    }
}

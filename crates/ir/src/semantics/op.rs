//! What an instruction does: the operations, their `.ir` names, and their effects.

use crate::{Behaviour, Effect, Type};

/// Defines an operator enum together with its `.ir` spellings.
macro_rules! operators {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $text:literal $about:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $(#[doc = $about] $variant,)* }

        impl $name {
            /// Every operator of this kind.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The operator's name in `.ir`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }
    };
}

operators! {
    /// An operator of one operand, whose type the result shares.
    UnaryOp {
        Neg "neg" "Integer negation.",
        Not "not" "Flips every bit.",
        FNeg "fneg" "Flips a float's sign bit.",
    }
}

operators! {
    /// An operator of two operands, whose type the result shares. Integers wrap.
    BinaryOp {
        Add "add" "Sum.",
        Sub "sub" "Difference.",
        Mul "mul" "Product.",
        Div "div" "Signed quotient, rounded toward zero.",
        Rem "rem" "Signed remainder, with the sign of the dividend.",
        UDiv "udiv" "Unsigned quotient.",
        URem "urem" "Unsigned remainder.",
        And "and" "Bitwise and.",
        Or "or" "Bitwise or.",
        Xor "xor" "Bitwise exclusive or.",
        Shl "shl" "Left shift. Outside LLVM IR, the count of any shift is taken modulo the width.",
        Shr "shr" "Right shift that copies the sign bit.",
        UShr "ushr" "Right shift that brings in zeros.",
        FAdd "fadd" "Float sum.",
        FSub "fsub" "Float difference.",
        FMul "fmul" "Float product.",
        FDiv "fdiv" "Float quotient.",
        FRem "frem" "Float remainder, as C's `fmod`.",
    }
}

operators! {
    /// A comparison of integers, characters or pointers.
    Comparison {
        Eq "eq" "Equal.",
        Ne "ne" "Not equal.",
        Lt "lt" "Signed less.",
        Le "le" "Signed less or equal.",
        Gt "gt" "Signed greater.",
        Ge "ge" "Signed greater or equal.",
        ULt "ult" "Unsigned less.",
        ULe "ule" "Unsigned less or equal.",
        UGt "ugt" "Unsigned greater.",
        UGe "uge" "Unsigned greater or equal.",
    }
}

operators! {
    /// A comparison of floats. Two floats are unordered if either is NaN.
    FloatComparison {
        Eq "feq" "Equal.",
        Ne "fne" "Not equal, or unordered.",
        Lt "flt" "Less.",
        Le "fle" "Less or equal.",
        Gt "fgt" "Greater.",
        Ge "fge" "Greater or equal.",
        Ordered "ford" "Ordered.",
        Unordered "funo" "Unordered.",
        OrderedNe "fone" "Less or greater.",
        UnorderedEq "fueq" "Equal, or unordered.",
        UnorderedLt "fult" "Less, or unordered.",
        UnorderedLe "fule" "Less, equal, or unordered.",
        UnorderedGt "fugt" "Greater, or unordered.",
        UnorderedGe "fuge" "Greater, equal, or unordered.",
    }
}

operators! {
    /// A conversion to the result's type.
    CastOp {
        Trunc "trunc" "Keeps an integer's low bits.",
        ZExt "zext" "Widens an integer with zeros.",
        SExt "sext" "Widens an integer with its sign.",
        FpTrunc "fptrunc" "Rounds `f64` to `f32`.",
        FpExt "fpext" "Widens `f32` to `f64`.",
        FpToSi "fptosi" "Float to signed integer, toward zero. It saturates, and NaN gives 0.",
        FpToUi "fptoui" "Float to unsigned integer, toward zero. It saturates, and NaN gives 0.",
        SiToFp "sitofp" "Signed integer to the nearest float.",
        UiToFp "uitofp" "Unsigned integer to the nearest float.",
        Bitcast "bitcast" "Reads a number's bits as another type of the same width.",
        CharToInt "char2int" "A character's code point, as `i64`.",
        IntToChar "int2char" "The character with this code point; an error if there is none.",
    }
}

/// An operation. The comments list its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `value`.
    Copy,
    /// One operand for each predecessor; the instruction's targets name those blocks.
    Phi,
    /// `a`.
    Unary(UnaryOp),
    /// `a, b`.
    Binary(BinaryOp),
    /// `a, b`.
    Compare(Comparison),
    /// `a, b`.
    FloatCompare(FloatComparison),
    /// `a`.
    Cast(CastOp),
    /// `condition, if_true, if_false`.
    Select,
    /// `callee, arguments…`. A call that may unwind to a block of its own function is a terminator: its
    /// targets are for returning and for unwinding, and its result exists only on the first edge.
    #[non_exhaustive]
    Call {
        #[doc(hidden)]
        effect: Effect,
        #[doc(hidden)]
        kind: CallKind,
        #[doc(hidden)]
        behaviour: Behaviour,
    },
    /// `values…`, written on one line.
    Print,
    /// `count` cells of fresh memory.
    Alloc,
    /// `pointer` to the start of an allocation.
    Free,
    /// `pointer, cells`.
    PtrAdd,
    /// `pointer`.
    Load,
    /// `pointer, value`.
    Store,
    /// Nothing.
    Nop,
    /// Goes to its one target.
    Jump,
    /// `condition`; the targets are for true and for false.
    Branch,
    /// `value, cases…`; the targets are the default and then one for each case.
    Switch,
    /// `value`, if the function has a result.
    Return,
    /// Control never gets here.
    Unreachable,
    /// `whole, indices…`: a part of an aggregate, or an element of a vector.
    Extract,
    /// `whole, part, indices…`: the same whole, with one part changed.
    Insert,

    /// A stack slot that holds this type. Its operand, if any, is a number of elements.
    #[doc(hidden)]
    Slot(Type),
    /// Marks the start or end of a slot's life.
    #[doc(hidden)]
    Lifetime,
    /// `base, indices…`. The first index counts in this type, and each other picks a part of it.
    #[doc(hidden)]
    Address(Type),
    /// `value`, from or to a pointer.
    #[doc(hidden)]
    PointerCast(PointerCast),
    /// `value`, with any bits in place of those that are undefined or poison.
    #[doc(hidden)]
    Freeze,
    /// A debug record. Its operands are weak: they keep nothing alive, and one whose
    /// definition is gone reads as unavailable.
    #[doc(hidden)]
    Debug(DebugRecord),
    /// A foreign instruction, known only by its operands and effect.
    #[doc(hidden)]
    Opaque(Effect),
    /// A foreign instruction that must come first after its block's phis: a landing pad.
    #[doc(hidden)]
    Pad,
    /// A foreign terminator, whose edges cannot be split. Its result, if any, exists only on
    /// its first edge. If it is a pad, its block can hold nothing but phis.
    #[doc(hidden)]
    OpaqueTerminator { is_pad: bool },
    /// Deleted, and waiting for `Function::sweep`.
    #[doc(hidden)]
    Removed,
}

/// What is special about a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum CallKind {
    Plain,
    /// It has an unwind edge.
    Unwinding,
    /// `to, from, bytes, is_volatile`, of memory that is the same or apart.
    MemCopy,
    /// The same, of memory that may overlap.
    MemMove,
    /// `to, byte, bytes, is_volatile`.
    MemSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum PointerCast {
    ToInt,
    FromInt,
    /// To the same place in another address space.
    Space,
}

/// What a debug record says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum DebugRecord {
    /// A source variable lives at this address.
    Declare,
    /// The variable of a former `Declare` now has this value.
    Assign,
    /// Anything else.
    Other,
}

impl Op {
    /// A call that may do anything.
    #[doc(hidden)]
    pub const CALL: Self = Self::call(Behaviour::empty(), CallKind::Plain);

    #[doc(hidden)]
    pub const fn call(behaviour: Behaviour, kind: CallKind) -> Self {
        let unwinds = matches!(kind, CallKind::Unwinding);
        Self::Call {
            effect: if unwinds { Effect::Write } else { behaviour.effect() },
            kind,
            behaviour,
        }
    }

    /// The commonest come first.
    const PLAIN: &[Self] = &[
        Self::Jump,
        Self::Branch,
        Self::Phi,
        Self::CALL,
        Self::Print,
        Self::Return,
        Self::Load,
        Self::Store,
        Self::PtrAdd,
        Self::Select,
        Self::Alloc,
        Self::Free,
        Self::Nop,
        Self::Switch,
        Self::Unreachable,
    ];

    /// Whether the operation ends a block.
    #[inline]
    pub const fn is_terminator(self) -> bool {
        use Op::*;
        matches!(self, Jump | Branch | Switch | Return | Unreachable) || self.has_fixed_edges()
    }

    /// Whether it is a terminator whose edges cannot be split or moved, such as a call that unwinds.
    #[inline]
    pub const fn has_fixed_edges(self) -> bool {
        matches!(self, Self::OpaqueTerminator { .. } | Self::Call { kind: CallKind::Unwinding, .. })
    }

    /// Whether it makes a stack slot, and yields its address.
    #[inline]
    pub const fn is_stack_slot(self) -> bool {
        matches!(self, Self::Slot(_))
    }

    /// Whether it adds multiples of its other operands to its first, a pointer.
    #[inline]
    pub const fn is_pointer_offset(self) -> bool {
        matches!(self, Self::PtrAdd | Self::Address(_))
    }

    /// The operation's name in `.ir`, where a copy is written without one.
    #[inline]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Copy => "copy",
            Self::Phi => "phi",
            Self::Unary(op) => op.name(),
            Self::Binary(op) => op.name(),
            Self::Compare(op) => op.name(),
            Self::FloatCompare(op) => op.name(),
            Self::Cast(op) => op.name(),
            Self::Select => "select",
            Self::Call { kind: CallKind::Unwinding, .. } => "invoke",
            Self::Call { .. } => "call",
            Self::Print => "print",
            Self::Alloc => "alloc",
            Self::Free => "free",
            Self::PtrAdd => "ptradd",
            Self::Load => "load",
            Self::Store => "store",
            Self::Nop => "nop",
            Self::Jump => "jump",
            Self::Branch => "branch",
            Self::Switch => "switch",
            Self::Return => "return",
            Self::Unreachable => "unreachable",
            Self::Slot(_) => "alloca",
            Self::Address(_) => "getelementptr",
            Self::PointerCast(PointerCast::ToInt) => "ptrtoint",
            Self::PointerCast(PointerCast::FromInt) => "inttoptr",
            Self::PointerCast(PointerCast::Space) => "addrspacecast",
            Self::Extract => "extractvalue",
            Self::Insert => "insertvalue",
            Self::Freeze => "freeze",
            _ => "opaque",
        }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn is_debug(self) -> bool {
        matches!(self, Self::Debug(_))
    }

    /// Whether it is a unary or binary operator, a comparison or a cast.
    #[inline]
    pub const fn is_arithmetic(self) -> bool {
        use Op::*;
        matches!(self, Unary(_) | Binary(_) | Compare(_) | FloatCompare(_) | Cast(_))
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::named().find(|op| op.name() == name)
    }

    /// The operations that `.ir` has a name for.
    pub(crate) fn named() -> impl Iterator<Item = Self> {
        (Self::PLAIN.iter().copied())
            .chain(UnaryOp::ALL.iter().copied().map(Self::Unary))
            .chain(BinaryOp::ALL.iter().copied().map(Self::Binary))
            .chain(Comparison::ALL.iter().copied().map(Self::Compare))
            .chain(FloatComparison::ALL.iter().copied().map(Self::FloatCompare))
            .chain(CastOp::ALL.iter().copied().map(Self::Cast))
    }
}

impl BinaryOp {
    /// Whether the operands are floats.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::FAdd | Self::FSub | Self::FMul | Self::FDiv | Self::FRem)
    }

    /// Whether a zero second operand is an error.
    #[doc(hidden)]
    pub const fn is_division(self) -> bool {
        matches!(self, Self::Div | Self::Rem | Self::UDiv | Self::URem)
    }

    /// Whether swapping the operands keeps the result.
    pub const fn is_commutative(self) -> bool {
        use BinaryOp::*;
        matches!(self, Add | Mul | And | Or | Xor | FAdd | FMul)
    }
}

impl FloatComparison {
    /// The comparison that holds exactly when this one does not.
    pub const fn negated(self) -> Self {
        use FloatComparison::*;
        match self {
            Eq => Ne,
            Ne => Eq,
            Lt => UnorderedGe,
            Le => UnorderedGt,
            Gt => UnorderedLe,
            Ge => UnorderedLt,
            Ordered => Unordered,
            Unordered => Ordered,
            OrderedNe => UnorderedEq,
            UnorderedEq => OrderedNe,
            UnorderedLt => Ge,
            UnorderedLe => Gt,
            UnorderedGt => Le,
            UnorderedGe => Lt,
        }
    }
}

impl Comparison {
    /// The comparison that holds exactly when this one does not.
    pub const fn negated(self) -> Self {
        use Comparison::*;
        match self {
            Eq => Ne,
            Ne => Eq,
            Lt => Ge,
            Le => Gt,
            Gt => Le,
            Ge => Lt,
            ULt => UGe,
            ULe => UGt,
            UGt => ULe,
            UGe => ULt,
        }
    }

    /// The comparison that gives the same answer for swapped operands.
    pub const fn swapped(self) -> Self {
        use Comparison::*;
        match self {
            Eq | Ne => self,
            Lt => Gt,
            Le => Ge,
            Gt => Lt,
            Ge => Le,
            ULt => UGt,
            ULe => UGe,
            UGt => ULt,
            UGe => ULe,
        }
    }

    /// Whether it orders its operands as signed numbers.
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}

//! LLVM's words for the operations and flags that the IR models. Reader and writer share them.

use ssa_opt_ir::internal::Flags;
use ssa_opt_ir::{BinaryOp, CastOp, Comparison, FloatComparison};

/// Defines both directions of a table of words.
macro_rules! words {
    ($module:ident: $ty:ty { $($word:literal $value:path,)* }) => {
        pub(crate) mod $module {
            use super::*;

            pub const ALL: &[(&str, $ty)] = &[$(($word, $value)),*];

            #[inline]
            pub fn parse(word: &str) -> Option<$ty> {
                match word { $($word => Some($value),)* _ => None }
            }

            #[allow(dead_code, reason = "lowering spells only some kinds of operation")]
            pub fn word(value: $ty) -> &'static str {
                match value { $($value => $word,)* _ => unreachable!("LLVM has no {value:?}") }
            }
        }
    };
}

words!(binary: BinaryOp {
    "add" BinaryOp::Add,
    "sub" BinaryOp::Sub,
    "mul" BinaryOp::Mul,
    "sdiv" BinaryOp::Div,
    "srem" BinaryOp::Rem,
    "udiv" BinaryOp::UDiv,
    "urem" BinaryOp::URem,
    "and" BinaryOp::And,
    "or" BinaryOp::Or,
    "xor" BinaryOp::Xor,
    "shl" BinaryOp::Shl,
    "ashr" BinaryOp::Shr,
    "lshr" BinaryOp::UShr,
    "fadd" BinaryOp::FAdd,
    "fsub" BinaryOp::FSub,
    "fmul" BinaryOp::FMul,
    "fdiv" BinaryOp::FDiv,
    "frem" BinaryOp::FRem,
});

words!(cast: CastOp {
    "trunc" CastOp::Trunc,
    "zext" CastOp::ZExt,
    "sext" CastOp::SExt,
    "fptrunc" CastOp::FpTrunc,
    "fpext" CastOp::FpExt,
    "fptosi" CastOp::FpToSi,
    "fptoui" CastOp::FpToUi,
    "sitofp" CastOp::SiToFp,
    "uitofp" CastOp::UiToFp,
    "bitcast" CastOp::Bitcast,
});

words!(icmp: Comparison {
    "eq" Comparison::Eq,
    "ne" Comparison::Ne,
    "slt" Comparison::Lt,
    "sle" Comparison::Le,
    "sgt" Comparison::Gt,
    "sge" Comparison::Ge,
    "ult" Comparison::ULt,
    "ule" Comparison::ULe,
    "ugt" Comparison::UGt,
    "uge" Comparison::UGe,
});

words!(fcmp: FloatComparison {
    "oeq" FloatComparison::Eq,
    "une" FloatComparison::Ne,
    "olt" FloatComparison::Lt,
    "ole" FloatComparison::Le,
    "ogt" FloatComparison::Gt,
    "oge" FloatComparison::Ge,
    "ord" FloatComparison::Ordered,
    "uno" FloatComparison::Unordered,
    "one" FloatComparison::OrderedNe,
    "ueq" FloatComparison::UnorderedEq,
    "ult" FloatComparison::UnorderedLt,
    "ule" FloatComparison::UnorderedLe,
    "ugt" FloatComparison::UnorderedGt,
    "uge" FloatComparison::UnorderedGe,
});

const FAST: Flags = Flags::REASSOC
    .union(Flags::NNAN)
    .union(Flags::NINF)
    .union(Flags::NSZ)
    .union(Flags::ARCP)
    .union(Flags::CONTRACT)
    .union(Flags::AFN);

/// In the order in which LLVM writes them. A word that stands for several flags comes first.
pub(crate) const FLAGS: &[(&str, Flags)] = &[
    ("inbounds", Flags::INBOUNDS.union(Flags::NUSW)),
    ("nusw", Flags::NUSW),
    ("nuw", Flags::NUW),
    ("nsw", Flags::NSW),
    ("exact", Flags::EXACT),
    ("disjoint", Flags::DISJOINT),
    ("nneg", Flags::NNEG),
    ("samesign", Flags::SAMESIGN),
    ("volatile", Flags::VOLATILE),
    ("fast", FAST),
    ("reassoc", Flags::REASSOC),
    ("nnan", Flags::NNAN),
    ("ninf", Flags::NINF),
    ("nsz", Flags::NSZ),
    ("arcp", Flags::ARCP),
    ("contract", Flags::CONTRACT),
    ("afn", Flags::AFN),
];

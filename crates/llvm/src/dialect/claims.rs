//! Reads what metadata and attributes claim of a value, a pointer or a loop.

use std::ops::RangeInclusive;

use ssa_opt_ir::internal::{LoopHint, Metadata};
use ssa_opt_ir::{Const, Type};

use super::{Decoder, Items};
use crate::syntax::{Cursor, Scalar};

impl Decoder<'_> {
    /// The bounds of a node such as `!{i8 0, i8 2}`, if it is one range that does not wrap around.
    pub(super) fn range(self, node: Metadata, ty: Type) -> Option<RangeInclusive<u128>> {
        let mut cursor = self.node(node)?;
        (cursor.eat(b'!') && cursor.eat(b'{')).then_some(())?;
        let mut bound = |closer| {
            (cursor.ty().ok()?.ty == ty).then_some(())?;
            let Scalar::Known(Const::Bits(bits)) = cursor.constant(ty).ok()? else { return None };
            cursor.eat(closer).then_some(bits)
        };
        let (least, end) = (bound(b',')?, bound(b'}')?);
        (least < end).then(|| least..=end - 1)
    }

    pub(super) fn loop_has(self, node: Metadata, hint: LoopHint) -> bool {
        let wanted = match hint {
            LoopHint::MustProgress => r#"!"llvm.loop.mustprogress""#,
            LoopHint::NoUnrolling => r#"!"llvm.loop.unroll.disable""#,
        };
        let Some(Items::Tuple(options)) = self.items(node) else { return false };
        let mut options =
            options.iter().skip(1).filter_map(|&text| self.items(self.named_node(text)?));
        options.any(|option| matches!(option, Items::Tuple(items) if items == [wanted]))
    }
}

/// Whether the text before an argument says that the callee keeps nothing to access its memory with.
pub(super) fn is_borrowed(text: &str) -> bool {
    // Most arguments have neither word, and a search is quicker than reading the tokens.
    if !text.contains("capture") {
        return false;
    }
    let mut cursor = Cursor::probe(text, 0);
    while !cursor.at_end() {
        if cursor.eat_word("nocapture") {
            return true;
        } else if cursor.eat_word("captures") {
            let kept = ["none", "address", "address_is_null"];
            return cursor.eat(b'(')
                && kept.iter().any(|word| cursor.eat_word(word))
                && cursor.eat(b')');
        }
        cursor.skip_token();
    }
    false
}

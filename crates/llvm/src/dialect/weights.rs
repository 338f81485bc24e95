//! Reads and writes branch weights, such as `!{!"branch_weights", i32 1, i32 2000}`.

use ssa_opt_ir::Const;
use ssa_opt_ir::internal::BranchWeights;

use crate::syntax::{Cursor, Scalar};

pub(super) fn read(mut cursor: Cursor) -> Option<BranchWeights> {
    cursor.eat_word("distinct");
    (cursor.eat(b'!') && cursor.eat(b'{') && cursor.eat(b'!')).then_some(())?;
    (cursor.string().ok()? == "branch_weights").then_some(())?;
    let mut found = BranchWeights { weights: Vec::new(), is_expected: false };
    while cursor.eat(b',') {
        if cursor.eat(b'!') {
            found.is_expected = cursor.string().ok()? == "expected";
        } else {
            let ty = cursor.ty().ok()?.ty;
            let Scalar::Known(Const::Bits(weight)) = cursor.constant(ty).ok()? else { return None };
            found.weights.push(weight.try_into().ok()?);
        }
    }
    Some(found)
}

pub(super) fn spell(BranchWeights { weights, is_expected }: &BranchWeights) -> String {
    let mut text = r#"!{!"branch_weights""#.to_owned();
    text.extend(is_expected.then_some(r#", !"expected""#));
    text.extend(weights.iter().map(|&weight| format!(", i32 {}", weight as i32)));
    text + "}"
}

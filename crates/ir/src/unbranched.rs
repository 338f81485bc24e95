//! Small steps that take no branch, for hot loops in which the branch could not be predicted. A
//! wrong prediction costs as much as some fifty instructions.

/// Shows `visit` each of `items` at least once. Up to three, as most operands are, need no loop.
#[inline(always)]
pub fn visit_each<T: Copy>(items: &[T], mut visit: impl FnMut(T)) {
    if matches!(items.len(), 1..=3) {
        visit(items[0]);
        visit(items[items.len() / 2]);
        visit(items[items.len() - 1]);
    } else {
        items.iter().for_each(|&item| visit(item));
    }
}

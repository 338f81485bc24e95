//! Live ranges by union-find. A phi's result is joined with its operands, and any other result with
//! the operands that are versions of the same variable, as `x.2` is with `x.1` in `x.2 = add x.1, 1`.

use ssa_opt_ir::internal::{Table, UnionFind};
use ssa_opt_ir::{Function, Op, Value};

use crate::overlap::overlapping;
use crate::versions::split_version;

/// Values that a register allocator would like to keep in one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LiveRange {
    /// The values, in text order.
    pub members: Vec<Value>,
    /// Whether one member is live where another is defined, so that they cannot share a name.
    pub overlaps: bool,
}

/// The live ranges of `func` in text order; none if it is not in SSA form.
/// Every parameter and result is in exactly one.
pub fn live_ranges(func: &Function) -> Vec<LiveRange> {
    if !func.is_ssa() {
        return Vec::new();
    }
    let variable = |value: Value| split_version(func, func[value].name).map(|(stem, _)| stem);
    let mut sets = UnionFind::new(func.value_count());
    for inst in func.all_insts() {
        let Some(result) = func.result(inst) else { continue };
        for &arg in func.args(inst).iter().filter(|&&arg| !func.is_const(arg)) {
            let same_variable = || variable(result).is_some_and(|stem| variable(arg) == Some(stem));
            if func.op(inst) == Op::Phi || same_variable() {
                sets.union(result, arg);
            }
        }
    }
    ranges_of(func, &mut sets)
}

/// The sets of `sets` as live ranges.
pub(crate) fn ranges_of(func: &Function, sets: &mut UnionFind<Value>) -> Vec<LiveRange> {
    let results = func.all_insts().filter_map(|inst| func.result(inst));
    let mut range_of: Table<Value, Option<u32>> = func.value_table(None);
    let mut ranges = Vec::new();
    for value in func.params().iter().copied().chain(results) {
        let range = *range_of[sets.find(value)].get_or_insert_with(|| {
            ranges.push(LiveRange { members: Vec::new(), overlaps: false });
            ranges.len() as u32 - 1
        });
        range_of[value] = Some(range);
        ranges[range as usize].members.push(value);
    }
    let overlaps = overlapping(func, &range_of, ranges.len());
    ranges.iter_mut().zip(overlaps).for_each(|(range, overlaps)| range.overlaps = overlaps);
    ranges
}

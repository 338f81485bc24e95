//! An index that is chosen among constants, as in `a[c ? 0 : 1]`, becomes a choice of addresses.

use ssa_opt_ir::{Block, CastOp, Function, Inst, Op, Value};

use super::bits::Emitter;
use super::trace::{Place, Trace};

/// An address with a chosen index.
struct Choice {
    address: Inst,
    /// The phi or `select` of the index, and its block.
    chooser: (Inst, Block),
    /// Where the address points, for each operand that may be chosen.
    places: Vec<Place>,
}

/// Returns the number of addresses that it has rewritten.
pub(super) fn unfold(func: &mut Function, trace: &Trace) -> usize {
    if trace.indexed.is_empty() {
        return 0;
    }
    let definitions = func.definitions();
    let choice = |&address: &Inst| Choice::of(func, trace, address, |value| definitions[value]);
    let choices: Vec<_> = trace.indexed.iter().filter_map(choice).collect();
    let (end_of_entry, mut edit) = (func.terminator(func.entry()), func.edit());
    for &Choice { address, chooser: (chooser, block), ref places } in &choices {
        let result = edit.result(address).expect("an address has a result");
        let (ty, is_phi) = (edit.ty(result), edit.op(chooser) == Op::Phi);
        let mut out = Emitter::new(&mut edit, if is_phi { end_of_entry } else { address });
        let fixed = places
            .iter()
            .map(|place| out.address(trace.slots[place.slot].address, place.offset, ty));
        let fixed: Vec<_> = fixed.collect();
        let (_, chosen) = if is_phi {
            let incoming: Vec<_> = edit.targets(chooser).iter().copied().zip(fixed).collect();
            edit.add_phi(block, ty, &incoming)
        } else {
            edit.compute(address, Op::Select, ty, &[edit.args(chooser)[0], fixed[0], fixed[1]])
        };
        edit.replace(result, chosen);
        edit.remove(address);
    }
    choices.len()
}

impl Choice {
    fn of(
        func: &Function,
        trace: &Trace,
        address: Inst,
        definition: impl Fn(Value) -> Option<(Inst, Block)>,
    ) -> Option<Self> {
        let (Op::Address(ty), [base, indices @ ..]) = (func.op(address), func.args(address)) else {
            return None;
        };
        let base = trace.place(*base).filter(|base| !trace.slots[base.slot].is_guessed)?;
        func.context()
            .layout(ty)
            .filter(|_| func.result(address).is_some_and(|result| func.ty(result).is_pointer()))?;

        let variable = *indices.iter().find(|&&index| !func.is_const(index))?;
        let mut chooser = definition(variable)?;
        let extension = func.op(chooser.0);
        if let Op::Cast(CastOp::SExt | CastOp::ZExt) = extension {
            chooser = definition(func.args(chooser.0)[0])?;
        }
        let options = match func.op(chooser.0) {
            Op::Phi => func.args(chooser.0),
            Op::Select => &func.args(chooser.0)[1..],
            _ => return None,
        };
        let signed = |value| func.literal_index(value);
        let unsigned = |value| i64::try_from(func.bits(value)?).ok();
        let place = |&option: &Value| {
            let chosen =
                if extension == Op::Cast(CastOp::ZExt) { unsigned(option) } else { signed(option) };
            let indices =
                indices.iter().map(|&index| if index == variable { chosen } else { signed(index) });
            trace.moved(base, func.context().offset_of(ty, indices)?)
        };
        Some(Self { address, chooser, places: options.iter().map(place).collect::<Option<_>>()? })
    }
}

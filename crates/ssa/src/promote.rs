//! Turns a stack slot into a variable, and its loads and stores into copies, if its address is
//! used for nothing else. The conditions are those of LLVM's mem2reg.

use ssa_opt_ir::internal::{DebugNote, Flags, Table, Traits, ValueKind};
use ssa_opt_ir::{CastOp, Const, Function, Inst, Op, Type, Value};

/// What a function does with a pointer.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    /// Nothing, or it only marks a lifetime.
    None,
    /// It loads or stores this type.
    Holds(Type),
    Escapes,
}

/// What [`promote_slots`] did.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Promotion {
    pub slots: usize,
    /// Some slot's address was kept in a promoted one. Once that is renamed away, the first
    /// may be promotable too.
    pub try_again: bool,
}

/// Promotes the slots of the entry block that can be. If any can, `func` is no longer in SSA form.
pub fn promote_slots(func: &mut Function) -> Promotion {
    let slots = func.insts(func.entry()).iter().filter_map(|&inst| match func.op(inst) {
        Op::Slot(ty) => Some((inst, func.result(inst)?, ty)),
        _ => None,
    });
    let mut slots: Vec<_> = slots.collect();
    if slots.is_empty() {
        return Promotion::default();
    }
    let survey = Survey::of(func);
    let mut is_slot = func.value_table(false);
    slots.retain(|&(_, slot, ty)| {
        is_slot[slot] = true;
        survey.usage[slot] == Usage::None || survey.usage[slot] == Usage::Holds(ty)
    });
    if slots.is_empty() {
        return Promotion::default();
    }

    let mut gone = func.value_table(false);
    for &(inst, slot, _) in &slots {
        gone[slot] = true;
        func.remove(inst);
    }
    for &(inst, alias, pointer) in &survey.aliases {
        if gone[pointer] {
            gone[alias] = true;
            func.remove(inst);
        }
    }
    let mut try_again = false;
    for &inst in &survey.accesses {
        match (func.op(inst), func.args(inst)) {
            (Op::Load, &[slot]) if gone[slot] => func[inst].op = Op::Copy,
            (Op::Store, &[slot, value]) if gone[slot] => {
                try_again |= is_slot[value];
                func.set_args(inst, &[value]);
                (func[inst].op, func[inst].result) = (Op::Copy, slot.into());
            }
            (Op::Lifetime, args) if args.iter().any(|&arg| gone[arg]) => func.remove(inst),
            (Op::Debug(DebugNote::Declare), _) => {}
            (Op::Debug(_), _) => forget_addresses(func, inst, &gone),
            _ => {}
        }
    }
    for &(_, slot, ty) in &slots {
        (func[slot].kind, func[slot].ty) = (ValueKind::Promoted, ty);
    }
    func.sweep();
    func.traits -= Traits::SSA;
    Promotion { slots: slots.len(), try_again }
}

fn forget_addresses(func: &mut Function, note: Inst, gone: &Table<Value, bool>) {
    for index in 0..func.args(note).len() {
        let arg = func.args(note)[index];
        if gone.get(arg) == Some(&true) {
            func.args_mut(note)[index] = func.intern(func.ty(arg), Const::Undef);
        }
    }
}

struct Survey {
    usage: Table<Value, Usage>,
    /// The instructions that may mention a promotable slot.
    accesses: Vec<Inst>,
    /// `(instruction, result, operand)` of each cast that leaves an address as it is. With
    /// typed pointers, lifetime markers reach a slot through one.
    aliases: Vec<(Inst, Value, Value)>,
}

impl Survey {
    fn of(func: &Function) -> Self {
        let mut survey = Self {
            usage: func.value_table(Usage::None),
            accesses: Vec::with_capacity(func.inst_count()),
            aliases: Vec::new(),
        };
        for &block in func.blocks() {
            func.insts(block).iter().for_each(|&inst| survey.visit(func, inst));
        }
        let mut is_aliased = func.value_table(false);
        survey.aliases.iter().for_each(|&(_, _, pointer)| is_aliased[pointer] = true);
        for &(_, alias, pointer) in &survey.aliases {
            if survey.usage[alias] != Usage::None || is_aliased[alias] {
                survey.usage[pointer] = Usage::Escapes;
            }
        }
        survey
    }

    #[inline]
    fn visit(&mut self, func: &Function, inst: Inst) {
        let args = func.args(inst);
        let is_plain = !func[inst].flags.contains(Flags::VOLATILE);
        match (func.op(inst), args, func.result(inst)) {
            (Op::Load, &[pointer], Some(result)) if is_plain => {
                self.holds(pointer, func.ty(result))
            }
            (Op::Store, &[pointer, value], _) if is_plain => {
                self.holds(pointer, func.ty(value));
                self.usage[value] = Usage::Escapes;
            }
            (Op::Lifetime | Op::Debug(_), ..) => {}
            (
                Op::Cast(CastOp::Bitcast) | Op::Address,
                &[pointer, ref indices @ ..],
                Some(alias),
            ) if indices.iter().all(|&index| func.bits(index) == Some(0)) => {
                return self.aliases.push((inst, alias, pointer));
            }
            _ => return args.iter().for_each(|&arg| self.usage[arg] = Usage::Escapes),
        }
        self.accesses.push(inst);
    }

    #[inline]
    fn holds(&mut self, pointer: Value, ty: Type) {
        let usage = &mut self.usage[pointer];
        let agrees = *usage == Usage::None || *usage == Usage::Holds(ty);
        *usage = if agrees { Usage::Holds(ty) } else { Usage::Escapes };
    }
}

//! Finds the objects that only a function's own pointers can reach.

use ssa_opt_ir::{CastOp, Function, Inst, Op, Table, Value};

/// For each value that points into a private object, the pointer to that object's start; nothing if the
/// function can have none.
///
/// The candidates are the slots of the frame, which no call can free, and the unaliased parameters. One
/// is private if its address is only accessed, compared, and lent to calls.
pub(crate) fn private_objects(func: &Function) -> Option<Table<Value, Option<Value>>> {
    let slots = func.insts(func.entry()).iter().filter(|&&inst| func.is_static_slot(inst));
    // After a `longjmp`, a slot that has changed holds nothing certain, but other memory does.
    let params = func.unaliased_params().map(|(param, _)| param).filter(|_| !func.is_reentered());
    let pointers: Vec<_> = slots.filter_map(|&slot| func.result(slot)).chain(params).collect();
    if pointers.is_empty() {
        return None;
    }
    let mut object_of = func.value_table(None);
    pointers.iter().for_each(|&start| object_of[start] = Some(start));
    let mut search = Search { func, object_of, pointers, escapes: func.value_table(false) };

    let (mut choices, cfg) = (Vec::new(), func.cfg());
    for &block in cfg.dominators().preorder() {
        for (inst, data, args) in func.code(block) {
            if matches!(data.op, Op::Phi | Op::Select) {
                search.assume_one_object(inst);
                choices.push(inst);
            } else if args.iter().any(|&arg| search.object_of[arg].is_some()) {
                search.note_uses(inst);
            }
        }
    }
    choices.into_iter().for_each(|choice| search.check_one_object(choice));

    let Search { mut object_of, pointers, escapes, .. } = search;
    for pointer in pointers {
        object_of[pointer] = object_of[pointer].filter(|&start| !escapes[start]);
    }
    Some(object_of)
}

struct Search<'a> {
    func: &'a Function<'a>,
    object_of: Table<Value, Option<Value>>,
    /// The values that have an object.
    pointers: Vec<Value>,
    escapes: Table<Value, bool>,
}

impl Search<'_> {
    fn derive(&mut self, inst: Inst, object: Value) {
        if let Some(result) = self.func.result(inst) {
            self.object_of[result] = Some(object);
            self.pointers.push(result);
        }
    }

    fn note_uses(&mut self, inst: Inst) {
        let func = self.func;
        for (index, &arg) in func.args(inst).iter().enumerate() {
            let Some(object) = self.object_of[arg].filter(|&object| !self.escapes[object]) else {
                continue;
            };
            match (func.op(inst), index) {
                (Op::Address(_) | Op::Cast(CastOp::Bitcast), 0) => self.derive(inst, object),
                (Op::Load | Op::Store, 0) if !func.is_volatile_or_atomic(inst) => {}
                (Op::Compare(_) | Op::Lifetime | Op::Debug(_), _) => {}
                (Op::Call { .. }, _) if !func.may_capture(inst, index) => {}
                _ => self.escapes[object] = true,
            }
        }
    }

    /// A phi may name a pointer that is defined further on, so its other operands are checked last.
    fn assume_one_object(&mut self, choice: Inst) {
        if let Some(object) = self.func.args(choice).iter().find_map(|&arg| self.object_of[arg]) {
            self.derive(choice, object);
        }
    }

    fn check_one_object(&mut self, choice: Inst) {
        let options = &self.func.args(choice)[usize::from(self.func.op(choice) == Op::Select)..];
        let assumed = self.func.result(choice).and_then(|result| self.object_of[result]);
        if options.iter().any(|&option| self.object_of[option] != assumed) {
            for object in options.iter().filter_map(|&option| self.object_of[option]) {
                self.escapes[object] = true;
            }
        }
    }
}

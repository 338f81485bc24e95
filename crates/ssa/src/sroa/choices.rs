//! Accesses through an address that a phi or a `select` chooses.
//!
//! For each place that such an address may point to, a `bool` is chosen alongside it, which says
//! whether it does. An access then tests those, and goes to each place directly:
//!
//! ```text
//!   p = select c, a, b            x = load a
//!   v = load p             →      y = load b
//!                                 v = select c, x, y
//! ```
//!
//! Only loads from slots can all be done like that. Anything else is done behind a branch.

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Align, Flags, Groups};
use ssa_opt_ir::{Block, Change, Const, Editor, Function, Inst, Op, Type, Value};

use super::access::{Access, step};
use super::bits::Emitter;
use super::trace::{Place, Trace};

/// Each access is repeated for each place, so an address may choose among no more than this.
const MOST_PLACES: usize = 16;

/// Where a chosen address may point.
#[derive(Default)]
struct Targets {
    places: Vec<Place>,
    /// Whether it may also point to memory that is not to be split.
    has_other: bool,
}

type Chosen = HashMap<Value, Targets>;

/// Returns the number of addresses that it has done away with.
pub(super) fn unfold(func: &mut Function, trace: &mut Trace) -> usize {
    if !trace.slots.iter().any(|slot| slot.is_chosen && !slot.escapes) {
        return 0;
    }
    let users = users(func);
    let mut chosen = find_places(func, trace, &users);
    chosen.retain(|_, targets| {
        targets.places.retain(|place| !trace.slots[place.slot].escapes);
        !targets.places.is_empty()
    });
    if chosen.is_empty() {
        return 0;
    }
    let cfg = func.cfg();
    let code = cfg
        .dominators()
        .preorder()
        .iter()
        .flat_map(|&block| func.insts(block).iter().map(move |&inst| (block, inst)));
    let is_chosen = |value: &Value| chosen.contains_key(value);
    let involved: Vec<_> = code
        .filter(|&(_, inst)| func.args(inst).iter().chain(&func.result(inst)).any(is_chosen))
        .collect();
    find_others(func, trace, &users, &involved, &mut chosen);

    let mut unfolder =
        Unfolder { edit: func.edit(), trace, chosen: &chosen, tests: HashMap::new() };
    unfolder.run(&involved);
    chosen.len()
}

/// The instructions that use each value, debug records aside.
fn users(func: &Function) -> Groups<Inst> {
    let insts = func.all_insts().filter(|&inst| !func.op(inst).is_debug());
    let uses = insts.flat_map(|inst| func.args(inst).iter().map(move |arg| (arg.as_u32(), inst)));
    Groups::new(func.value_count(), &uses.collect::<Vec<_>>())
}

/// Where no branch can go: the start of the entry, or of a block that marks a loop's trips, up to the
/// last instruction that must be in that block.
fn unsplittable(func: &Function) -> HashSet<Inst> {
    let must_stay = |&inst: &Inst| {
        matches!(func.op(inst), Op::Slot(_)) || func[inst].flags.contains(Flags::ANCHORED)
    };
    let start = |&block: &Block| {
        func.insts(block).iter().copied().rev().skip_while(|inst| !must_stay(inst))
    };
    let is_special = |&&block: &&Block| block == func.entry() || func[block].marks_trips;
    func.blocks().iter().filter(is_special).flat_map(start).collect()
}

/// Spreads each place along the uses of its address. A slot escapes if one cannot be followed.
fn find_places(func: &Function, trace: &mut Trace, users: &Groups<Inst>) -> Chosen {
    let choices = trace.users.iter().filter(|&&inst| matches!(func.op(inst), Op::Phi | Op::Select));
    let mut pending: Vec<_> = choices
        .flat_map(|&inst| {
            func.args(inst).iter().filter_map(|&arg| trace.place(arg)).zip(std::iter::repeat(inst))
        })
        .collect();
    let unsplittable = unsplittable(func);
    let (mut chosen, mut copied_by) = (Chosen::new(), HashMap::new());
    while let Some((place, definition)) = pending.pop() {
        let address = func.result(definition).expect("it defines an address");
        let places = &mut chosen.entry(address).or_default().places;
        if trace.slots[place.slot].escapes || places.contains(&place) {
            continue;
        }
        let mut can_follow = |&user: &Inst| match func.op(user) {
            Op::Phi | Op::Select => {
                pending.push((place, user));
                true
            }
            _ if let Some(access) = Access::of(func, user) => {
                let args = func.args(user);
                // Unfolding one address of a copy would leave the other in the copies that it makes.
                *copied_by.entry(user).or_insert(address) == address
                    && args.iter().filter(|&&arg| arg == address).count() == 1
                    && access.addresses().iter().any(|&index| args[index] == address)
                    && trace.fits(func.context(), place, access)
                    && !unsplittable.contains(&user)
            }
            _ => trace.follow(func, user, place).map(|next| pending.push((next, user))).is_some(),
        };
        let is_followed =
            places.len() < MOST_PLACES && users.get(address.index()).iter().all(&mut can_follow);
        places.extend(is_followed.then_some(place));
        trace.slots[place.slot].escapes = !is_followed;
    }
    chosen
}

/// The operands of `inst` that the address it defines comes from.
fn sources<'f>(func: &'f Function, inst: Inst) -> &'f [Value] {
    match func.op(inst) {
        Op::Phi => func.args(inst),
        Op::Select => &func.args(inst)[1..],
        _ => &func.args(inst)[..1],
    }
}

fn find_others(
    func: &Function,
    trace: &Trace,
    users: &Groups<Inst>,
    involved: &[(Block, Inst)],
    chosen: &mut Chosen,
) {
    let is_other = |&value: &Value| match trace.place(value) {
        Some(place) => trace.slots[place.slot].escapes,
        None => {
            !chosen.contains_key(&value) && !func.constant(value).is_some_and(Const::is_undefined)
        }
    };
    let mut pending: Vec<_> = involved.iter().map(|&(_, inst)| inst).collect();
    pending.retain(|&inst| func.result(inst).is_some() && sources(func, inst).iter().any(is_other));
    while let Some(inst) = pending.pop() {
        if let Some(address) = func.result(inst)
            && let Some(targets) = chosen.get_mut(&address)
            && !std::mem::replace(&mut targets.has_other, true)
        {
            pending.extend(users.get(address.index()));
        }
    }
}

struct Unfolder<'a, 's> {
    edit: Editor<'a, 's>,
    trace: &'a Trace,
    chosen: &'a Chosen,
    /// The `bool` that says whether a chosen address points to a place.
    tests: HashMap<(Value, Place), Value>,
}

impl Unfolder<'_, '_> {
    /// `involved` has each instruction that defines or uses a chosen address, dominators first.
    fn run(&mut self, involved: &[(Block, Inst)]) {
        let defines = |&(_, inst): &(Block, Inst)| {
            self.edit.result(inst).is_some_and(|result| self.chosen.contains_key(&result))
        };
        let (definitions, uses): (Vec<_>, Vec<_>) = involved.iter().copied().partition(defines);
        let accesses: Vec<_> = uses
            .iter()
            .filter_map(|&(block, inst)| Some((block, inst, self.chosen_operand(inst)?)))
            .collect();
        let has_branches =
            accesses.iter().any(|&(_, inst, index)| !self.needs_no_branch(inst, index));

        let phis: Vec<_> = definitions
            .iter()
            .flat_map(|&(block, inst)| self.define_tests(block, inst, has_branches))
            .collect();
        for (test, phi, place) in phis {
            let operands: Vec<_> =
                self.edit.args(phi).to_vec().into_iter().map(|arg| self.test(arg, place)).collect();
            self.edit.details().set_args(test, &operands);
        }
        // The editor takes charge of the operands of phis once a block is split, so these go first.
        definitions.iter().for_each(|&(_, inst)| self.forget_slots(inst));
        // From the bottom up, splitting a block moves each instruction only once.
        for &(block, inst, index) in accesses.iter().rev() {
            if self.needs_no_branch(inst, index) {
                self.load_each(inst);
            } else {
                self.branch_to_each(block, inst, index);
            }
        }
        uses.iter().for_each(|&(_, inst)| self.forget_slots(inst));
    }

    fn chosen_operand(&self, inst: Inst) -> Option<usize> {
        let mut addresses = Access::of(&self.edit, inst)?.addresses().iter().copied();
        addresses.find(|&index| self.chosen.contains_key(&self.edit.args(inst)[index]))
    }

    fn needs_no_branch(&self, access: Inst, index: usize) -> bool {
        self.edit.op(access) == Op::Load && !self.chosen[&self.edit.args(access)[index]].has_other
    }

    /// Whether `address` points to `place`.
    fn test(&mut self, address: Value, place: Place) -> Value {
        let is_there = Const::bool(self.trace.place(address) == Some(place));
        self.tests
            .get(&(address, place))
            .copied()
            .unwrap_or_else(|| self.edit.literal(Type::BOOL, is_there))
    }

    /// Makes the tests of the address that `inst` defines. Returns those that are phis, whose
    /// operands may not be made yet, each with `inst` and its place.
    fn define_tests(
        &mut self,
        block: Block,
        inst: Inst,
        has_branches: bool,
    ) -> Vec<(Inst, Inst, Place)> {
        let (address, mut phis) =
            (self.edit.result(inst).expect("it defines an address"), Vec::new());
        if self.edit.op(inst) == Op::Select && has_branches {
            // Choosing by an undefined condition is allowed, and branching on it is not.
            let (_, frozen) =
                self.edit.compute(inst, Op::Freeze, Type::BOOL, &[self.edit.args(inst)[0]]);
            self.edit.details().args_mut(inst)[0] = frozen;
        }
        for &place in &self.chosen[&address].places {
            let test = match (self.edit.op(inst), self.edit.args(inst)) {
                (Op::Phi, _) => {
                    let incoming: Vec<_> = self.edit.incoming(inst).collect();
                    let (phi, test) = self.edit.add_phi(block, Type::BOOL, &incoming);
                    phis.push((phi, inst, place));
                    test
                }
                (Op::Select, &[condition, yes, no]) => {
                    let [yes, no] = [yes, no].map(|side| self.test(side, place));
                    match (self.edit.bits(yes), self.edit.bits(no)) {
                        (Some(1), Some(0)) => condition,
                        _ => {
                            self.edit.compute(inst, Op::Select, Type::BOOL, &[condition, yes, no]).1
                        }
                    }
                }
                _ => {
                    let (base, bytes) = step(&self.edit, inst).expect("it was followed");
                    self.test(base, self.trace.moved(place, -bytes).expect("it came from there"))
                }
            };
            self.tests.insert((address, place), test);
        }
        phis
    }

    /// A copy of `access`, before `next`, whose operand at `index` points to `place`.
    fn direct(&mut self, access: Inst, index: usize, place: Place, next: Inst) -> Inst {
        let (mut args, slot) = (self.edit.args(access).to_vec(), &self.trace.slots[place.slot]);
        let ty = self.edit.ty(args[index]);
        args[index] = Emitter::new(&mut self.edit, next).address(slot.address, place.offset, ty);
        self.edit.copy(access, next, &args)
    }

    fn load_each(&mut self, load: Inst) {
        let (address, result) =
            (self.edit.args(load)[0], self.edit.result(load).expect("a load has a result"));
        let mut value = None;
        for &place in &self.chosen[&address].places {
            let direct = self.direct(load, 0, place, load);
            self.edit.details().apply_change(direct, Change::Speculated, direct);
            self.edit.details()[direct].align =
                Align::new(self.trace.slots[place.slot].align_at(place.offset));
            let (test, there) =
                (self.test(address, place), self.edit.result(direct).expect("as above"));
            let choose = |other| {
                self.edit.compute(load, Op::Select, self.edit.ty(result), &[test, there, other]).1
            };
            value = Some(value.map_or(there, choose));
        }
        self.edit.replace(result, value.expect("it has a place"));
        self.edit.remove(load);
    }

    /// Makes a chain of `if … else`, one for each place. The access itself is in the last `else`,
    /// for whatever is left.
    fn branch_to_each(&mut self, mut block: Block, original: Inst, index: usize) {
        let address = self.edit.args(original)[index];
        let Targets { places, has_other } = &self.chosen[&address];
        let (last, tested) =
            if *has_other { (None, &places[..]) } else { (places.first(), &places[1..]) };
        let mut joins = Vec::new();
        let mut next = original;
        for &place in tested {
            let (join, test) = (self.edit.split_block(block, next), self.test(address, place));
            let [yes, no] = self.edit.fork(block, test);
            joins.push((join, yes, self.direct(original, index, place, self.edit.terminator(yes))));
            (block, next) = (no, self.edit.terminator(no));
        }
        let access = match last {
            Some(&place) => self.direct(original, index, place, next),
            None => {
                let args = self.edit.args(original).to_vec();
                self.edit.copy(original, next, &args)
            }
        };
        if let Some((result, mut value)) = self.edit.result(original).zip(self.edit.result(access))
        {
            for (join, yes, direct) in joins.into_iter().rev() {
                let incoming =
                    [(yes, self.edit.result(direct).expect("it is a load")), (block, value)];
                (block, value) = (join, self.edit.add_phi(join, self.edit.ty(result), &incoming).1);
            }
            self.edit.replace(result, value);
        }
        self.edit.remove(original);
    }

    /// A chosen address is now needed only where it points elsewhere, if it ever does.
    fn forget_slots(&mut self, inst: Inst) {
        let targets = self.edit.result(inst).and_then(|result| self.chosen.get(&result));
        if targets.is_some_and(|targets| !targets.has_other) {
            return self.edit.remove(inst);
        }
        for index in 0..self.edit.args(inst).len() {
            let arg = self.edit.args(inst)[index];
            let is_gone = match (self.chosen.get(&arg), self.trace.place(arg)) {
                (Some(targets), _) => !targets.has_other || self.edit.op(inst).is_debug(),
                (_, Some(place)) => targets.is_some() && !self.trace.slots[place.slot].escapes,
                _ => false,
            };
            if is_gone {
                self.edit.details().args_mut(inst)[index] =
                    self.edit.literal(self.edit.ty(arg), Const::Undef);
            }
        }
    }
}

//! Simplifies and widens induction variables.
//!
//! Two counters with the same start and step are one. A counter that cannot wrap around, and that is extended
//! on each trip, as a C `int` is to index an array, counts in the wider type instead.

use hashbrown::HashMap;
use ssa_opt_analysis::Aliases;
use ssa_opt_dom::Groups;
use ssa_opt_ir::{
    BinaryOp, Block, CastOp, Cfg, Comparison, Const, Editor, Function, Inst, Op, PoisonFlags,
    Tally, Type, Value,
};

use super::counters::{Counter, Ways, counters};

/// The most counters of one loop that are widened.
const MOST_WIDENED: usize = 8;

/// Merges the counters of a loop that are always equal, and widens those that are extended.
pub fn indvars(func: &mut Function) -> Tally {
    if !func.can_optimize() || !func.has_cycle() {
        return Tally::default();
    }
    let (cfg, definitions) = (func.cfg(), Aliases::new(func));
    let (mut twins, mut narrow) = (Vec::new(), Vec::new());
    for &header in cfg.loops().headers() {
        let Some(ways) = Ways::of(func, &cfg, header) else { continue };
        let (mut firsts, before) = (HashMap::new(), (twins.len(), narrow.len()));
        for counter in counters(func, &definitions, header, ways) {
            let first = *firsts
                .entry((counter.start, counter.step, func.op(counter.increment)))
                .or_insert(counter);
            if first.phi != counter.phi {
                twins.push((first, counter));
            } else if is_narrow(func, &counter) && narrow.len() < before.1 + MOST_WIDENED {
                narrow.push((header, ways, counter));
            }
        }
        // Merging may take away the flags that widening relies on.
        if twins.len() > before.0 {
            narrow.truncate(before.1);
        }
    }

    let users = (!narrow.is_empty()).then(|| users(func));
    let mut editor = func.edit();
    for (first, second) in &twins {
        editor.share_facts(first.increment, second.increment);
        editor.merge(first.phi, second.phi);
    }
    let mut widened = 0;
    for &(header, ways, counter) in &narrow {
        let users = users.as_ref().expect("there are narrow counters");
        let site = Site { cfg: &cfg, definitions: &definitions, users, header, ways };
        widened += usize::from(site.widen(&mut editor, counter).is_some());
    }
    Tally::of([("counters merged", twins.len()), ("counters widened", widened)])
}

fn is_narrow(func: &Function, counter: &Counter) -> bool {
    func.ty(counter.value).bits().is_some_and(|bits| bits < 64)
        && func.poison_flags(counter.increment).intersects(PoisonFlags::NSW | PoisonFlags::NUW)
}

/// By the index of each value, the arithmetic that uses it, with its block.
fn users(func: &Function) -> Groups<(Inst, Block)> {
    let mut uses = Vec::new();
    for &block in func.blocks() {
        for &inst in func.insts(block).iter().filter(|&&inst| func.op(inst).is_arithmetic()) {
            uses.extend(func.args(inst).iter().map(|arg| (arg.index() as u32, (inst, block))));
        }
    }
    Groups::new(func.value_count(), &uses)
}

struct Site<'a> {
    cfg: &'a Cfg,
    definitions: &'a Aliases,
    users: &'a Groups<(Inst, Block)>,
    header: Block,
    ways: Ways,
}

/// How a counter is extended.
#[derive(Clone, Copy)]
struct Widening {
    cast: CastOp,
    ty: Type,
    /// Whether it is never negative, so that the other extension gives the same.
    is_either: bool,
}

impl Widening {
    /// The flag under which extending a sum gives the sum of the extensions.
    fn flag(self) -> PoisonFlags {
        if self.cast == CastOp::SExt { PoisonFlags::NSW } else { PoisonFlags::NUW }
    }
}

impl Site<'_> {
    fn users(&self, value: Value) -> impl Iterator<Item = Inst> {
        let users = self.users.get(value.index()).iter();
        users
            .filter(|&&(_, block)| self.cfg.loops().contains(self.header, block))
            .map(|&(inst, _)| inst)
    }

    /// The extension of `counter` that its loop makes, if the wide counter would equal it.
    fn widening(&self, func: &Function, counter: Counter) -> Option<Widening> {
        let (flags, ty) = (func.poison_flags(counter.increment), func.ty(counter.value));
        let start = func.constant(counter.start).and_then(|start| start.as_int(ty));
        let is_either = flags.contains(PoisonFlags::NSW) && counter.step > 0 && start >= Some(0);
        let near = self.users(counter.value).chain(self.users(counter.next));
        let sums = self.users(counter.value).filter(|&inst| is_sum(func, inst, PoisonFlags::NSW));
        let far = sums.filter_map(|sum| func.result(sum)).flat_map(|sum| self.users(sum));
        near.chain(far).find_map(|inst| {
            let Op::Cast(cast @ (CastOp::SExt | CastOp::ZExt)) = func.op(inst) else { return None };
            let widening = Widening {
                cast: if is_either { CastOp::SExt } else { cast },
                ty: func.ty(func.result(inst)?),
                is_either,
            };
            (flags.contains(widening.flag()) && widening.ty.bits().is_some_and(|bits| bits <= 64))
                .then_some(widening)
        })
    }

    fn widen(&self, editor: &mut Editor, counter: Counter) -> Option<()> {
        let (how, narrow) = (self.widening(editor, counter)?, editor.ty(counter.value));
        let first = *editor
            .insts(self.header)
            .iter()
            .find(|&&inst| editor.op(inst) != Op::Phi && !editor.is_removed(inst))?;
        let (start, stand_in) =
            (self.extend(editor, how, counter.start), editor.placeholder(how.ty));
        let (_, wide) = editor.add_phi(
            self.header,
            how.ty,
            &[(self.ways.entry, start), (self.ways.latch, stand_in)],
        );
        // What is left to use the narrow values gets them from the wide ones.
        let (_, low) = editor.compute(first, Op::Cast(CastOp::Trunc), narrow, &[wide]);
        let next = self.wide_copy(editor, how, counter.increment, counter.value, wide)?;
        editor.replace(stand_in, next);
        editor.name_after(wide, counter.value);

        self.widen_users(editor, how, counter.next, next, None);
        self.widen_users(editor, how, counter.value, wide, Some(counter.increment));
        let (_, next_low) =
            editor.compute(counter.increment, Op::Cast(CastOp::Trunc), narrow, &[next]);
        for (old, new) in [(counter.phi, low), (counter.increment, next_low)] {
            editor.replace(editor.result(old)?, new);
            editor.remove(old);
        }
        Some(())
    }

    /// Makes the extensions and the tests of `narrow` use `wide`. With the counter's `increment` given, those
    /// of its other sums do too.
    fn widen_users(
        &self,
        editor: &mut Editor,
        how: Widening,
        narrow: Value,
        wide: Value,
        increment: Option<Inst>,
    ) {
        let is_extension = |func: &Function, inst, is_either: bool| {
            matches!(func.op(inst), Op::Cast(cast @ (CastOp::SExt | CastOp::ZExt)) if is_either || cast == how.cast)
                && func.result(inst).is_some_and(|result| func.ty(result) == how.ty)
        };
        for inst in self.users(narrow) {
            let (op, Some(result)) = (editor.op(inst), editor.result(inst)) else { continue };
            match op {
                _ if is_extension(editor, inst, how.is_either) => {
                    editor.replace(result, wide);
                    editor.remove(inst);
                }
                // Extending by the sign keeps both orders, and extending with zeros only the unsigned one.
                Op::Compare(test) if how.cast == CastOp::SExt || !Comparison::is_signed(test) => {
                    if let Some(args) = self.wide_args(editor, how, inst, narrow, wide) {
                        editor.rewrite(inst, op, &args);
                    }
                }
                _ if increment.is_some_and(|increment| increment != inst)
                    && is_sum(editor, inst, how.flag())
                    && self.users(result).any(|user| is_extension(editor, user, false))
                    && let Some(sum) = self.wide_copy(editor, how, inst, narrow, wide) =>
                {
                    self.widen_users(
                        editor,
                        Widening { is_either: false, ..how },
                        result,
                        sum,
                        None,
                    );
                }
                _ => {}
            }
        }
    }

    /// The sum `inst` of `narrow` and an invariant, computed from `wide`.
    fn wide_copy(
        &self,
        editor: &mut Editor,
        how: Widening,
        inst: Inst,
        narrow: Value,
        wide: Value,
    ) -> Option<Value> {
        let args = self.wide_args(editor, how, inst, narrow, wide)?;
        let (copy, result) = editor.compute(inst, editor.op(inst), how.ty, &args);
        editor.add_poison_flags(copy, how.flag());
        Some(result)
    }

    /// The operands of `inst`, extended, if they are `narrow` and an invariant.
    fn wide_args(
        &self,
        editor: &mut Editor,
        how: Widening,
        inst: Inst,
        narrow: Value,
        wide: Value,
    ) -> Option<[Value; 2]> {
        let args =
            <[Value; 2]>::try_from(editor.args(inst)).ok().filter(|args| args.contains(&narrow))?;
        let is_outside = |arg| {
            self.definitions
                .home(arg)
                .is_none_or(|home| !self.cfg.loops().contains(self.header, home))
        };
        let fits = args.iter().all(|&arg| arg == narrow || is_outside(arg));
        fits.then(|| {
            args.map(|arg| if arg == narrow { wide } else { self.extend(editor, how, arg) })
        })
    }

    /// The extension of `value`, which is from outside the loop.
    fn extend(&self, editor: &mut Editor, how: Widening, value: Value) -> Value {
        let folded: Option<Const> = editor.fold(Op::Cast(how.cast), how.ty, &[value]);
        match folded {
            Some(literal) => editor.literal(how.ty, literal),
            None => {
                editor
                    .compute(
                        editor.terminator(self.ways.entry),
                        Op::Cast(how.cast),
                        how.ty,
                        &[value],
                    )
                    .1
            }
        }
    }
}

fn is_sum(func: &Function, inst: Inst, flag: PoisonFlags) -> bool {
    matches!(func.op(inst), Op::Binary(BinaryOp::Add | BinaryOp::Sub))
        && func.poison_flags(inst).contains(flag)
}

//! Jump threading: where an edge into a block decides the branch that ends it, the edge gets a copy
//! of the block that jumps straight on.
//!
//! ```text
//!    a    b                      a     b
//!     \  /                       |     |
//!   c = phi [a: true], [b: x]    m'    m: branch x
//!   m: branch c            =>    |    / \
//!     /  \                       |   /   \
//!   yes   no                     yes      no
//! ```
//!
//! Inlining makes many such blocks, as a caller tests what its callee has just chosen to return. The
//! copy defines the block's values again, so they become variables for a moment, and SSA construction
//! finds the new phis.

use hashbrown::HashMap;
use ssa_opt_ir::{Block, Cfg, Comparison, Const, Editor, Function, Inst, Op, Table, Tally, Value};

use super::loop_headers;
use crate::folding::taken_target;

/// The most instructions in a block that is copied, its phis aside, and the most of those that are
/// likely to cost anything in the copy.
const LONGEST_BLOCK: usize = 16;
const MOST_COPIED: usize = 4;

/// The most copied blocks in a row, each dominating the next. Where copies keep crossing, a value of one
/// needs a phi at every later crossing, and the first block that is not copied puts an end to that.
const LONGEST_ROW: u8 = 4;

/// These bound the work for one edge.
const MOST_PHIS: usize = 16;
const MOST_TARGETS: usize = 16;

/// Sends each edge that decides the branch of its target to a copy of that block with no branch.
pub fn thread_jumps(func: &mut Function) -> Tally {
    if !func.can_optimize() || func.blocks().len() < 4 {
        return Tally::default();
    }
    let cfg = func.cfg();
    let mut pass = Pass {
        cfg: &cfg,
        is_header: loop_headers(func),
        rows: func.block_table(0),
        copies_into: HashMap::new(),
        editor: func.edit(),
    };
    let threaded =
        cfg.dominators().reverse_postorder().iter().map(|&block| pass.thread(block)).sum();
    drop(pass);
    if threaded > 0 {
        ssa_opt_ssa::rename_variables(func, Default::default());
        crate::copy_prop(func);
    }
    Tally::of([("edges threaded", threaded)])
}

struct Pass<'a, 's> {
    editor: Editor<'a, 's>,
    /// The graph as it was at the start.
    cfg: &'a Cfg,
    is_header: Table<Block, bool>,
    /// For each copied block, how many in a row end with it.
    rows: Table<Block, u8>,
    /// The copies that jump to each old block, which may be threaded further.
    copies_into: HashMap<Block, Vec<Block>>,
}

/// The literals that some values are, on one edge. There are only ever a few.
#[derive(Default, PartialEq)]
struct Known(Vec<(Value, Const)>);

impl Known {
    fn get(&self, func: &Function, value: Value) -> Option<Const> {
        let literal =
            func.constant(value).filter(|literal| matches!(literal, Const::Bits(_) | Const::Null));
        literal.or_else(|| self.0.iter().find(|&&(known, _)| known == value).map(|&(_, is)| is))
    }
}

/// An edge, and the way that control goes on from its target.
struct Route {
    edge: (Block, usize),
    exit: Block,
    known: Known,
}

impl Pass<'_, '_> {
    /// Returns the number of edges into `block` that it has threaded.
    fn thread(&mut self, block: Block) -> usize {
        let mut preds = self.copies_into.remove(&block).unwrap_or_default();
        let row = self.cfg.dominators().idom(block).map_or(0, |idom| self.rows[idom]);
        if row == LONGEST_ROW
            || preds.len() + self.cfg.predecessors(block).len() < 2
            || !self.may_be_decided(block, &preds)
            || !self.can_copy(block)
        {
            return 0;
        }
        preds.extend(self.cfg.predecessors(block));
        let mut routes: Vec<_> =
            preds.into_iter().filter_map(|pred| self.route(pred, block)).collect();
        routes.sort_by_key(|route| route.exit);
        for group in routes.chunk_by(|a, b| a.exit == b.exit) {
            self.copy_for(block, group);
        }
        self.rows[block] = if routes.is_empty() { 0 } else { row + 1 };
        routes.len()
    }

    /// A first look, which turns away nearly every block: one whose phis have no literals, and that
    /// works out its own condition.
    fn may_be_decided(&self, block: Block, copies: &[Block]) -> bool {
        let func = &*self.editor;
        let end = func.terminator(block);
        let (Op::Branch | Op::Switch, &[tested, ..]) = (func.op(end), func.args(end)) else {
            return false;
        };
        let has_literal = |&phi: &Inst| {
            func.args(phi).iter().any(|&arg| Known::default().get(func, arg).is_some())
        };
        let is_computed =
            |&inst: &Inst| func.result(inst) == Some(tested) && func.op(inst) != Op::Phi;
        !copies.is_empty()
            || func.phis(block).iter().any(has_literal)
            || !func.insts(block).iter().rev().any(is_computed)
    }

    fn can_copy(&self, block: Block) -> bool {
        let func = &*self.editor;
        let mut code =
            func.insts(block).iter().copied().filter(|&inst| !func.is_debug_record(inst));

        func.successors(block).len() <= MOST_TARGETS
            && func.phis(block).len() <= MOST_PHIS
            && code.clone().nth(func.phis(block).len() + LONGEST_BLOCK).is_none()
            // Jumping past a loop's test would give the loop a second way in.
            && !self.is_header[block]
            && !func.is_address_taken(block)
            && code.all(|inst| func.can_duplicate(inst))
    }

    fn route(&mut self, pred: Block, block: Block) -> Option<Route> {
        let func = &*self.editor;
        let (end, targets) = (func.terminator(pred), func.successors(pred));
        let index = targets.iter().take(MOST_TARGETS).position(|&to| to == block)?;
        let can_move = !func.op(end).has_fixed_edges() || matches!(func.op(end), Op::Call { .. });
        if !can_move || targets.len() > MOST_TARGETS || targets[index + 1..].contains(&block) {
            return None;
        }

        let on_edge = Known(Vec::from_iter(self.tested_before(pred, index)));
        let (args, func) = (self.editor.phi_args(pred, block), &*self.editor);
        let phis = func.phis(block).iter().zip(args);
        let mut known = Known(
            phis.filter_map(|(&phi, arg)| func.result(phi).zip(on_edge.get(func, arg))).collect(),
        );
        known.0.extend(on_edge.0);
        if known.0.is_empty() {
            return None;
        }
        let mut copied = 0;
        let [body @ .., branch] = &func.insts(block)[func.phis(block).len()..] else { return None };
        for &inst in body.iter().filter(|&&inst| !func.is_debug_record(inst)) {
            match func.result(inst).zip(evaluate(func, inst, &known)) {
                Some(found) => known.0.push(found),
                None => {
                    copied +=
                        usize::from(!func.is_likely_free(inst) && !func.is_lifetime_marker(inst))
                }
            }
        }
        let exit = taken_target(func, *branch, known.get(func, func.args(*branch)[0])?)?;
        // A way out of a loop and into it again must not come to pass for one of its own edges.
        let enters_loop = self.is_header[exit] && !self.cfg.dominators().dominates(exit, block);
        (copied <= MOST_COPIED && !enters_loop).then_some(Route {
            edge: (pred, index),
            exit,
            known,
        })
    }

    /// The value that the last branch before an edge has tested, and what it was.
    fn tested_before(&self, mut from: Block, mut index: usize) -> Option<(Value, Const)> {
        let func = &*self.editor;
        if func.op(func.terminator(from)) == Op::Jump {
            let is_old = self.is_header.get(from).is_some();
            let &[before] = is_old.then(|| self.cfg.predecessors(from))? else { return None };
            let &[yes, no] = func.successors(before) else { return None };
            (from, index) =
                (before, [yes, no].iter().position(|&to| to == from).filter(|_| yes != no)?);
        }
        let (end, args) = (func.terminator(from), func.args(func.terminator(from)));
        match func.op(end) {
            Op::Branch => Some((args[0], Const::bool(index == 0))),
            Op::Switch if index > 0 => Some((args[0], func.constant(args[index])?)),
            _ => None,
        }
    }

    /// Gives `routes`, which have one exit, a copy of `block` to share.
    fn copy_for(&mut self, block: Block, routes: &[Route]) {
        let (editor, exit) = (&mut self.editor, routes[0].exit);
        let edges: Vec<_> = routes.iter().map(|route| route.edge).collect();
        let copy = editor.split_edges(&edges, block, "");
        editor.duplicate_target(copy);
        editor.set_terminator(copy, Op::Jump, &[], &[exit]);

        let mut args = editor.phi_args(copy, exit);
        for arg in &mut args {
            let mut literals = routes.iter().map(|route| route.known.get(editor, *arg));
            if let Some(literal) = literals
                .next()
                .flatten()
                .filter(|&first| literals.all(|other| other == Some(first)))
            {
                *arg = editor.literal(editor.ty(*arg), literal);
            }
        }
        editor.set_phi_args(copy, exit, &args);
        self.copies_into.entry(exit).or_default().push(copy);
    }
}

fn evaluate(func: &Function, inst: Inst, known: &Known) -> Option<Const> {
    let args = func.args(inst);
    let first = known.get(func, *args.first()?)?;
    match (func.op(inst), first) {
        (Op::Select, _) => known.get(func, args[if first == Const::bool(true) { 1 } else { 2 }]),
        (Op::Compare(test @ (Comparison::Eq | Comparison::Ne)), Const::Null) => {
            (known.get(func, args[1])? == first).then_some(Const::bool(test == Comparison::Eq))
        }
        _ => func.fold_with(inst, first, known.get(func, *args.last()?)?),
    }
}

//! The editor's operations on edges. They take effect at once.
//!
//! An edge is named by its block and its index among that block's successors.

use crate::function::names::Name;
use crate::{Block, Editor, Function, Op, Value};

impl Editor<'_, '_> {
    /// Makes the terminator of `block` another operation. For a new edge, the phis of its target
    /// need [values](Self::set_phi_args).
    ///
    /// A switch that only loses cases keeps its weights, and those of the lost cases go to the
    /// default. Any other terminator has none, until they are [set](Self::set_weights).
    ///
    /// A new edge to a loop's header counts as part of that loop, and comes under its metadata. If
    /// the edge stands for a path around an outer loop, that is false: make such an edge with
    /// [`redirect`](Self::redirect) or [`speculate`](Self::speculate), which see the old path.
    pub fn set_terminator(&mut self, block: Block, op: Op, args: &[Value], targets: &[Block]) {
        let end = self.terminator(block);
        let weights = self.weights_of_fewer_cases(end, op, args, targets);
        self.change_terminator(block, |func| func.morph(end, op, args, targets));
        if let Some((weights, is_expected)) = weights {
            self.func.store_weights(end, &weights, is_expected);
        }
    }

    /// Lets `change` rewrite the terminator of `block` in place, and keeps the counts right.
    pub(super) fn change_terminator(&mut self, block: Block, change: impl FnOnce(&mut Function)) {
        self.graph_edits();
        let Some(index) = self.index.get_mut() else { return change(self.func) };
        index.count_repeats(self.func, block, -1);
        let (end, old) = (self.terminator(block), self.successors(block).to_vec());
        self.count_operands(end, -1);
        change(self.func);
        self.count_operands(end, 1);
        self.index.get_mut().expect("there is an index").count_repeats(self.func, block, 1);
        if self.edge_count(block) > 0 {
            // The new edges come first, so that a block which both lead to is never without one.
            for index in 0..self.targets(end).len() {
                self.count_edge(end, self.targets(end)[index], 1);
            }
            old.into_iter().for_each(|to| self.count_edge(end, to, -1));
        }
    }

    /// Makes the edge of `from` at `index` lead to `to`, whose phis need
    /// [values](Self::set_phi_args) for it. The edge keeps its weight.
    ///
    /// Of a terminator that [has fixed edges](Op::has_fixed_edges), only the edge on which a call
    /// returns may be redirected.
    pub fn redirect(&mut self, from: Block, index: usize, to: Block) {
        let (end, old) = (self.terminator(from), self.successors(from)[index]);
        if let Some(loops) = &mut self.graph_edits().loops {
            loops.note_shortcuts(from, old, &[to]);
        }
        self.func.targets_mut(end)[index] = to;
        let Some(index) = self.index.get_mut() else { return };
        index.count_repeat(self.func, end, old, -1);
        index.count_repeat(self.func, end, to, 1);
        if self.edge_count(from) > 0 {
            self.count_edge(end, to, 1);
            self.count_edge(end, old, -1);
        }
    }

    /// Sends the edge of `from` at `index` past its target, to that block's successor at `exit`.
    /// The block must compute nothing, and only its terminator and the phis of its successors may
    /// use its own phis.
    ///
    /// Returns false, and does nothing, if `from` has an edge there that gives the phis other values.
    pub fn bypass(&mut self, from: Block, index: usize, exit: usize) -> bool {
        self.place_insertions();
        let via = self.successors(from)[index];
        let to = self.successors(via)[exit];
        let mut args = self.phi_args(via, to);
        if !args.is_empty() {
            args.iter_mut().for_each(|arg| *arg = self.value_on_edge(from, via, *arg));
            if self.edges_between(from, to) > 0 && self.phi_args(from, to) != args {
                return false;
            }
            self.set_phi_args(from, to, &args);
        }
        self.carry_records_past(via, to);
        self.redirect(from, index, to);
        true
    }

    /// What `value` is in `to` when control comes from `from`: itself, unless it is one of that
    /// block's phis.
    pub fn value_on_edge(&mut self, from: Block, to: Block, value: Value) -> Value {
        let value = self.resolve(value);
        let phi = self.remaining_phis(to).find(|&phi| self.result(phi) == Some(value));
        let operand = phi.and_then(|phi| self.operand(phi, self.terminator(from)));
        operand.map_or(value, |operand| self.resolve(operand))
    }

    /// Turns the branch or switch of `block` into a jump, where all its ways lead to `join`, with no
    /// cycle and nothing that matters before it. Of nested branches, remove the outermost first.
    pub fn remove_branch(&mut self, block: Block, join: Block) {
        self.place_insertions();
        self.forget_records_between(block, join);
        let targets = self.successors(block);
        let target = if targets.contains(&join) { join } else { targets[0] };
        self.set_terminator(block, Op::Jump, &[], &[target]);
    }

    /// Makes `header` jump to `exit`, where all the ways out of its loop lead. Nothing in the loop may
    /// matter, and the phis of `exit` need [values](Self::set_phi_args).
    pub fn remove_loop(&mut self, header: Block, exit: Block) {
        self.place_insertions();
        self.forget_records_between(header, exit);
        self.set_terminator(header, Op::Jump, &[], &[exit]);
    }

    /// Sends `edges`, which all have one target, to a new block that jumps to it. Where they give a
    /// phi different values, the new block gets a phi too.
    ///
    /// Each edge is a block and an index among its successors. The new block follows `after` in the
    /// text, and its label is based on `name`, which may be empty.
    ///
    /// # Panics
    ///
    /// If there are no edges, or their targets differ.
    pub fn split_edges(&mut self, edges: &[(Block, usize)], after: Block, name: &str) -> Block {
        let target = |&(from, index): &(Block, usize)| self.successors(from)[index];
        let to = target(&edges[0]);
        assert!(edges.iter().all(|edge| target(edge) == to), "the edges must have one target");
        let mut preds: Vec<_> = edges.iter().map(|&(from, _)| from).collect();
        preds.sort_unstable();
        preds.dedup();
        let args: Vec<_> = preds.iter().map(|&from| self.phi_args(from, to)).collect();

        let block = self.add_jumping_block(after, to);
        if !name.is_empty() {
            self.func[block].name = Name::plain(self.func.add_text(name)).invented();
        }
        let (mut merged, mut new_phis) = (Vec::new(), Vec::new());
        for (position, phi) in self.remaining_phis(to).collect::<Vec<_>>().into_iter().enumerate() {
            let values: Vec<_> = args.iter().map(|args| args[position]).collect();
            let mut value = values[0];
            if values.iter().any(|&other| other != value) {
                let old = self.result(phi).expect("a phi has a result");
                value = self.func.add_register(self.ty(old));
                self.name_after(value, old);
                new_phis.push(self.func.add_inst(Op::Phi, Some(value), &values, &preds));
            }
            merged.push(value);
        }
        self.func.insert_insts(block, 0, &new_phis);
        new_phis.into_iter().for_each(|phi| self.index_phi(block, phi));
        self.set_phi_args(block, to, &merged);
        edges.iter().for_each(|&(from, index)| self.redirect(from, index, block));
        block
    }
}

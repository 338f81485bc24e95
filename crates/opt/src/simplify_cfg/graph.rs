//! A function's graph with block parameters in place of phis, and bodies as linked lists.

use std::ops::Range;

use ssa_opt_ir::internal::{PhiInputs, Substitution, Table};
use ssa_opt_ir::{Block, Cfg, Function, Inst, Op, Value};

use crate::notes::retire;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub target: Block,
    /// Where its arguments start in the pool. There is one for each of the target's parameters.
    args: u32,
}

#[derive(Clone)]
pub(super) struct Node {
    /// Its parameters are the results of its first so many instructions in the function.
    pub params: usize,
    body: Body,
    pub terminator: Inst,
    edges: Range<usize>,
    /// The number of edges that lead here.
    pub incoming: u32,
    pub is_loop_header: bool,
    /// New weights for its edges, to be written back.
    weights: Option<Vec<u64>>,
}

/// The instructions between the phis and the terminator.
#[derive(Clone, Copy, Default)]
struct Body {
    ends: Option<(Inst, Inst)>,
    /// Debug notes do not count.
    size: u32,
}

pub(super) struct Graph<'a, 's> {
    pub func: &'a mut Function<'s>,
    pub nodes: Table<Block, Node>,
    edges: Vec<Edge>,
    pool: Vec<Value>,
    next: Table<Inst, Option<Inst>>,
    definitions: Table<Value, Option<Inst>>,
    replaced: Substitution,
    /// Never fewer than the real uses of each value.
    uses: Table<Value, u32>,
    /// Values of which debug notes must not speak, such as the parameters of a bypassed block.
    stale: Vec<Value>,
    has_notes: bool,
    /// Scratch space: for each block, an edge to it from the block that had this `stamp`.
    pub siblings: Table<Block, Option<(u32, Edge)>>,
    pub stamp: u32,
}

impl<'a, 's> Graph<'a, 's> {
    pub fn new(func: &'a mut Function<'s>, cfg: &Cfg) -> Self {
        let terminator = func.terminator(func.entry());
        let node = Node {
            params: 0,
            body: Body::default(),
            terminator,
            edges: 0..0,
            incoming: 0,
            is_loop_header: false,
            weights: None,
        };
        let mut graph = Self {
            nodes: func.block_table(node),
            edges: Vec::with_capacity(3 * func.blocks().len()),
            pool: Vec::with_capacity(func.blocks().len()),
            next: func.inst_table(None),
            definitions: func.value_table(None),
            replaced: Substitution::default(),
            uses: func.value_table(0),
            stale: Vec::new(),
            has_notes: false,
            siblings: func.block_table(None),
            stamp: 0,
            func,
        };
        graph.nodes[graph.func.entry()].incoming = 1;
        let (inputs, mut args_for) = (PhiInputs::new(graph.func), graph.func.block_table(0));
        for &block in cfg.dominators().preorder() {
            graph.read_body(block);
        }
        for &block in cfg.dominators().preorder() {
            for group in inputs.from(block).chunk_by(|a, b| a.block == b.block) {
                args_for[group[0].block] = graph.pool.len() as u32;
                graph.pool.extend(
                    group.iter().map(|input| graph.func.args(input.phi)[input.index as usize]),
                );
            }
            let start = graph.edges.len();
            for index in 0..graph.func.successors(block).len() {
                let target = graph.func.successors(block)[index];
                graph.nodes[target].is_loop_header |= cfg.dominators().is_retreating(block, target);
                graph.edges.push(Edge { target, args: args_for[target] });
                graph.retain(Edge { target, args: args_for[target] });
            }
            graph.nodes[block].edges = start..graph.edges.len();
        }
        graph
    }

    fn read_body(&mut self, block: Block) {
        let (params, terminator) = (self.func.phis(block).len(), self.func.terminator(block));
        (self.nodes[block].params, self.nodes[block].terminator) = (params, terminator);
        let mut body = Body::default();
        for (inst, data, args) in self.func.code(block).skip(params) {
            if !data.op.is_debug() {
                args.iter().for_each(|&arg| self.uses[arg] += 1);
            }
            if inst == terminator {
                break;
            }
            data.result
                .expand()
                .into_iter()
                .for_each(|result| self.definitions[result] = Some(inst));
            body.ends.into_iter().for_each(|(_, last)| self.next[last] = Some(inst));
            body.ends = Some((body.ends.map_or(inst, |(first, _)| first), inst));
            body.size += u32::from(!data.op.is_debug());
            self.has_notes |= data.op.is_debug();
        }
        self.nodes[block].body = body;
    }

    pub fn is_alive(&self, block: Block) -> bool {
        self.nodes[block].incoming > 0
    }

    /// Whether `target` can become part of `block`, which has an edge to it.
    pub fn is_private(&self, block: Block, target: Block) -> bool {
        self.nodes[target].incoming == 1 && target != block && !self.func[target].pinned
    }

    pub fn op(&self, block: Block) -> Op {
        self.func.op(self.nodes[block].terminator)
    }

    /// What the terminator of `block` tests or returns.
    pub fn operand(&mut self, block: Block) -> Value {
        self.replaced.resolve(self.func.args(self.nodes[block].terminator)[0])
    }

    pub fn edges(&self, block: Block) -> &[Edge] {
        &self.edges[self.nodes[block].edges.clone()]
    }

    pub fn weights(&self, block: Block) -> Option<Vec<u64>> {
        let node = &self.nodes[block];
        node.weights.clone().or_else(|| self.func.weights(node.terminator))
    }

    pub fn set_weights(&mut self, block: Block, weights: Option<Vec<u64>>) {
        self.nodes[block].weights = weights;
    }

    pub fn size(&self, block: Block) -> u32 {
        self.nodes[block].body.size
    }

    pub fn body(&self, block: Block) -> impl Iterator<Item = Inst> {
        let all =
            std::iter::successors(self.nodes[block].body.ends.map(|(first, _)| first), |&inst| {
                self.next[inst]
            });
        all.filter(|&inst| !matches!(self.func.op(inst), Op::Removed))
    }

    pub fn param(&self, block: Block, index: usize) -> Value {
        self.func.result(self.func.insts(block)[index]).expect("a phi has a result")
    }

    pub fn arg(&mut self, edge: Edge, index: usize) -> Value {
        self.replaced.resolve(self.pool[edge.args as usize + index])
    }

    pub fn resolve(&mut self, value: Value) -> Value {
        self.replaced.resolve(value)
    }

    /// The instruction that computes `value`, if it was in a body from the start.
    pub fn definition(&self, value: Value) -> Option<Inst> {
        *self.definitions.get(value)?
    }

    /// Whether the body of `block` is the definition of `value`, and nothing else.
    pub fn computes_only(&self, block: Block, value: Value) -> bool {
        self.size(block) == 1 && self.body(block).any(|inst| Some(inst) == self.definition(value))
    }

    /// Deletes the definition of `value`. If that is all that `block` holds, the block is then empty.
    pub fn remove(&mut self, block: Block, value: Value) {
        self.nodes[block].body.size -= u32::from(self.computes_only(block, value));
        self.definition(value).into_iter().for_each(|inst| self.func.remove(inst));
    }

    /// Debug notes must no longer speak of `value`, whose meaning has changed.
    pub fn forget_in_notes(&mut self, value: Value) {
        self.stale.push(value);
    }

    pub fn uses(&self, value: Value) -> u32 {
        self.uses.get(value).copied().unwrap_or(u32::MAX)
    }

    /// Whether two edges go to one block with the same arguments.
    pub fn same(&mut self, a: Edge, b: Edge) -> bool {
        a.target == b.target
            && (0..self.nodes[a.target].params)
                .all(|index| self.arg(a, index) == self.arg(b, index))
    }

    /// An edge that is not yet part of the graph.
    pub fn new_edge(&mut self, target: Block, args: &[Value]) -> Edge {
        self.pool.extend_from_slice(args);
        Edge { target, args: (self.pool.len() - args.len()) as u32 }
    }

    fn count_use(&mut self, value: Value, change: i32) {
        if self.uses.get(value).is_none() {
            self.uses.grow(self.func.value_count(), 0);
        }
        self.uses[value] = self.uses[value].saturating_add_signed(change);
    }

    fn retain(&mut self, edge: Edge) {
        self.nodes[edge.target].incoming += 1;
        for index in 0..self.nodes[edge.target].params {
            let arg = self.arg(edge, index);
            self.count_use(arg, 1);
        }
    }

    /// Takes `edge` out of the graph, and with it whatever only it led to.
    fn release(&mut self, edge: Edge) {
        let (mut next, mut pending) = (Some(edge), Vec::new());
        while let Some(edge) = next {
            for index in 0..self.nodes[edge.target].params {
                let arg = self.arg(edge, index);
                self.count_use(arg, -1);
            }
            self.nodes[edge.target].incoming -= 1;
            if !self.is_alive(edge.target) {
                let edges = std::mem::take(&mut self.nodes[edge.target].edges);
                pending.extend_from_slice(&self.edges[edges]);
            }
            next = pending.pop();
        }
    }

    /// Keeps `block` alive until it is [unpinned](Self::unpin).
    pub fn pin(&mut self, block: Block) {
        self.nodes[block].incoming += 1;
    }

    pub fn unpin(&mut self, block: Block) {
        self.nodes[block].incoming -= 1;
        if !self.is_alive(block) {
            std::mem::take(&mut self.nodes[block].edges)
                .for_each(|edge| self.release(self.edges[edge]));
        }
    }

    pub fn redirect(&mut self, block: Block, index: usize, edge: Edge) {
        self.retain(edge);
        let old = std::mem::replace(&mut self.edges[self.nodes[block].edges.start + index], edge);
        self.release(old);
    }

    /// Gives `block` a new terminator, made from its old one.
    pub fn terminate(&mut self, block: Block, op: Op, args: &[Value], edges: &[Edge]) {
        let terminator = self.nodes[block].terminator;
        if !self.func.args(terminator).is_empty() {
            let old = self.operand(block);
            self.count_use(old, -1);
        }
        args.first().into_iter().for_each(|&operand| self.count_use(operand, 1));
        self.func.morph(terminator, op, args, &[]);
        self.nodes[block].weights = None;

        edges.iter().for_each(|&edge| self.retain(edge));
        let start = self.edges.len();
        self.edges.extend_from_slice(edges);
        for old in std::mem::replace(&mut self.nodes[block].edges, start..self.edges.len()) {
            self.release(self.edges[old]);
        }
    }

    /// Gives the parameters of a block that only `edge` leads to their one value.
    pub fn bind_params(&mut self, edge: Edge) {
        for index in 0..std::mem::take(&mut self.nodes[edge.target].params) {
            let (param, arg) = (self.param(edge.target, index), self.arg(edge, index));
            self.replaced.replace(param, arg);
            self.count_use(arg, self.uses[param] as i32 - 1);
        }
    }

    /// Joins the target of `edge`, the only edge of `block`, to it.
    pub fn merge(&mut self, block: Block, edge: Edge) {
        self.bind_params(edge);
        self.move_body(edge.target, block);
        let next = &mut self.nodes[edge.target];
        next.incoming = 0;
        (self.nodes[block].terminator, self.nodes[block].edges, self.nodes[block].weights) =
            (next.terminator, std::mem::take(&mut next.edges), next.weights.take());
    }

    /// Adds a new instruction to the end of the body of `block`.
    pub fn append(&mut self, block: Block, inst: Inst) {
        self.next.grow(self.func.inst_count(), None);
        for index in 0..self.func.args(inst).len() {
            self.count_use(self.func.args(inst)[index], (!self.func.op(inst).is_debug()).into());
        }
        let single =
            Body { ends: Some((inst, inst)), size: (!self.func.op(inst).is_debug()).into() };
        self.nodes[block].body = self.join(self.nodes[block].body, single);
    }

    #[inline]
    fn join(&mut self, a: Body, b: Body) -> Body {
        let ends = match (a.ends, b.ends) {
            (Some((first, end)), Some((start, last))) => {
                self.next[end] = Some(start);
                Some((first, last))
            }
            (a, b) => a.or(b),
        };
        Body { ends, size: a.size + b.size }
    }

    /// Moves the body of `from` to the end of that of `to`.
    pub fn move_body(&mut self, from: Block, to: Block) {
        let body = std::mem::take(&mut self.nodes[from].body);
        self.nodes[to].body = self.join(self.nodes[to].body, body);
    }

    /// An edge to `to` is about to skip `empty`. What its notes assign becomes unavailable in `to`.
    pub fn bypass(&mut self, empty: Block, to: Block) {
        /// A branch's notes are copied for each edge that skips it, so there must be a limit.
        const MOST_COPIES: usize = 32;
        let params = (0..self.nodes[empty].params)
            .map(|index| self.func.result(self.func.insts(empty)[index]));
        self.stale.extend(params.flatten());
        if self.nodes[empty].body.ends.is_none() {
            return;
        }
        let after = std::mem::take(&mut self.nodes[to].body);
        if self.op(empty) == Op::Jump {
            self.move_body(empty, to);
        } else {
            for note in self.body(empty).take(MOST_COPIES).collect::<Vec<_>>() {
                let args = self.func.args(note).to_vec();
                let copy = self.func.clone_inst(note, &args);
                self.append(to, copy);
            }
        }
        self.body(to).collect::<Vec<_>>().into_iter().for_each(|note| retire(self.func, note));
        self.nodes[to].body = self.join(self.nodes[to].body, after);
    }

    /// Turns the graph back into the function's blocks and phis.
    pub fn write_back(mut self) {
        let has_notes = self.has_notes && !self.stale.is_empty();
        let mut is_stale = self.func.value_table(false);
        self.stale.iter().for_each(|&param| is_stale[param] = true);
        let (mut insts, mut targets) = (Vec::with_capacity(64), Vec::new());
        let alive: Vec<_> =
            self.func.blocks().iter().copied().filter(|&block| self.is_alive(block)).collect();
        for &block in &alive {
            let node = self.nodes[block].clone();
            insts.clear();
            insts.extend(&self.func.insts(block)[..node.params]);
            insts.iter().for_each(|&phi| self.func.retain_incoming(phi, |_| false));
            self.body(block).for_each(|inst| insts.push(inst));
            insts.push(node.terminator);
            for &inst in insts.iter().filter(|_| has_notes) {
                let mut is_forgotten =
                    |&arg: &Value| is_stale.get(self.replaced.resolve(arg)) == Some(&true);
                if self.func.op(inst).is_debug()
                    && self.func.args(inst).iter().any(&mut is_forgotten)
                {
                    retire(self.func, inst);
                }
            }
            targets.clear();
            targets.extend(self.edges(block).iter().map(|edge| edge.target));
            self.func.set_targets(node.terminator, &targets);
            if node.weights.is_some() {
                self.func.set_weights(node.terminator, node.weights.as_deref());
            }
            self.func.set_insts(block, &insts);
        }

        let mut last_pred = self.func.block_table(None);
        for &block in &alive {
            for edge in self.nodes[block].edges.clone() {
                let edge = self.edges[edge];
                if last_pred[edge.target].replace(block) != Some(block) {
                    for index in 0..self.nodes[edge.target].params {
                        let arg = self.arg(edge, index);
                        self.func.add_incoming(self.func.insts(edge.target)[index], block, arg);
                    }
                }
            }
        }
        self.func.prune_blocks();
        if !self.replaced.is_empty() {
            self.func.substitute(&mut self.replaced);
        }
    }
}

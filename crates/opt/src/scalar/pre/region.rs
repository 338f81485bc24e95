//! Plans the removal of one computation, on the blocks just above it.

use ssa_opt_analysis::Extent;
use ssa_opt_ir::{Block, Cfg, Effect, Function, Inst, Op, Table, Value};
use ssa_opt_ssa::MemoryVersion;

use super::occurrences::{Candidate, Expression, Occurrences};
use crate::memory::Memory;
use crate::safety::Safety;

/// The most edges that one search follows.
const MOST_EDGES: usize = 32;

/// The most phis that a block may have, with the new ones.
const MOST_PHIS: usize = 32;

/// Where a value comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// This instruction yields it, or stores it.
    Occurrence(Inst),
    /// The start of a block, by its index in the search or in the plan.
    Join(usize),
    Missing,
}

pub(super) struct Plan {
    pub inst: Inst,
    pub value: Source,
    pub joins: Vec<Join>,
    /// One edge at most gets a computation, so code does not grow.
    pub insertion: Option<Insertion>,
}

pub(super) struct Join {
    pub block: Block,
    pub incoming: Vec<(Block, Source)>,
    is_in_cycle: bool,
}

pub(super) struct Insertion {
    pub edge: (Block, Block),
    pub args: Vec<Value>,
    /// The instructions that lead from the operand to the address of a load.
    pub address_steps: Vec<Inst>,
}

impl Plan {
    /// Whether one of its phis may have just one value, as that for a loop's invariant does.
    pub fn may_have_idle_phi(&self) -> bool {
        self.joins.iter().any(|join| {
            let mut others = join.incoming.iter().map(|&(_, source)| source);
            let first = join.incoming[0].1;
            others.all(|source| source == first) || join.is_in_cycle
        })
    }

    /// The other instructions whose values it uses.
    pub fn sources(&self) -> impl Iterator<Item = Inst> {
        let incoming = self.joins.iter().flat_map(|join| &join.incoming).map(|&(_, source)| source);
        incoming.chain([self.value]).filter_map(|source| match source {
            Source::Occurrence(inst) if inst != self.inst => Some(inst),
            _ => None,
        })
    }
}

/// The expression at the start of a block. The first node is that of the candidate.
struct Node {
    block: Block,
    expression: Expression,
    /// Its number among the occurrences, if it has any.
    number: Option<u32>,
    is_very_busy: bool,
    /// Whether it can have the value.
    is_kept: bool,
}

struct Edge {
    from: Block,
    /// The node that it leads to.
    to: usize,
    /// What the expression is on this edge.
    expression: Expression,
    source: Source,
}

pub(super) struct Region<'a> {
    func: &'a Function<'a>,
    cfg: &'a Cfg,
    memory: &'a Memory,
    occurrences: &'a Occurrences,
    safety: Safety,
    new_phis: Table<Block, usize>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl<'a> Region<'a> {
    pub fn new(
        func: &'a Function,
        cfg: &'a Cfg,
        memory: &'a Memory,
        occurrences: &'a Occurrences,
    ) -> Self {
        let (safety, new_phis) = (Safety::new(func), func.block_table(0));
        Self {
            func,
            cfg,
            memory,
            occurrences,
            safety,
            new_phis,
            nodes: Vec::new(),
            edges: Vec::new(),
        }
    }

    pub fn plan(&mut self, candidate: Candidate) -> Option<Plan> {
        self.search(candidate)?;
        self.find_very_busy(candidate);
        while self.drop_hopeless() {}
        self.nodes[0].is_kept.then(|| self.make_plan(candidate.inst))?
    }

    /// Finds the source on each edge. Gives nothing if no edge has the value.
    fn search(&mut self, Candidate { inst, block, expression, .. }: Candidate) -> Option<()> {
        let ssa = &self.memory.ssa;
        let is_exposed = || self.survives(inst, expression, ssa.at_start(block), ssa.before(inst));
        (self.cfg.predecessors(block).len() <= MOST_EDGES && is_exposed()).then_some(())?;
        self.edges.clear();
        self.nodes.clear();
        let number = self.occurrences.number(self.func, self.memory, expression);
        self.nodes.push(Node { block, expression, number, is_very_busy: false, is_kept: true });
        let (mut edge_count, mut to) = (self.cfg.predecessors(block).len(), 0);
        while let Some(&Node { block, expression, number, .. }) = self.nodes.get(to) {
            for &from in self.cfg.predecessors(block) {
                let on_edge = self.translate(expression, from, block);
                let number = if on_edge == expression {
                    number
                } else {
                    self.occurrences.number(self.func, self.memory, on_edge)
                };
                let source = self.source_at_end(inst, from, (on_edge, number), &mut edge_count);
                self.edges.push(Edge { from, to, expression: on_edge, source });
            }
            to += 1;
        }
        self.edges.iter().any(|edge| matches!(edge.source, Source::Occurrence(_))).then_some(())
    }

    fn translate(&self, expression: Expression, from: Block, to: Block) -> Expression {
        let on_edge = |arg| {
            let phi = self
                .memory
                .aliases
                .definition(arg)
                .filter(|_| self.memory.aliases.home(arg) == Some(to));
            let incoming =
                phi.and_then(|phi| self.func.incoming(phi).find(|&(pred, _)| pred == from));
            incoming.map_or(arg, |(_, value)| value)
        };
        Expression { args: expression.args.map(on_edge), ..expression }
    }

    /// Where `block` gets the value of `expression` from. If that is its own start, it becomes a node.
    fn source_at_end(
        &mut self,
        inst: Inst,
        block: Block,
        (expression, number): (Expression, Option<u32>),
        edge_count: &mut usize,
    ) -> Source {
        let (func, memory, ssa) = (self.func, self.memory, &self.memory.ssa);

        if let Some(last) = number.and_then(|number| self.occurrences.last_in(number, block)) {
            let survives = self.survives(inst, expression, ssa.after(last), ssa.at_end(block));
            return if survives { Source::Occurrence(last) } else { Source::Missing };
        }
        if let Some(index) = self.nodes.iter().position(|node| node.block == block) {
            return if index > 0 && self.nodes[index].expression == expression {
                Source::Join(index)
            } else {
                Source::Missing
            };
        }
        let preds = self.cfg.predecessors(block).len();
        if preds == 0
            || *edge_count + preds > MOST_EDGES
            || number.is_none() && !expression.has_phi(func, memory)
            || expression.is_born_in(func, memory, block)
            || !self.survives(inst, expression, ssa.at_start(block), ssa.at_end(block))
        {
            return Source::Missing;
        }
        *edge_count += preds;
        self.nodes.push(Node { block, expression, number, is_very_busy: false, is_kept: true });
        Source::Join(self.nodes.len() - 1)
    }

    /// Whether `expression`, a translation of that of `inst`, is the same in two versions of memory.
    fn survives(
        &self,
        inst: Inst,
        expression: Expression,
        earlier: MemoryVersion,
        later: MemoryVersion,
    ) -> bool {
        expression.op != Op::Load
            || earlier == later
            || self
                .extent(inst, expression)
                .is_some_and(|extent| self.memory.is_unchanged(self.func, &extent, earlier, later))
    }

    fn extent(&self, load: Inst, expression: Expression) -> Option<Extent> {
        let own = self.memory.accessed(self.func, load)?;
        let mut extent = self.memory.aliases.extent(
            self.func,
            expression.args[0],
            own.size.map(|size| size as u64),
        );
        extent.place.offset += expression.offset;
        // On a path that does not reach the load, a write of another type may well be to this memory. But
        // then the value is not used.
        extent.access_type = own.access_type;
        Some(extent)
    }

    /// A node is very busy once all the ways on from it are, so none in a cycle that may not end is.
    fn find_very_busy(&mut self, candidate: Candidate) {
        let may_trap = self.safety.effect(self.func, candidate.inst) > Effect::Pure;
        let mut pending = Vec::from_iter((!may_trap || !candidate.is_behind_barrier).then_some(0));
        let mut busy_successors = vec![0; self.nodes.len()];
        while let Some(to) = pending.pop() {
            self.nodes[to].is_very_busy = true;
            for edge in self.edges.iter().filter(|edge| edge.to == to) {
                let Source::Join(from) = edge.source else { continue };
                busy_successors[from] += 1;
                if busy_successors[from] == self.cfg.successors(edge.from).len()
                    && !(may_trap && self.occurrences.has_barrier[edge.from])
                {
                    pending.push(from);
                }
            }
        }
    }

    /// Gives up the nodes that the value does not reach, and those that would need code where none may go.
    /// Returns whether there were any.
    fn drop_hopeless(&mut self) -> bool {
        let mut is_reached = vec![false; self.nodes.len()];
        let brings_value = |is_reached: &[bool], edge: &&Edge| match edge.source {
            _ if is_reached[edge.to] => false,
            Source::Join(from) => is_reached[from],
            source => source != Source::Missing,
        };
        while let Some(edge) = self.edges.iter().rev().find(|edge| brings_value(&is_reached, edge))
        {
            is_reached[edge.to] = true;
        }
        for edge in self.edges.iter().filter(|edge| edge.source == Source::Missing) {
            is_reached[edge.to] &= self.can_insert(edge);
        }

        let mut has_changed = false;
        for (node, &is_reached) in self.nodes.iter_mut().zip(&is_reached) {
            has_changed |= node.is_kept && !is_reached;
            node.is_kept &= is_reached;
        }
        for edge in &mut self.edges {
            if matches!(edge.source, Source::Join(from) if !is_reached[from]) {
                edge.source = Source::Missing;
            }
        }
        has_changed && self.nodes[0].is_kept
    }

    fn can_insert(&self, edge: &Edge) -> bool {
        let (func, node) = (self.func, &self.nodes[edge.to]);
        let is_critical = func.successors(edge.from).len() > 1;
        node.is_very_busy
            && matches!(func.op(func.terminator(edge.from)), Op::Jump | Op::Branch)
            && func.successors(edge.from).len() == self.cfg.successors(edge.from).len()
            // Where a jump is an instruction, a new block may cost all that is saved.
            && (!is_critical || func.has_machine_semantics())
            // Each trip of the loop would still compute it.
            && !self.cfg.dominators().is_retreating(edge.from, node.block)
    }

    fn make_plan(&mut self, inst: Inst) -> Option<Plan> {
        let (mut needed, mut joins, mut insertion) = (Vec::new(), Vec::new(), None);
        let value = self.planned(Source::Join(0), &mut needed);
        while let Some(&node) = needed.get(joins.len()) {
            let (block, mut incoming) = (self.nodes[node].block, Vec::new());
            for edge in self.edges.iter().filter(|edge| edge.to == node) {
                if edge.source == Source::Missing
                    && insertion.replace(self.insertion(inst, edge)?).is_some()
                {
                    return None;
                }
                incoming.push((edge.from, self.planned(edge.source, &mut needed)));
            }
            let phis = self
                .func
                .insts(block)
                .iter()
                .take(MOST_PHIS)
                .filter(|&&inst| self.func.op(inst) == Op::Phi);
            (phis.count() + self.new_phis[block] < MOST_PHIS).then_some(())?;
            let is_in_cycle =
                incoming.iter().any(|&(pred, _)| self.cfg.dominators().is_retreating(pred, block));
            joins.push(Join { block, incoming, is_in_cycle });
        }
        joins.iter().for_each(|join| self.new_phis[join.block] += 1);
        Some(Plan { inst, value, joins, insertion })
    }

    /// `source` as the plan has it: past the nodes with one edge, and by its index among the `needed` nodes.
    fn planned(&self, source: Source, needed: &mut Vec<usize>) -> Source {
        let Source::Join(node) = source else { return source };
        let mut edges = self.edges.iter().filter(|edge| edge.to == node);
        if let (Some(only), None) = (edges.next(), edges.next()) {
            return self.planned(only.source, needed);
        }
        needed.extend((!needed.contains(&node)).then_some(node));
        Source::Join(needed.iter().position(|&other| other == node).expect("it is there"))
    }

    fn insertion(&self, inst: Inst, edge: &Edge) -> Option<Insertion> {
        let (func, aliases) = (self.func, &self.memory.aliases);
        let (mut args, mut address_steps) =
            (edge.expression.args[..func.args(inst).len()].to_vec(), Vec::new());
        if edge.expression.op == Op::Load {
            let (anchor, mut pointer) = (self.nodes[0].expression.args[0], func.args(inst)[0]);
            let is_at_hand = |pointer| {
                args[0] == anchor
                    && aliases
                        .home(pointer)
                        .is_some_and(|home| self.cfg.dominators().dominates(home, edge.from))
                    && aliases
                        .home(anchor)
                        .is_none_or(|home| self.nodes.iter().all(|node| node.block != home))
            };
            while pointer != anchor && !is_at_hand(pointer) {
                address_steps.push(aliases.definition(pointer)?);
                pointer = func.args(*address_steps.last()?)[0];
            }
            address_steps.reverse();
            args[0] = if pointer == anchor { args[0] } else { pointer };
            // Where a jump is an instruction, so is an address.
            (address_steps.is_empty() || func.has_machine_semantics()).then_some(())?;
        }
        Some(Insertion { edge: (edge.from, self.nodes[edge.to].block), args, address_steps })
    }
}

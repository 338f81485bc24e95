//! Reduces a graph's sequences, conditionals and loops to formulas over its transfer functions.
//!
//! Nodes and edges both carry a formula. These rules shrink the graph until none applies:
//!
//! ```text
//! sequence   a → b, and nothing else leaves a or enters b    a becomes  b ∘ a
//! arm        p → n → s, and nothing else touches n           an edge p → s carries n
//! exit arm   p → n, and nothing else touches n               p hands n its fact on the way
//! choice     two edges p → s                                 one carries their meet
//! loop       an edge a → a that carries g                    a becomes  a ∘ fix(g ∘ a)
//! ```

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Flow;

/// Formulas nest no deeper than this, since applying one recurses. The rest is left to iteration.
const DEEPEST: u32 = 100;

pub(super) type Id = usize;

pub(super) enum Formula {
    Node(usize),
    Edge(usize, usize),
    /// One after another.
    Sequence(VecDeque<Id>),
    Meet(Vec<Id>),
    /// `head`, on the meet of the input and of what `back` brings round from `head` again.
    Loop {
        head: Id,
        back: Id,
    },
    /// An arm that leads nowhere. It gets the fact, which goes on unchanged.
    Aside(Id),
}

/// What is left of the graph.
pub(super) struct Reduction {
    pub formulas: Vec<Formula>,
    depths: Vec<u32>,
    /// The formula of each node that is left.
    pub nodes: Vec<Option<Id>>,
    pub successors: Vec<BTreeMap<usize, Id>>,
    predecessors: Vec<BTreeSet<usize>>,
    start: usize,
}

/// Hears the shape and the formula of each region as it is made.
pub(super) type Listener<'a> = &'a mut dyn FnMut(&Reduction, &'static str, Id);

impl Reduction {
    pub fn of(flow: &Flow, listener: Listener) -> Self {
        let (count, start) = (flow.graph.node_count(), flow.graph.entry());
        let mut this = Self {
            formulas: Vec::new(),
            depths: Vec::new(),
            nodes: vec![None; count],
            successors: vec![BTreeMap::new(); count],
            predecessors: vec![BTreeSet::new(); count],
            start,
        };
        for &node in &flow.order {
            this.nodes[node] = Some(this.add(Formula::Node(node), 0));
            for &pred in flow.graph.predecessors(node) {
                let edge = this.add(Formula::Edge(pred, node), 0);
                this.connect(pred, node, edge);
            }
        }
        // Exit arms come last, or the way out of every `while` loop would be taken for one.
        for takes_exits in [false, true] {
            let mut pending = flow.order.clone();
            while let Some(node) = pending.pop() {
                this.reduce(node, takes_exits, &mut pending, listener);
            }
        }
        this
    }

    /// Applies one rule at `node`, if any applies, and queues the nodes where another now might.
    fn reduce(
        &mut self,
        node: usize,
        takes_exits: bool,
        pending: &mut Vec<usize>,
        listener: Listener,
    ) -> Option<()> {
        let own = self.nodes[node].filter(|&own| self.depths[own] < DEEPEST)?;
        let is_shallow = |edge: &Id| self.depths[*edge] < DEEPEST;
        if let Some(back) = self.successors[node].get(&node).copied().filter(is_shallow) {
            self.disconnect(node, node);
            let whole = self.add(
                Formula::Loop { head: own, back },
                self.depths[own].max(self.depths[back]) + 1,
            );
            listener(
                self,
                if matches!(self.formulas[back], Formula::Edge(..)) {
                    "repeat loop"
                } else {
                    "while loop"
                },
                whole,
            );
            self.nodes[node] = Some(whole);
            pending.push(node);
            return None;
        }

        let pred =
            *self.predecessors[node].first().filter(|&&pred| pred != self.start && pred != node)?;
        let way_in = Some(self.successors[pred][&node])
            .filter(is_shallow)
            .filter(|_| self.predecessors[node].len() == 1)?;
        let before = self.nodes[pred].filter(is_shallow)?;
        let is_only_way = self.successors[pred].len() == 1;
        let ways_out = &self.successors[node];
        let is_arm = (ways_out.len() == 1 || takes_exits && ways_out.is_empty())
            && ways_out.values().all(is_shallow);
        (is_only_way || is_arm).then_some(())?;

        self.disconnect(pred, node);
        self.nodes[node] = None;
        let shape = match &self.formulas[way_in] {
            Formula::Meet(arms) if arms.len() > 2 => "switch",
            Formula::Meet(_) => "conditional",
            _ => "sequence",
        };
        let through = self.sequence(way_in, own);
        let onward = std::mem::take(&mut self.successors[node]);
        if is_only_way || onward.is_empty() {
            let (shape, last) = match is_only_way {
                true => (shape, through),
                false => ("exit arm", self.add(Formula::Aside(through), self.depths[through] + 1)),
            };
            let whole = self.sequence(before, last);
            listener(self, shape, whole);
            self.nodes[pred] = Some(whole);
        }
        for (next, edge) in onward {
            self.predecessors[next].remove(&node);
            let edge = if is_only_way { edge } else { self.sequence(through, edge) };
            self.connect(pred, next, edge);
            pending.push(next);
        }
        pending.extend(self.successors[pred].keys().take(2));
        pending.push(pred);
        Some(())
    }

    fn add(&mut self, formula: Formula, depth: u32) -> Id {
        self.formulas.push(formula);
        self.depths.push(depth);
        self.formulas.len() - 1
    }

    fn connect(&mut self, from: usize, to: usize, mut edge: Id) {
        if let Some(&other) = self.successors[from].get(&to) {
            let depth = self.depths[edge] + 1;
            edge = match &mut self.formulas[other] {
                Formula::Meet(arms) => {
                    arms.push(edge);
                    self.depths[other] = self.depths[other].max(depth);
                    other
                }
                _ => self.add(Formula::Meet(vec![other, edge]), depth.max(self.depths[other] + 1)),
            };
        }
        self.successors[from].insert(to, edge);
        self.predecessors[to].insert(from);
    }

    fn disconnect(&mut self, from: usize, to: usize) {
        self.successors[from].remove(&to);
        self.predecessors[to].remove(&from);
    }

    /// `first`, then `second`, as one flat list. The shorter moves, so that chains stay near-linear.
    fn sequence(&mut self, first: Id, second: Id) -> Id {
        let mut depth = 0;
        let [mut front, mut back] = [first, second].map(|id| match &mut self.formulas[id] {
            Formula::Sequence(parts) => {
                depth = depth.max(self.depths[id]);
                std::mem::take(parts)
            }
            _ => {
                depth = depth.max(self.depths[id] + 1);
                VecDeque::from([id])
            }
        });
        if front.len() < back.len() {
            front.into_iter().rev().for_each(|part| back.push_front(part));
            front = back;
        } else {
            front.extend(back);
        }
        self.add(Formula::Sequence(front), depth)
    }

    /// The formula as the textbook writes it, last function first; cut short if it is long.
    pub fn show(&self, id: Id, name: &dyn Fn(usize) -> String, budget: &mut usize) -> String {
        let Some(left) = budget.checked_sub(1) else { return "…".to_owned() };
        *budget = left;
        let mut all = |ids: &mut dyn Iterator<Item = &Id>, separator| {
            let mut shown = Vec::new();
            while let Some(&id) = ids.next().filter(|_| shown.last().is_none_or(|last| last != "…"))
            {
                shown.push(self.show(id, name, budget));
            }
            shown.join(separator)
        };
        match &self.formulas[id] {
            Formula::Node(node) => name(*node),
            Formula::Edge(..) => "id".to_owned(),
            Formula::Sequence(parts) => all(
                &mut parts
                    .iter()
                    .rev()
                    .filter(|&&id| !matches!(self.formulas[id], Formula::Edge(..))),
                " ∘ ",
            ),
            Formula::Meet(arms) => format!("({})", all(&mut arms.iter().rev(), " ∧ ")),
            Formula::Aside(arm) => format!("exit({})", self.show(*arm, name, budget)),
            Formula::Loop { head, back } => {
                match (self.show(*head, name, budget), self.show(*back, name, budget)) {
                    (head, back) if back == "id" => format!("fix({head})"),
                    (head, back) => format!("(id ∧ fix({head} ∘ {back})) ∘ {head}"),
                }
            }
        }
    }
}

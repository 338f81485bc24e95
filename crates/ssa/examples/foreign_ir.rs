//! Puts an IR that knows nothing of ssa-opt into SSA form, by implementing two traits.

use ssa_opt_dom::{DomTree, FlowGraph, Graph};
use ssa_opt_ssa::{Accesses, Phi, Placement, Program, Scope, convert};

const NAMES: [&str; 3] = ["n", "i", "sum"];

/// A variable, and which of its definitions is meant; 0 for none.
#[derive(Clone, Copy)]
struct Register {
    variable: usize,
    version: u32,
}

struct Statement {
    target: Option<Register>,
    op: &'static str,
    sources: Vec<Register>,
}

struct Block {
    statements: Vec<Statement>,
    successors: Vec<usize>,
}

struct Routine(Vec<Block>);

impl Graph for Routine {
    type Node = usize;

    fn node_count(&self) -> usize {
        self.0.len()
    }
    fn entry(&self) -> usize {
        0
    }
    fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        self.0[block].successors.iter().copied()
    }
}

/// A routine on its way into SSA form. A phi's operands are in the order of its predecessors.
struct Conversion<'a> {
    blocks: &'a mut [Block],
    graph: &'a FlowGraph<usize>,
    versions: [u32; NAMES.len()],
}

impl Program for Conversion<'_> {
    type Block = usize;
    type Value = u32;

    fn variable_count(&self) -> usize {
        NAMES.len()
    }

    fn scan_block(&mut self, block: usize, accesses: &mut Accesses) {
        for statement in &self.blocks[block].statements {
            statement.sources.iter().for_each(|source| accesses.read(source.variable));
            statement.target.iter().for_each(|target| accesses.write(target.variable));
        }
    }

    fn insert_phis(&mut self, phis: &[Phi<usize>]) {
        for phi in phis {
            let sources = vec![phi.variable; self.graph.predecessors(phi.block).len()];
            self.blocks[phi.block]
                .statements
                .insert(0, statement(Some(phi.variable), "phi", &sources));
        }
    }

    fn rename_block(&mut self, block: usize, scope: &mut Scope<u32>) {
        let rename = |source: &mut Register, scope: &Scope<u32>| {
            source.version = scope.get(source.variable).unwrap_or(0);
        };
        for statement in &mut self.blocks[block].statements {
            if statement.op != "phi" {
                statement.sources.iter_mut().for_each(|source| rename(source, scope));
            }
            if let Some(target) = &mut statement.target {
                self.versions[target.variable] += 1;
                target.version = self.versions[target.variable];
                scope.set(target.variable, target.version);
            }
        }
        for &next in self.graph.successors(block) {
            let edge = self.graph.predecessors(next).iter().position(|&pred| pred == block);
            for phi in self.blocks[next].statements.iter_mut().take_while(|s| s.op == "phi") {
                rename(&mut phi.sources[edge.expect("it is a predecessor")], scope);
            }
        }
    }
}

fn statement(target: Option<usize>, op: &'static str, sources: &[usize]) -> Statement {
    let register = |variable| Register { variable, version: 0 };
    Statement {
        target: target.map(register),
        op,
        sources: sources.iter().copied().map(register).collect(),
    }
}

fn sum_below_n_in_ssa_form() -> Vec<String> {
    let [n, i, sum] = [0, 1, 2];
    let block = |statements, successors| Block { statements, successors };
    let set = |target, op, sources: &[usize]| statement(Some(target), op, sources);
    let mut routine = Routine(vec![
        block(vec![set(n, "input", &[]), set(i, "zero", &[]), set(sum, "zero", &[])], vec![1]),
        block(vec![statement(None, "if-less", &[i, n])], vec![2, 3]),
        block(vec![set(sum, "add", &[sum, i]), set(i, "next", &[i])], vec![1]),
        block(vec![statement(None, "return", &[sum])], vec![]),
    ]);

    let graph = FlowGraph::new(&routine);
    let mut conversion = Conversion { blocks: &mut routine.0, graph: &graph, versions: [0; 3] };
    convert(&mut conversion, &graph, &DomTree::new(&graph), Placement::Pruned);

    let name = |register: &Register| format!(" {}{}", NAMES[register.variable], register.version);
    let mut lines = Vec::new();
    for (number, block) in routine.0.iter().enumerate() {
        for Statement { target, op, sources } in &block.statements {
            let target: String = target.iter().map(|target| name(target) + " =").collect();
            lines.push(format!(
                "b{number}:{target} {op}{}",
                String::from_iter(sources.iter().map(name))
            ));
        }
    }
    lines
}

fn main() {
    println!("{}", sum_below_n_in_ssa_form().join("\n"));
}

#[test]
fn the_loop_header_merges_both_counters() {
    let header = ["b1: sum2 = phi sum1 sum3", "b1: i2 = phi i1 i3", "b1: if-less i2 n1"];
    assert_eq!(sum_below_n_in_ssa_form()[3..6], header);
}

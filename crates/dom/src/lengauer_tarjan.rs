//! Immediate dominators in O(m log n): the path-compressing version of Lengauer and
//! Tarjan, "A fast algorithm for finding dominators in a flowgraph" (1979).
//!
//! Vertices are numbered in depth-first preorder. The *semidominator* of `w` is the least vertex
//! from which a path leads to `w` through vertices that are all greater. Let `u` be the vertex of
//! least semidominator on the tree path from just below `semi(w)` down to `w`. Then `idom(w)` is
//! `semi(w)` if `u` has that same semidominator, and is otherwise `idom(u)`.
//!
//! The iterative and semi-NCA algorithms are shorter, but both are quadratic on a long
//! chain with edges that skip it, which generated code is full of.

use crate::{FlowGraph, Node};

const NONE: u32 = u32::MAX;

/// A reachable node. Vertices refer to each other by number.
#[derive(Clone, Copy)]
pub(crate) struct Vertex<N> {
    pub node: N,
    pub idom: u32,
    parent: u32,
    semi: u32,
    /// The parent, moved up by path compression.
    ancestor: u32,
    /// The vertex of least semidominator on the path that was compressed away.
    label: u32,
    /// The vertices that this one semidominates, as a linked list.
    bucket: u32,
    next_in_bucket: u32,
}

pub(crate) struct Solution<N> {
    pub vertices: Vec<Vertex<N>>,
    pub postorder: Vec<u32>,
}

/// The paper's four steps. It needs no LINK: vertices join the forest in descending order, so the
/// forest is simply those numbered above the current one.
pub(crate) fn solve<N: Node>(graph: &FlowGraph<N>) -> Solution<N> {
    // Step 1 numbers the vertices.
    let mut number = vec![NONE; graph.node_count()];
    let mut solution = depth_first_search(graph, &mut number);
    let vertices = &mut solution.vertices[..];
    let mut path = Vec::new();

    for w in (0..vertices.len() as u32).rev() {
        // Step 3, for each `v` that `w` semidominates. The paper does this a little sooner, as each
        // child of `w` joins the forest. If `idom(v)` is `idom(u)`, `u` stands for it until step 4.
        let mut v = vertices[w as usize].bucket;
        while v != NONE {
            let u = eval(vertices, v, w, &mut path);
            vertices[v as usize].idom = if vertices[u as usize].semi < w { u } else { w };
            v = vertices[v as usize].next_in_bucket;
        }

        // Step 2 finds the semidominator of `w`, to which each predecessor offers a candidate.
        let parent = vertices[w as usize].parent;
        let mut semi = parent;
        for pred in graph.predecessors(vertices[w as usize].node) {
            semi = match number[pred.to_index()] {
                // The predecessor is unreachable.
                NONE => semi,
                v if v <= w => semi.min(v),
                v => semi.min(vertices[eval(vertices, v, w, &mut path) as usize].semi),
            };
        }
        vertices[w as usize].semi = semi;
        // A parent that semidominates also dominates, and `idom` starts out as the parent.
        if semi != parent {
            let head = std::mem::replace(&mut vertices[semi as usize].bucket, w);
            vertices[w as usize].next_in_bucket = head;
        }
    }

    // Step 4 replaces each `u` by its own immediate dominator, which is final by then.
    for w in 1..vertices.len() {
        let Vertex { idom, semi, .. } = vertices[w];
        if idom != semi {
            vertices[w].idom = vertices[idom as usize].idom;
        }
    }
    solution
}

/// Explores successors last to first, so that reverse postorder lists them first to last.
fn depth_first_search<N: Node>(graph: &FlowGraph<N>, number: &mut [u32]) -> Solution<N> {
    let vertex = |node, this, parent| Vertex {
        node,
        idom: parent,
        parent,
        semi: this,
        ancestor: parent,
        label: this,
        bucket: NONE,
        next_in_bucket: NONE,
    };
    let mut vertices = Vec::with_capacity(graph.node_count());
    let mut postorder = Vec::with_capacity(graph.node_count());
    let mut stack = Vec::with_capacity(graph.node_count().min(64));
    number[graph.entry().to_index()] = 0;
    vertices.push(vertex(graph.entry(), 0, 0));
    stack.push((0, graph.successors(graph.entry()).iter()));
    while let Some((parent, successors)) = stack.last_mut() {
        if let Some(&node) = successors.rfind(|node| number[node.to_index()] == NONE) {
            let this = vertices.len() as u32;
            number[node.to_index()] = this;
            vertices.push(vertex(node, this, *parent));
            stack.push((this, graph.successors(node).iter()));
        } else {
            postorder.push(*parent);
            stack.pop();
        }
    }
    Solution { vertices, postorder }
}

/// The paper's EVAL, which compresses the path that it searches: the vertex of least semidominator
/// among `v` and its ancestors numbered above `limit`.
fn eval<N: Node>(vertices: &mut [Vertex<N>], v: u32, limit: u32, path: &mut Vec<u32>) -> u32 {
    let mut top = v;
    while vertices[top as usize].ancestor > limit {
        path.push(top);
        top = vertices[top as usize].ancestor;
    }
    let Vertex { ancestor: root, mut label, .. } = vertices[top as usize];
    while let Some(below) = path.pop() {
        let own = vertices[below as usize].label;
        if vertices[own as usize].semi <= vertices[label as usize].semi {
            label = own;
        }
        vertices[below as usize].label = label;
        vertices[below as usize].ancestor = root;
    }
    label
}

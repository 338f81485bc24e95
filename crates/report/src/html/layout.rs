//! Draws a graph in layers (Sugiyama, Tagawa and Toda, 1981), in time linear in its size.
//!
//! A node goes one layer below its lowest predecessor. An edge that spans layers gets a thin
//! node in each, so that it bends around the others. Sweeps then move each node toward its
//! neighbours, which also undoes most crossings.

use ssa_opt_ir::Block;
use ssa_opt_ir::internal::Table;

use crate::json::Json;

const LAYER_HEIGHT: f32 = 58.0;
const NODE_HEIGHT: f32 = 24.0;
const GAP: f32 = 16.0;
const LETTER_WIDTH: f32 = 7.3;
const LONGEST_LABEL: usize = 24;
const SWEEPS: usize = 8;
/// An edge over more layers than this is drawn as two stubs, which say where it goes.
const LONGEST_EDGE: usize = 24;

#[derive(Clone, Default)]
struct Node {
    layer: usize,
    x: f32,
    width: f32,
    above: Vec<usize>,
    below: Vec<usize>,
}

/// `order` lists the blocks so that most edges lead forward; the rest are drawn upward.
pub(super) fn draw(
    count: usize,
    order: &[Block],
    edges: &[(Block, Block)],
    label: &dyn Fn(Block) -> String,
) -> Json {
    let mut index = Table::new(count, 0);
    order.iter().enumerate().for_each(|(place, &block)| index[block] = place);
    let labels: Vec<_> = order.iter().map(|&block| shortened(label(block))).collect();
    let node = |label: &String| Node {
        width: (label.chars().count() as f32 * LETTER_WIDTH + 20.0).max(44.0),
        ..Node::default()
    };
    let mut nodes: Vec<_> = labels.iter().map(node).collect();

    let ends =
        |&(from, to): &(Block, Block)| (index[from].min(index[to]), index[from].max(index[to]));
    let mut downward: Vec<_> =
        edges.iter().map(ends).filter(|(top, bottom)| top != bottom).collect();
    downward.sort_unstable();
    downward.iter().for_each(|&(top, bottom)| {
        nodes[bottom].layer = nodes[bottom].layer.max(nodes[top].layer + 1)
    });
    let routes: Vec<_> = edges.iter().map(|edge| route(&mut nodes, ends(edge))).collect();
    let (width, height) = arrange(&mut nodes);

    let number = |value: f32| Json::Int(value.round() as i128);
    let centre = |node: &Node| {
        [number(node.x), number(GAP + NODE_HEIGHT / 2.0 + node.layer as f32 * LAYER_HEIGHT)]
    };
    let shown = order.iter().zip(labels).zip(&nodes).map(|((block, label), node)| {
        Json::list(
            [block.index().into(), label.into(), number(node.width)]
                .into_iter()
                .chain(centre(node)),
        )
    });
    let paths = edges.iter().zip(routes).map(|(&(from, to), mut route)| {
        if index[from] > index[to] {
            route.reverse();
        }
        Json::list([
            from.index().into(),
            to.index().into(),
            Json::list(route.iter().map(|&node| Json::list(centre(&nodes[node])))),
        ])
    });
    Json::object([
        ("width", number(width)),
        ("height", number(height)),
        ("nodes", Json::list(shown)),
        ("paths", Json::list(paths)),
    ])
}

fn shortened(label: String) -> String {
    if label.chars().count() <= LONGEST_LABEL {
        label
    } else {
        label.chars().take(LONGEST_LABEL - 1).chain(['…']).collect()
    }
}

/// The nodes that an edge passes through, from the top; none for a stub or a self-loop.
fn route(nodes: &mut Vec<Node>, (top, bottom): (usize, usize)) -> Vec<usize> {
    let layers = nodes[top].layer + 1..nodes[bottom].layer;
    if top == bottom || layers.len() > LONGEST_EDGE {
        return Vec::new();
    }
    let first = nodes.len();
    nodes.extend(layers.map(|layer| Node { layer, ..Node::default() }));
    let route: Vec<_> = [top].into_iter().chain(first..nodes.len()).chain([bottom]).collect();
    for pair in route.windows(2) {
        nodes[pair[0]].below.push(pair[1]);
        nodes[pair[1]].above.push(pair[0]);
    }
    route
}

/// Sets each node's `x`. Returns the width and height of the drawing.
fn arrange(nodes: &mut [Node]) -> (f32, f32) {
    let mut layers = vec![Vec::new(); nodes.iter().map(|node| node.layer + 1).max().unwrap_or(0)];
    nodes.iter().enumerate().for_each(|(index, node)| layers[node.layer].push(index));
    for sweep in 0..SWEEPS {
        let goes_down = sweep % 2 == 0;
        for step in 0..layers.len() {
            let layer = if goes_down { step } else { layers.len() - 1 - step };
            for &node in &layers[layer] {
                let neighbours = if goes_down { &nodes[node].above } else { &nodes[node].below };
                if !neighbours.is_empty() {
                    nodes[node].x = neighbours.iter().map(|&other| nodes[other].x).sum::<f32>()
                        / neighbours.len() as f32;
                }
            }
            layers[layer].sort_by(|&a, &b| nodes[a].x.total_cmp(&nodes[b].x));
            separate(nodes, &layers[layer]);
        }
    }
    let left =
        nodes.iter().map(|node| node.x - node.width / 2.0).fold(f32::MAX, f32::min) - 2.0 * GAP;
    nodes.iter_mut().for_each(|node| node.x -= left);
    let right = nodes.iter().map(|node| node.x + node.width / 2.0).fold(0.0, f32::max);
    (
        right + 2.0 * GAP,
        layers.len().saturating_sub(1) as f32 * LAYER_HEIGHT + NODE_HEIGHT + 2.0 * GAP,
    )
}

/// Moves the nodes of a layer as little as keeps them apart, by pooling adjacent violators.
fn separate(nodes: &mut [Node], layer: &[usize]) {
    let (mut offsets, mut edge) = (Vec::with_capacity(layer.len()), 0.0);
    // For each run of touching nodes: its length, and the mean of where they want its origin.
    let mut runs: Vec<(usize, f32)> = Vec::new();
    for &node in layer {
        offsets.push(edge + nodes[node].width / 2.0);
        let (mut len, mut origin) = (1, nodes[node].x - edge - nodes[node].width / 2.0);
        edge += nodes[node].width + GAP;
        while let Some((other_len, other)) = runs.pop_if(|(_, other)| *other > origin) {
            origin = (origin * len as f32 + other * other_len as f32) / (len + other_len) as f32;
            len += other_len;
        }
        runs.push((len, origin));
    }
    let origins = runs.into_iter().flat_map(|(len, origin)| std::iter::repeat_n(origin, len));
    layer
        .iter()
        .zip(origins)
        .zip(offsets)
        .for_each(|((&node, origin), offset)| nodes[node].x = origin + offset);
}

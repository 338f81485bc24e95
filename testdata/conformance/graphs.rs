//! Graph algorithms over the collections of `std` and `indexmap`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};
use std::hash::{BuildHasherDefault, DefaultHasher};

use indexmap::map::Entry;
use indexmap::{IndexMap, IndexSet};

type Map<K, V> = IndexMap<K, V, BuildHasherDefault<DefaultHasher>>;
type Set<T> = IndexSet<T, BuildHasherDefault<DefaultHasher>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Town {
    x: i16,
    y: i16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Road {
    Lane(u8),
    Motorway { length: u32, toll: Option<u16> },
}

impl Road {
    fn cost(self) -> u64 {
        match self {
            Self::Lane(length) => 3 * u64::from(length),
            Self::Motorway { length, toll } => u64::from(length) + toll.map_or(0, u64::from),
        }
    }
}

type Graph = Map<Town, Vec<(Town, Road)>>;

fn grid(side: i16, mut state: u64) -> Graph {
    let mut random = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) as u32
    };
    let towns = (0..side).flat_map(|x| (0..side).map(move |y| Town { x, y }));
    let roads = |town: Town| {
        let near = [(0, 1), (1, 0), (0, -1), (-1, 0)]
            .into_iter()
            .map(|(x, y)| Town { x: town.x + x, y: town.y + y })
            .filter(|to| [to.x, to.y].iter().all(|at| (0..side).contains(at)));
        let roads = near.filter_map(|to| match random() % 8 {
            0 => None,
            1..5 => Some((to, Road::Lane(1 + (random() % 20) as u8))),
            kind => {
                Some((to, Road::Motorway { length: random() % 40, toll: (kind == 5).then_some(9) }))
            }
        });
        (town, roads.collect())
    };
    towns.map(roads).collect()
}

/// Dijkstra's algorithm. The towns come out nearest first.
fn distances(graph: &Graph, start: Town) -> Map<Town, u64> {
    let (mut settled, mut queue) = (Map::default(), BinaryHeap::from([Reverse((0, start))]));
    while let Some(Reverse((distance, town))) = queue.pop() {
        if let Entry::Vacant(entry) = settled.entry(town) {
            entry.insert(distance);
            let onward = graph[&town].iter();
            queue.extend(onward.map(|&(to, road)| Reverse((distance + road.cost(), to))));
        }
    }
    settled
}

/// The towns that lanes alone lead to, grouped by how many lanes that takes.
fn rings(graph: &Graph, start: Town) -> BTreeMap<usize, BTreeSet<Town>> {
    let (mut seen, mut queue) = (Set::from_iter([start]), VecDeque::from([(start, 0)]));
    let mut rings = BTreeMap::<_, BTreeSet<_>>::new();
    while let Some((town, hops)) = queue.pop_front() {
        rings.entry(hops).or_default().insert(town);
        let lanes = graph[&town].iter().filter(|(_, road)| matches!(road, Road::Lane(_)));
        queue.extend(lanes.filter(|(to, _)| seen.insert(*to)).map(|&(to, _)| (to, hops + 1)));
    }
    rings
}

/// The cost of a least spanning forest, by Kruskal's algorithm.
fn spanning_cost(graph: &Graph) -> u64 {
    let numbered = graph.values().enumerate().flat_map(|(from, roads)| {
        roads.iter().filter_map(move |(to, road)| Some((*road, from, graph.get_index_of(to)?)))
    });
    let mut edges: Vec<_> = numbered.collect();
    edges.sort_by_key(|(road, ..)| (road.cost(), *road));
    let mut parents: Vec<_> = (0..graph.len()).collect();
    edges.retain(|&(_, from, to)| {
        let [from, to] = [from, to].map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        parents[from] = to;
        from != to
    });
    edges.into_iter().map(|(road, ..)| road.cost()).sum()
}

fn main() {
    for seed in 1..=4 {
        let mut graph = grid(48, seed);
        for &start in graph.keys().skip(500).step_by(600) {
            let (distances, rings) = (distances(&graph, start), rings(&graph, start));
            let widest = rings.iter().map(|(hops, ring)| (ring.len(), hops, ring.first())).max();
            println!("{:?} {} {widest:?}", distances.last(), distances.values().sum::<u64>());
        }
        let whole = spanning_cost(&graph);
        graph.retain(|town, roads| roads.len() > 2 || town.x % 2 == 0);
        graph.sort_by(|a, _, b, _| (a.y, a.x).cmp(&(b.y, b.x)));
        println!("{whole} {} {:?}", spanning_cost(&graph), graph.get_index(100));
    }
    println!("done");
}

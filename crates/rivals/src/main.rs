//! Dominators beside petgraph's, and SSA construction beside cranelift-frontend's, on the same
//! graphs. The table is Markdown, for `docs/performance.md`.

mod construction;
mod dominators;
mod graphs;

use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 9;

fn main() {
    println!(
        "| Graph | Blocks | Dominators: ours, petgraph | Ratio | SSA: ours, Cranelift | Ratio |"
    );
    println!("{}|", "| --- ".repeat(6));
    for (name, shape) in graphs::SHAPES {
        for size in [100, 10_000] {
            let graph = shape(size);
            let repeats = 10_000 / size;
            let dominators = dominators::race(&graph, repeats);
            let construction = construction::race(&graph, repeats);
            println!("| {name} | {} | {dominators} | {construction} |", graph.len());
        }
    }
}

/// The median time of each, taken in turn, and their ratio: two cells of the table.
fn race<A, B>(repeats: usize, ours: impl Fn() -> A, theirs: impl Fn() -> B) -> String {
    let time = |work: &dyn Fn()| {
        let start = Instant::now();
        (0..repeats).for_each(|_| work());
        start.elapsed().as_secs_f64() * 1e6 / repeats as f64
    };
    let round = |_| (time(&|| drop(black_box(ours()))), time(&|| drop(black_box(theirs()))));
    let times: (Vec<_>, Vec<_>) = (0..ROUNDS).map(round).unzip();
    let [ours, theirs] = [times.0, times.1].map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    format!("{ours:.0} µs, {theirs:.0} µs | **{:.1}x**", theirs / ours)
}

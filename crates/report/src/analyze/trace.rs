//! Writes down a solver's steps.

use ssa_opt_dataflow::internal::{Event, Trace};

/// A trace stops after this many lines, and a list of nodes after this many names.
const MOST_LINES: usize = 20_000;
const MOST_NAMES: usize = 24;

pub(super) struct Recorder<'a, N, F> {
    name: &'a dyn Fn(N) -> String,
    show: &'a dyn Fn(N, &F) -> String,
    lines: &'a mut Vec<String>,
    transfers: usize,
}

impl<'a, N: Copy, F> Recorder<'a, N, F> {
    pub fn new(
        name: &'a dyn Fn(N) -> String,
        show: &'a dyn Fn(N, &F) -> String,
        lines: &'a mut Vec<String>,
    ) -> Self {
        Self { name, show, lines, transfers: 0 }
    }

    fn names(&self, nodes: &[N]) -> String {
        let more = (nodes.len() > MOST_NAMES).then(|| "…".to_owned());
        nodes
            .iter()
            .take(MOST_NAMES)
            .map(|&node| (self.name)(node))
            .chain(more)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl<N: Copy, F> Trace<N, F> for Recorder<'_, N, F> {
    fn name(&self, node: N) -> String {
        (self.name)(node)
    }

    fn event(&mut self, event: Event<N, F>) {
        let line = match event {
            _ if self.lines.len() > MOST_LINES => return,
            _ if self.lines.len() == MOST_LINES => format!("the trace stops at {MOST_LINES} lines"),
            Event::Round(round) => format!("iteration {round}"),
            Event::Transfer { node, input, output, changed } => {
                self.transfers += 1;
                let (input, output) = ((self.show)(node, input), (self.show)(node, output));
                format!(
                    "{:4}. {}: {input} -> {output}{}",
                    self.transfers,
                    self.name(node),
                    if changed { "" } else { ", unchanged" }
                )
            }
            Event::Queue(nodes) => format!("      worklist: [{}]", self.names(nodes)),
            Event::Reduce { shape, formula } => format!("reduce {shape}: {formula}"),
            Event::Residue([_]) => "no residue: the graph is one region; expanding it".to_owned(),
            Event::Residue(nodes) => {
                format!("residue: iterating on the regions that start at {}", self.names(nodes))
            }
        };
        self.lines.push(line);
    }
}

//! One function's table of facts, by statement or by block.

use std::io::{self, Write};

use ssa_opt_ir::Block;

use super::Request;
use super::shown::{Cell, Labels, Shown};
use crate::demangle::demangle_all;
use crate::json::Json;
use crate::places::heading;
use crate::text::{table, wrapped};

/// A table wider than this, or with more instructions, is written as a list instead.
const WIDEST: usize = 160;
const LONGEST: usize = 500;

pub(super) struct Table<'a, A, F> {
    pub analysis: &'a A,
    pub labels: &'a Labels<'a>,
    pub request: &'a Request<'a>,
    pub facts: &'a dyn Fn(Block) -> Vec<F>,
}

struct Row {
    block: Block,
    /// The line and text, for a statement.
    statement: Option<(usize, String)>,
    cells: Vec<(&'static str, Cell)>,
}

impl<'f, A: Shown<'f>> Table<'_, A, A::Fact> {
    /// Rows are made as they are needed, since a large function's would fill memory.
    fn rows(&self) -> impl Iterator<Item = Row> {
        let func = self.analysis.function();
        let cfg = func.cfg();
        let reachable = func
            .blocks()
            .iter()
            .copied()
            .filter(move |&block| cfg.dominators().is_reachable(block));
        reachable.flat_map(move |block| {
            let (insts, facts) = (func.insts(block), (self.facts)(block));
            let spans: Vec<_> = match self.request.by_block {
                true => vec![(0..insts.len(), None)],
                false => self
                    .labels
                    .printer
                    .statements(block)
                    .map(|(span, text)| (span, Some(text)))
                    .collect(),
            };
            spans.into_iter().map(move |(span, text)| {
                let statement = text.map(|text| {
                    (
                        self.request.lines.number(func[insts[span.start]].position),
                        demangle_all(&text).into_owned(),
                    )
                });
                let effects = self
                    .analysis
                    .gen_and_kill(&insts[span.clone()], self.labels)
                    .into_iter()
                    .flatten();
                let sides = [("in", span.start), ("out", span.end)]
                    .map(|(key, at)| (key, self.analysis.show(&facts[at], self.labels)));
                Row {
                    block,
                    statement,
                    cells: ["gen", "kill"].into_iter().zip(effects).chain(sides).collect(),
                }
            })
        })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.request.json {
            return self.write_json(out);
        }
        let columns =
            (self.analysis.function().all_insts().count() <= LONGEST).then(|| self.columns());
        match columns.filter(|text| text.lines().all(|line| line.chars().count() <= WIDEST)) {
            Some(text) => out.write_all(text.as_bytes()),
            None => self.write_list(out),
        }
    }

    fn columns(&self) -> String {
        let (mut lines, mut last_block) = (Vec::new(), None);
        for Row { block, statement, cells } in self.rows() {
            if lines.is_empty() {
                let start: &[&str] =
                    if statement.is_some() { &["  line", "statement"] } else { &["  block"] };
                lines.push(
                    start
                        .iter()
                        .chain(cells.iter().map(|(key, _)| key))
                        .map(|&key| key.to_owned())
                        .collect(),
                );
            }
            let label = heading(self.analysis.function(), &self.labels.printer, block);
            let mut line = match statement {
                Some((number, text)) => {
                    lines.extend(
                        (last_block.replace(block) != Some(block))
                            .then(|| vec![format!("  {label}:")]),
                    );
                    vec![format!("  {number:4}"), text]
                }
                None => vec![format!("  {label}")],
            };
            line.extend(cells.iter().map(|(_, cell)| cell.text()));
            lines.push(line);
        }
        table(&lines)
    }

    fn write_list(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut last_block = None;
        for Row { block, statement, cells } in self.rows() {
            if last_block.replace(block) != Some(block) {
                writeln!(
                    out,
                    "  {}:",
                    heading(self.analysis.function(), &self.labels.printer, block)
                )?;
            }
            statement
                .into_iter()
                .try_for_each(|(number, text)| writeln!(out, "  {number:4}  {text}"))?;
            for (key, cell) in cells {
                out.write_all(
                    wrapped(&format!("          {key:4} {{"), cell.items(), "}").as_bytes(),
                )?;
            }
        }
        Ok(())
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "\"{}\": [", if self.request.by_block { "blocks" } else { "facts" })?;
        for (index, Row { block, statement, cells }) in self.rows().enumerate() {
            let place = match statement {
                Some((line, _)) => ("line", line.into()),
                None => ("block", self.labels.printer.names().block(block).into()),
            };
            let row = Json::object(
                [place].into_iter().chain(cells.into_iter().map(|(key, cell)| (key, cell.json()))),
            );
            write!(out, "{}\n  {row}", if index == 0 { "" } else { "," })?;
        }
        write!(out, "\n]}}")
    }
}

//! Numbers and spells the metadata nodes that passes have made, in the order of their first use.
//!
//! A location in inlined code names the call that it was inlined at, which may name another:
//!
//! ```text
//! !7 = !DILocation(line: 2, scope: !inner, inlinedAt: !8)
//! !8 = distinct !DILocation(line: 5, scope: !middle, inlinedAt: !9)
//! !9 = distinct !DILocation(line: 9, scope: !outer)
//! ```
//!
//! Such a chain is built from its outer end, and `outer` is the number of what has been built so far.

use std::fmt::Write;

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Inlined, Metadata, Origin};

use crate::dialect::{Decoder, Items};

/// How far a chain that the source already has is followed. It may be a cycle.
const LONGEST_CHAIN: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Use {
    /// The node is attached to an instruction, or listed by a loop.
    Attached,
    /// It stands for one inlined call, and so must be distinct from every other.
    Call,
}

#[derive(Debug)]
pub(super) struct NewNodes<'a> {
    decoder: Decoder<'a>,
    next: u64,
    numbers: HashMap<(Metadata, Option<u64>, Use), u64>,
    pub definitions: String,
}

impl<'a> NewNodes<'a> {
    pub fn new(decoder: Decoder<'a>, first: u64) -> Self {
        Self { decoder, next: first, numbers: HashMap::new(), definitions: String::new() }
    }

    pub fn number(&mut self, node: Metadata) -> u64 {
        self.copy(node, None, Use::Attached, 0)
    }

    /// The number of `node`, in a copy of its function that has been inlined at `outer`.
    fn copy(&mut self, node: Metadata, outer: Option<u64>, usage: Use, depth: usize) -> u64 {
        if let Some(&number) = self.numbers.get(&(node, outer, usage)) {
            return number;
        }
        let (mut inner, mut at) = (node, outer);
        while let Origin::Inlined(step) = self.decoder.context.origin(inner) {
            inner = match step {
                Inlined::Site(location) => location,
                Inlined::Under { node, site } => {
                    at = Some(self.copy(site, at, Use::Call, depth));
                    node
                }
            };
        }
        let number = self.next;
        self.next += 1;
        self.numbers.insert((node, outer, usage), number);
        let text = self.spell(inner, number, at, depth);
        let distinct = if usage == Use::Call { "distinct " } else { "" };
        let _ = writeln!(self.definitions, "!{number} = {distinct}{text}");
        number
    }

    /// The text of the node with the new `number`, which is `node` as inlined at `outer`.
    fn spell(
        &mut self,
        node: Metadata,
        number: u64,
        mut outer: Option<u64>,
        depth: usize,
    ) -> String {
        let decoder = self.decoder;
        if let Origin::Made(text) = decoder.context.origin(node) {
            return text.to_owned();
        }
        match decoder.items(node) {
            Some(Items::Location(mut fields)) => {
                if let Some(index) = fields.iter().position(|field| field.starts_with("inlinedAt"))
                {
                    let call = fields.remove(index).split_once(':').map(|(_, call)| call.trim());
                    if let Some(call) = call
                        .and_then(|call| decoder.named_node(call))
                        .filter(|_| depth < LONGEST_CHAIN)
                    {
                        outer = Some(match (outer, decoder.context.origin(call)) {
                            (None, Origin::Numbered(old)) => old.into(),
                            _ => self.copy(call, outer, Use::Call, depth + 1),
                        });
                    }
                }
                let at = outer.map(|outer| format!(", inlinedAt: !{outer}")).unwrap_or_default();
                format!("!DILocation({}{at})", fields.join(", "))
            }
            // A loop's metadata lists itself, and then its properties and its locations.
            Some(Items::Tuple(items)) => {
                let mut text = format!("distinct !{{!{number}");
                for item in items.into_iter().skip(1) {
                    let is_location =
                        |&node: &_| matches!(decoder.items(node), Some(Items::Location(_)));
                    let _ = match decoder.named_node(item).filter(is_location) {
                        Some(node) => {
                            write!(text, ", !{}", self.copy(node, outer, Use::Attached, depth))
                        }
                        None => write!(text, ", {item}"),
                    };
                }
                text + "}"
            }
            None => "!{}".to_owned(),
        }
    }
}

//! Joins the stretches of output that threads have drafted, and fills in the numbers that none of
//! them could know alone: those of new metadata nodes, and of the blocks in each `blockaddress`.

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Metadata, Spelling};

use super::nodes::NewNodes;
use crate::outline::{Outline, block_addresses};

/// The text of whole top-level entities, in which some numbers are still to be filled in.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Draft {
    pub(crate) bytes: Vec<u8>,
    /// The offsets at which new metadata nodes are to be named.
    pub(super) holes: Vec<(usize, Metadata)>,
    /// For each function, the new number of each numbered block whose address is taken.
    pub(super) block_numbers: HashMap<String, HashMap<u32, u32>>,
    /// The index of its last function.
    pub(crate) last: Option<usize>,
}

impl Draft {
    /// A draft that reuses the memory of `buffer`.
    pub fn in_buffer(mut buffer: Vec<u8>) -> Self {
        buffer.clear();
        Self { bytes: buffer, ..Self::default() }
    }

    /// The text, with each hole filled by what `name` gives.
    pub(crate) fn filled(self, mut name: impl FnMut(Metadata) -> String) -> Vec<u8> {
        if self.holes.is_empty() {
            return self.bytes;
        }
        let (mut filled, mut copied) = (Vec::with_capacity(self.bytes.capacity()), 0);
        for (at, node) in self.holes {
            filled.extend_from_slice(&self.bytes[copied..at]);
            filled.extend_from_slice(name(node).as_bytes());
            copied = at;
        }
        filled.extend_from_slice(&self.bytes[copied..]);
        filled
    }
}

/// Takes the drafts of a file in order.
#[doc(hidden)]
#[derive(Debug)]
pub struct Assembler<'a> {
    outline: &'a Outline<'a>,
    /// The last function of which a `blockaddress` names a block by number. No text is final until
    /// that one is drafted.
    awaited: Option<usize>,
    waiting: Vec<Vec<u8>>,
    block_numbers: HashMap<String, HashMap<u32, u32>>,
    nodes: NewNodes<'a>,
}

impl<'a> Assembler<'a> {
    pub(crate) fn new(outline: &'a Outline<'a>) -> Self {
        Self {
            outline,
            awaited: outline.last_renumbered(),
            waiting: Vec::new(),
            block_numbers: HashMap::new(),
            nodes: NewNodes::new(outline.tables.decoder(&outline.context), outline.unused_metadata),
        }
    }

    /// Takes the next draft, and gives the text that is now final.
    pub fn add(&mut self, mut draft: Draft) -> Vec<Vec<u8>> {
        self.block_numbers.extend(draft.block_numbers.drain());
        self.awaited = self.awaited.filter(|&awaited| Some(awaited) > draft.last);
        let text = draft.filled(|node| format!("!{}", self.nodes.number(node)));
        self.waiting.push(text);
        let ready =
            if self.awaited.is_none() { std::mem::take(&mut self.waiting) } else { Vec::new() };
        ready.into_iter().map(|text| self.renumber_blocks(text)).collect()
    }

    /// The declarations and metadata that must follow the last draft.
    pub fn finish(self) -> String {
        let has = |name: &str| self.outline.context.symbol(name.as_bytes()).is_some();
        let source = self.outline.source;
        let end = if (has("llvm.dbg.declare") || has("llvm.dbg.assign")) && !has("llvm.dbg.value") {
            // The records of promoted variables and of inlined assignments call this.
            "\ndeclare void @llvm.dbg.value(metadata, metadata, metadata)\n"
        } else if source.is_empty() || source.ends_with('\n') {
            ""
        } else {
            "\n"
        };
        let declarations = self.outline.tables.new_declarations.lock().expect("no thread panics");
        let declarations = declarations.iter().map(String::as_str);
        [end].into_iter().chain(declarations).chain([&*self.nodes.definitions]).collect()
    }

    /// Renumbers the block of each `blockaddress(@f, %7)` in `bytes`.
    fn renumber_blocks(&self, bytes: Vec<u8>) -> Vec<u8> {
        if self.block_numbers.is_empty() || memchr::memmem::find(&bytes, b"blockaddress").is_none()
        {
            return bytes;
        }
        let text = str::from_utf8(&bytes).expect("the writer's output is UTF-8");
        let (mut patched, mut copied) = (String::with_capacity(text.len()), 0);
        for (function, label) in
            block_addresses(text, 0).filter(|(_, label)| label.spelling == Spelling::Numbered)
        {
            let blocks = self.block_numbers.get(&*function.key(text));
            if let Some(&new) = blocks.and_then(|blocks| blocks.get(&label.number)) {
                patched.push_str(&text[copied..label.text.range().start]);
                patched.push_str(itoa::Buffer::new().format(new));
                copied = label.token_end();
            }
        }
        patched.push_str(&text[copied..]);
        patched.into_bytes()
    }
}

//! How each value and block of a function is written. LLVM numbers what has no name, in text order.

use ssa_opt_ir::internal::{Name, Spelling, Table};
use ssa_opt_ir::{Block, Function, Value};

use super::buffer::Word;

/// An empty word carries `NAMED` for something that is written by name, and `UNNUMBERED` for a long
/// constant or a value whose definition is gone. Otherwise it carries the number to write.
pub(super) const NAMED: u32 = u32::MAX - 1;
pub(super) const UNNUMBERED: u32 = u32::MAX;

/// LLVM cuts names to 1024 bytes, so the versions of a longer stem than this could become one.
pub(super) const LONGEST_STEM: usize = 1000;

/// `%0`, `%1`, and so on, as far as all but the largest functions go.
static LOCALS: [Word; 1 << 14] = {
    let (mut words, mut number) = ([Word::empty(0); 1 << 14], 0);
    while number < words.len() {
        words[number] = Word::numbered(b'%', number);
        number += 1;
    }
    words
};

pub(super) struct Numbering {
    pub values: Table<Value, Word>,
    pub blocks: Table<Block, Word>,
    /// The numbers of the blocks whose address is taken.
    pub pinned: Vec<(Block, u32)>,
    /// `(from, to, count)` where more than one edge joins two blocks; sorted.
    repeated_edges: Vec<(Block, Block, usize)>,
}

/// The word for the next thing to be defined.
#[inline]
fn define(name: Name, next: &mut u32) -> Word {
    let is_named = matches!(name.spelling, Spelling::Plain | Spelling::Quoted)
        && (name.version == 0 || name.stem.range().len() <= LONGEST_STEM);
    let number = if is_named { NAMED } else { *next };
    *next += u32::from(!is_named);
    LOCALS.get(number as usize).copied().unwrap_or(Word::empty(number))
}

impl Numbering {
    pub fn new(func: &Function) -> Self {
        let unnumbered = Word::empty(UNNUMBERED);
        let (mut values, mut blocks) = (func.value_table(unnumbered), func.block_table(unnumbered));
        for (value, _) in func.constants() {
            let text = func[value].name.stem.range();
            let bytes = func.source().as_bytes().get(text.start..).and_then(<[u8]>::first_chunk);
            let word = bytes.and_then(|&bytes| Word::prefix(bytes, text.len()));
            values[value] = word.unwrap_or(unnumbered);
        }

        let (mut next, mut pinned, mut repeated_edges) = (0, Vec::new(), Vec::new());
        func.params().iter().for_each(|&param| values[param] = define(func[param].name, &mut next));
        for &block in func.blocks() {
            if func[block].pinned {
                pinned.push((block, next));
            }
            blocks[block] = define(func[block].name, &mut next);
            let insts = func.insts(block);
            for &inst in insts {
                if let Some(result) = func.result(inst) {
                    values[result] = define(func[result].name, &mut next);
                }
            }
            let end = insts[insts.len() - 1];
            let targets = func.targets(end);
            let may_repeat = (targets.len() > 1) & (targets.first() == targets.last());
            if may_repeat | (targets.len() > 2) {
                let mut targets = targets.to_vec();
                targets.sort_unstable();
                let runs = targets.chunk_by(Block::eq).filter(|run| run.len() > 1);
                repeated_edges.extend(runs.map(|run| (block, run[0], run.len())));
            }
        }
        repeated_edges.sort_unstable();
        Self { values, blocks, pinned, repeated_edges }
    }

    /// The number of edges from a predecessor to its successor. A phi lists each.
    #[inline]
    pub fn edges(&self, from: Block, to: Block) -> usize {
        let found =
            self.repeated_edges.binary_search_by_key(&(from, to), |&(from, to, _)| (from, to));
        found.map_or(1, |found| self.repeated_edges[found].2)
    }
}

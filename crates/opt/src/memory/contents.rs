//! What memory is known to hold, on a walk down the dominator tree.
//!
//! An access says what is at its place. A later load of that place has the same value if no write between
//! may touch it, which memory SSA finds out. So only a load that has a candidate costs a walk.

use hashbrown::HashMap;
use ssa_opt_analysis::Extent;
use ssa_opt_dom::DomTree;
use ssa_opt_ir::{Block, Const, Editor, Function, Inst, Op, Type, Value};
use ssa_opt_ssa::MemoryVersion;

use super::Memory;

/// How many earlier accesses through one pointer are tried.
const MOST_TRIED: usize = 4;

/// A load or a store is found by its anchor and its offset, and a copy or a fill by its anchor alone.
type Key = (Value, Option<i64>);

/// An access, after which its memory was at `version`.
#[derive(Clone, Copy)]
struct Entry {
    inst: Inst,
    block: Block,
    version: MemoryVersion,
    /// The last entry with the same key that dominates this one.
    previous: Option<usize>,
}

pub(crate) struct Contents<'a> {
    memory: &'a Memory,
    dominators: &'a DomTree<Block>,
    /// In the order of the walk.
    entries: Vec<Entry>,
    latest: HashMap<Key, usize>,
}

fn key(extent: &Extent) -> Key {
    (extent.place.anchor, Some(extent.place.offset))
}

/// The value that a load or a store leaves known.
pub(crate) fn content(func: &Function, access: Inst) -> Value {
    func.result(access).unwrap_or_else(|| func.args(access)[1])
}

impl<'a> Contents<'a> {
    pub fn new(memory: &'a Memory, dominators: &'a DomTree<Block>) -> Self {
        Self { memory, dominators, entries: Vec::new(), latest: HashMap::new() }
    }

    /// The last entry for `key` that dominates `block`. One that does not will dominate no later block in
    /// preorder either, so it is dropped.
    fn top(&mut self, key: Key, block: Block) -> Option<usize> {
        let latest = self.latest.get_mut(&key)?;
        while !self.dominators.dominates(self.entries[*latest].block, block) {
            let Some(previous) = self.entries[*latest].previous else {
                self.latest.remove(&key);
                return None;
            };
            *latest = previous;
        }
        Some(*latest)
    }

    /// The last of the entries for `key` that dominate `block`, and that passes `test`.
    fn find(
        &mut self,
        key: Key,
        block: Block,
        test: impl Fn(usize, Inst) -> bool,
    ) -> Option<(usize, Entry)> {
        let chain =
            std::iter::successors(self.top(key, block), |&index| self.entries[index].previous);
        chain
            .take(MOST_TRIED)
            .map(|index| (index, self.entries[index]))
            .find(|&(index, entry)| test(index, entry.inst))
    }

    fn record(&mut self, key: Key, inst: Inst, block: Block, version: MemoryVersion) {
        let previous = self.top(key, block);
        self.latest.insert(key, self.entries.len());
        self.entries.push(Entry { inst, block, version, previous });
    }

    /// An access among the first `count` that has left a `ty` in `extent`, which is still there in `version`.
    fn holder(
        &mut self,
        func: &Function,
        extent: &Extent,
        ty: Type,
        block: Block,
        (count, version): (usize, MemoryVersion),
    ) -> Option<Inst> {
        let fits = |index, inst| index < count && func.ty(content(func, inst)) == ty;
        let (_, entry) = self.find(key(extent), block, fits)?;
        self.memory.is_unchanged(func, extent, entry.version, version).then_some(entry.inst)
    }

    /// The copy or fill that has written all of `extent`, which is unchanged in `version`. With it come the
    /// number of its entry, and what it wrote.
    fn bulk_writer(
        &mut self,
        func: &Function,
        extent: &Extent,
        block: Block,
        version: MemoryVersion,
    ) -> Option<(usize, Inst, Extent)> {
        let memory = self.memory;
        let written = |inst| memory.accessed(func, inst).filter(|written| written.covers(extent));
        let (index, entry) =
            self.find((extent.place.anchor, None), block, |_, inst| written(inst).is_some())?;
        memory.is_unchanged(func, extent, entry.version, version).then_some((
            index,
            entry.inst,
            written(entry.inst)?,
        ))
    }

    /// Replaces the plain load `inst` by what its memory is known to hold. Returns whether it could.
    pub fn load(&mut self, editor: &mut Editor, inst: Inst, result: Value, block: Block) -> bool {
        let extent = self.memory.aliases.accessed(editor, inst).expect("it is a plain load");
        let (version, ty) = (self.memory.ssa.before(inst), editor.ty(result));
        let holder = self.holder(editor, &extent, ty, block, (usize::MAX, version));
        let Some(value) = holder
            .map(|holder| content(editor, holder))
            .or_else(|| self.copied_or_filled(editor, inst, &extent, block))
        else {
            self.record(key(&extent), inst, block, version);
            return false;
        };
        if let Some(holder) = holder {
            // The next load of this place need only look back to here.
            self.record(key(&extent), holder, block, version);
            if editor.op(holder) == Op::Load {
                editor.share_facts(holder, inst);
            }
        }
        editor.replace(result, value);
        editor.remove(inst);
        true
    }

    /// What a copy or a fill has put where `load` reads.
    fn copied_or_filled(
        &mut self,
        editor: &mut Editor,
        load: Inst,
        extent: &Extent,
        block: Block,
    ) -> Option<Value> {
        let (memory, ty) = (self.memory, editor.ty(editor.result(load)?));
        let (count, writer, written) =
            self.bulk_writer(editor, extent, block, memory.ssa.before(load))?;
        let Some(from) = editor.copied_from(writer) else {
            let zero = if ty == Type::PTR { Const::Null } else { Const::Bits(0) };
            let is_whole_bytes = ty == Type::PTR || ty.bits().is_some_and(|bits| bits % 8 == 0);
            return (is_whole_bytes && editor.bits(editor.args(writer)[2]) == Some(0))
                .then(|| editor.literal(ty, zero));
        };
        let mut source = memory.aliases.extent(editor, from, Some(extent.size? as u64));
        source.place.offset += extent.place.offset - written.place.offset;
        let holder = self.holder(editor, &source, ty, block, (count, memory.ssa.before(writer)))?;
        if editor.op(holder) == Op::Load {
            editor.share_facts(holder, load);
        }
        Some(content(editor, holder))
    }

    /// Removes the plain store `inst` if memory holds its value already. Returns whether it did.
    pub fn store(&mut self, editor: &mut Editor, inst: Inst, block: Block) -> bool {
        let (memory, value) = (self.memory, content(editor, inst));
        let extent = memory.aliases.accessed(editor, inst).expect("it is a plain store");
        // A store with another access type changes the memory's type, even if it changes no bit.
        let is_same = |there| {
            content(editor, there) == value && editor.access_type(there) == extent.access_type
        };
        let last = self
            .top(key(&extent), block)
            .map(|index| self.entries[index])
            .filter(|last| is_same(last.inst));
        let untyped = memory.aliases.extent(
            editor,
            editor.args(inst)[0],
            extent.size.map(|size| size as u64),
        );
        let is_idle = last.is_some_and(|last| {
            memory.is_unchanged(editor, &untyped, last.version, memory.ssa.before(inst))
        });
        if is_idle {
            editor.remove(inst);
        } else {
            self.record(key(&extent), inst, block, memory.ssa.after(inst));
        }
        is_idle
    }

    /// Deals with any other instruction that may write. If it copies what has been copied before, it
    /// copies the original instead, and this returns true.
    pub fn write(&mut self, editor: &mut Editor, inst: Inst, block: Block) -> bool {
        let to = editor.copies_or_fills(inst).then(|| self.memory.aliases.accessed(editor, inst));
        let Some(to) = to.flatten().filter(|to| to.size.is_some()) else { return false };
        let earlier = self.earlier_copy(editor, inst, &to, block);
        self.record((to.place.anchor, None), inst, block, self.memory.ssa.after(inst));
        earlier.map(|earlier| editor.copy_from_source_of(inst, earlier)).is_some()
    }

    /// The copy that made what `copy` reads, if its own source is still the same, and apart from `to`.
    fn earlier_copy(
        &mut self,
        func: &Function,
        copy: Inst,
        to: &Extent,
        block: Block,
    ) -> Option<Inst> {
        let (memory, version) = (self.memory, self.memory.ssa.before(copy));
        let source = |copy| {
            Some(memory.aliases.extent(func, func.copied_from(copy)?, Some(to.size? as u64)))
        };
        let from = source(copy)?;
        let (_, earlier, written) = self.bulk_writer(func, &from, block, version)?;
        let original = source(earlier)?;
        (written.place.offset == from.place.offset
            && func.ty(func.copied_from(earlier)?) == func.ty(func.copied_from(copy)?)
            && !memory.aliases.may_overlap(func, &original, to)
            && memory.is_unchanged(func, &original, memory.ssa.before(earlier), version))
        .then_some(earlier)
    }
}

//! The versions of memory, and what is known to be in each.
//!
//! Memory is treated as one variable in SSA form. Each write makes a new version, and so does each
//! block on the writes' iterated dominance frontier. An access looks back through the writes that
//! cannot touch its bytes, to the version that last may have. Two loads of one place that find the
//! same version are equal, even with branches and loops between them.

use hashbrown::HashMap;
use ssa_opt_analysis::{Aliases, Extent};
use ssa_opt_dom::{DomTree, Frontiers};
use ssa_opt_ir::{Block, Cfg, Const, Editor, Effect, Function, Inst, Op, Table, Type, Value};

use super::Available;

/// How many writes an access looks back through.
const MOST_SKIPPED: usize = 32;

/// What made a version of memory.
#[derive(Clone, Copy)]
enum Version {
    /// Anything may have changed, as where versions meet.
    Unknown,
    /// An instruction that may have written anything that is not private.
    Clobbered {
        before: u32,
    },
    Written(Write),
}

/// A write of one stretch of memory.
#[derive(Clone, Copy)]
struct Write {
    inst: Inst,
    extent: Extent,
    before: u32,
}

pub(super) struct Memory<'a> {
    dominators: &'a DomTree<Block>,
    aliases: &'a Aliases,
    versions: Vec<Version>,
    pub version: u32,
    /// Nothing can have read the versions after this one.
    last_read: u32,
    /// By anchor, offset, type and version.
    contents: HashMap<(Value, i64, Type, u32), Available>,
}

/// The blocks where different versions of memory meet.
pub(super) fn merges(func: &Function, cfg: &Cfg) -> Table<Block, bool> {
    let writes = |&block: &Block| {
        func.insts(block).iter().rev().any(|&inst| func.effect(inst) == Effect::Write)
    };
    let mut merges = func.block_table(false);
    if func.blocks().len() > 1 {
        let writers = cfg.dominators().preorder().iter().copied().filter(writes);
        let joins = Frontiers::new(cfg, cfg.dominators()).iterated(writers);
        joins.iter().for_each(|join| merges[join.node] = true);
    }
    merges
}

impl<'a> Memory<'a> {
    pub fn new(dominators: &'a DomTree<Block>, aliases: &'a Aliases) -> Self {
        Self {
            dominators,
            aliases,
            versions: vec![Version::Unknown],
            version: 0,
            last_read: 0,
            contents: HashMap::new(),
        }
    }

    /// Starts a block, in which memory is at `version`, or else at a new one.
    pub fn enter(&mut self, version: Option<u32>) {
        match version {
            Some(version) => self.version = version,
            None => self.add_version(Version::Unknown),
        }
        self.note_read();
    }

    pub fn note_read(&mut self) {
        self.last_read = self.versions.len() as u32 - 1;
    }

    fn add_version(&mut self, version: Version) {
        self.versions.push(version);
        self.version = self.versions.len() as u32 - 1;
    }

    /// The last version that may have changed `extent`.
    fn last_change(&self, extent: &Extent) -> u32 {
        let mut version = self.version;
        for _ in 0..MOST_SKIPPED {
            match &self.versions[version as usize] {
                Version::Written(write) if !write.extent.may_overlap(extent) => {
                    version = write.before
                }
                &Version::Clobbered { before } if extent.is_private => version = before,
                _ => break,
            }
        }
        version
    }

    /// The write that made `version`, if it wrote all of `extent`.
    fn covering_write(&self, version: u32, extent: &Extent) -> Option<Write> {
        self.write_of(version).filter(|write| write.extent.covers(extent))
    }

    fn write_of(&self, version: u32) -> Option<Write> {
        if let Version::Written(write) = self.versions[version as usize] {
            Some(write)
        } else {
            None
        }
    }

    /// Replaces the load `inst` by what its memory is known to hold. Returns whether it could.
    pub fn load(&mut self, editor: &mut Editor, inst: Inst, result: Value, block: Block) -> bool {
        let extent = self.aliases.accessed(editor, inst).expect("it is a plain load");
        let (version, ty) = (self.last_change(&extent), editor.ty(result));
        let key = (extent.place.anchor, extent.place.offset, ty, version);
        match self.contents.get(&key).filter(|known| self.dominators.dominates(known.block, block))
        {
            Some(known) if editor.op(known.inst) == Op::Load => editor.merge(known.inst, inst),
            known => {
                let cleared = || {
                    self.covering_write(version, &extent).filter(|write| clears(editor, write.inst))
                };
                let value = match known {
                    Some(known) => known.value,
                    None if ty.bits().is_some_and(|bits| bits % 8 == 0) && cleared().is_some() => {
                        editor.literal(ty, Const::Bits(0))
                    }
                    None if ty == Type::PTR && cleared().is_some() => {
                        editor.literal(ty, Const::Null)
                    }
                    None => {
                        self.contents.insert(key, Available { value: result, block, inst });
                        self.note_read();
                        return false;
                    }
                };
                editor.replace(result, value);
                editor.remove(inst);
            }
        }
        true
    }

    /// Removes the store `inst` if memory holds its value already, or else an earlier one that it
    /// overwrites unseen. Returns whether it removed either.
    pub fn store(&mut self, editor: &mut Editor, inst: Inst, block: Block) -> bool {
        let extent = self.aliases.accessed(editor, inst).expect("it is a plain store");
        let (value, version) = (editor.args(inst)[1], self.last_change(&extent));
        let key = |version| (extent.place.anchor, extent.place.offset, editor.ty(value), version);
        let (old_key, new_key) = (key(version), key(self.versions.len() as u32));
        if self.contents.get(&old_key).is_some_and(|there| {
            there.value == value
                && self.dominators.dominates(there.block, block)
                && editor.access_same_type(there.inst, inst)
        }) {
            editor.remove(inst);
            return true;
        }
        let overwritten = self.write_of(version).filter(|old| {
            version > self.last_read
                && editor.op(old.inst) == Op::Store
                && extent.covers(&old.extent)
                && editor.can_duplicate(old.inst)
        });
        self.add_version(Version::Written(Write { inst, extent, before: self.version }));
        self.contents.insert(new_key, Available { value, block, inst });
        overwritten.map(|old| editor.remove(old.inst)).is_some()
    }

    /// Deals with any other instruction that may write. If it copies what has just been copied, it
    /// copies the original instead, and this returns true.
    pub fn write(&mut self, editor: &mut Editor, inst: Inst) -> bool {
        let extent = self.aliases.accessed(editor, inst);
        let earlier = extent.and_then(|to| self.earlier_copy(editor, inst, &to));
        let before = self.version;
        self.add_version(match extent {
            Some(extent) => Version::Written(Write { inst, extent, before }),
            None if editor.is_volatile_or_atomic(inst) || editor.is_reentered() => Version::Unknown,
            None => Version::Clobbered { before },
        });
        if !editor.is_lifetime_marker(inst) {
            self.note_read();
        }
        earlier.map(|earlier| editor.copy_from_source_of(inst, earlier)).is_some()
    }

    /// The copy that has made what `copy` reads, if its source is still as it was, and apart from `to`.
    fn earlier_copy(&self, func: &Function, copy: Inst, to: &Extent) -> Option<Inst> {
        let source =
            |copy| Some(self.aliases.extent(func, func.copied_from(copy)?, Some(to.size? as u64)));
        let from = source(copy)?;
        let version = self.last_change(&from);
        let earlier = self
            .covering_write(version, &from)
            .filter(|write| write.extent.place.offset == from.place.offset)?;
        let original = source(earlier.inst)?;
        let is_alike = func.ty(func.copied_from(earlier.inst)?) == func.ty(func.copied_from(copy)?);
        (is_alike && self.last_change(&original) < version && !original.may_overlap(to))
            .then_some(earlier.inst)
    }
}

/// Whether `inst` fills memory with zeros.
fn clears(func: &Function, inst: Inst) -> bool {
    func.copies_or_fills(inst)
        && func.copied_from(inst).is_none()
        && func.bits(func.args(inst)[2]) == Some(0)
}

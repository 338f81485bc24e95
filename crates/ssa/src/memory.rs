//! Memory in SSA form (Novillo, "Memory SSA: a unified approach for sparsely representing memory
//! operations", 2007).
//!
//! All of memory is one more variable. An instruction that may write assigns it, one that may read uses
//! it, and [`convert`] places its phis and renames it as it would any other. So each access names the
//! version of memory that it sees, and the way back to an earlier version is past just the writes between.

use std::ops::Range;
use std::sync::Arc;

use ssa_opt_ir::{Block, Cfg, Effect, Function, Inst, Table};

use crate::{Accesses, Phi, Placement, Program, Scope, convert};

/// One state of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemoryVersion(u32);

impl MemoryVersion {
    const AT_ENTRY: Self = Self(0);

    /// Its number, which is less than [`MemorySsa::version_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What makes a [`MemoryVersion`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryDefinition {
    /// It is memory as the function finds it.
    Entry,
    /// Versions meet at the start of this block: those that its predecessors [end with](MemorySsa::at_end).
    Phi(Block),
    /// This instruction may change the version [before](MemorySsa::before) it.
    Write(Inst),
}

/// The versions of memory in a function, as it was when they were found.
///
/// ```
/// use ssa_opt_ssa::{MemoryDefinition, MemorySsa, construct};
///
/// let mut module = ssa_opt_ir::parse("func @f(p: ptr<i64>) {\n store p, 1\n x = load p\n}")?;
/// let func = &mut module.functions_mut()[0];
/// construct(func, Default::default());
/// let memory = MemorySsa::new(func);
/// let &[store, load, ..] = memory.accesses(func.entry()) else { panic!() };
/// assert_eq!(memory.definition(memory.before(load)), MemoryDefinition::Write(store));
/// # Ok::<(), ssa_opt_ir::Error>(())
/// ```
#[derive(Debug)]
pub struct MemorySsa {
    cfg: Arc<Cfg>,
    definitions: Vec<MemoryDefinition>,
    /// Block by block.
    accesses: Vec<Inst>,
    blocks: Table<Block, BlockMemory>,
    /// The versions before and after each access.
    around: Table<Inst, [MemoryVersion; 2]>,
}

#[derive(Clone, Debug)]
struct BlockMemory {
    accesses: Range<u32>,
    phi: Option<MemoryVersion>,
    start: MemoryVersion,
    end: MemoryVersion,
}

impl MemorySsa {
    /// # Panics
    ///
    /// If anything branches to the entry of `func`, as nothing does in SSA form.
    pub fn new(func: &Function) -> Self {
        let (cfg, first) = (func.cfg(), MemoryVersion::AT_ENTRY);
        let memory = Self {
            cfg: Arc::clone(&cfg),
            definitions: vec![MemoryDefinition::Entry],
            accesses: Vec::new(),
            blocks: func.block_table(BlockMemory {
                accesses: 0..0,
                phi: None,
                start: first,
                end: first,
            }),
            around: func.inst_table([first; 2]),
        };
        let mut builder = Builder { func, memory };
        convert(&mut builder, &cfg, cfg.dominators(), Placement::Minimal);
        builder.memory
    }

    /// More than the index of any version.
    pub fn version_count(&self) -> usize {
        self.definitions.len()
    }

    /// What makes `version`.
    pub fn definition(&self, version: MemoryVersion) -> MemoryDefinition {
        self.definitions[version.index()]
    }

    /// The instructions of `block` that may read or write memory, or that may not return, in order.
    pub fn accesses(&self, block: Block) -> &[Inst] {
        let Range { start, end } = self.blocks[block].accesses;
        &self.accesses[start as usize..end as usize]
    }

    /// The version that `access` sees.
    pub fn before(&self, access: Inst) -> MemoryVersion {
        self.around[access][0]
    }

    /// The version that `access` leaves. It is a new one if `access` may write.
    pub fn after(&self, access: Inst) -> MemoryVersion {
        self.around[access][1]
    }

    /// The version after the phis of `block`.
    pub fn at_start(&self, block: Block) -> MemoryVersion {
        self.blocks[block].start
    }

    /// The version after the terminator of `block`.
    pub fn at_end(&self, block: Block) -> MemoryVersion {
        self.blocks[block].end
    }

    /// The reachable predecessors of `block`, each with the version that it brings.
    pub fn incoming(&self, block: Block) -> impl Iterator<Item = (Block, MemoryVersion)> {
        let preds = self.cfg.predecessors(block).iter().copied();
        preds
            .filter(|&pred| self.cfg.dominators().is_reachable(pred))
            .map(|pred| (pred, self.at_end(pred)))
    }

    fn define(&mut self, definition: MemoryDefinition) -> MemoryVersion {
        self.definitions.push(definition);
        MemoryVersion(self.definitions.len() as u32 - 1)
    }
}

/// The function as a program with one variable.
struct Builder<'a> {
    func: &'a Function<'a>,
    memory: MemorySsa,
}

const MEMORY: usize = 0;

impl Program for Builder<'_> {
    type Block = Block;
    type Value = MemoryVersion;

    fn variable_count(&self) -> usize {
        1
    }

    fn scan_block(&mut self, block: Block, accesses: &mut Accesses) {
        let list = &mut self.memory.accesses;
        let start = list.len() as u32;
        for &inst in self.func.insts(block) {
            match self.func.effect(inst) {
                Effect::Write => accesses.write(MEMORY),
                Effect::Read | Effect::Observe => {}
                _ => continue,
            }
            list.push(inst);
        }
        self.memory.blocks[block].accesses = start..list.len() as u32;
    }

    fn insert_phis(&mut self, phis: &[Phi<Block>]) {
        for &Phi { block, .. } in phis {
            self.memory.blocks[block].phi = Some(self.memory.define(MemoryDefinition::Phi(block)));
        }
    }

    fn rename_block(&mut self, block: Block, scope: &mut Scope<MemoryVersion>) {
        let memory = &mut self.memory;
        let BlockMemory { accesses, phi, .. } = memory.blocks[block].clone();
        let start = phi.or(scope.get(MEMORY)).unwrap_or(MemoryVersion::AT_ENTRY);
        let mut current = start;
        for index in accesses.clone() {
            let (inst, before) = (memory.accesses[index as usize], current);
            if self.func.effect(inst) == Effect::Write {
                current = memory.define(MemoryDefinition::Write(inst));
            }
            memory.around[inst] = [before, current];
        }
        scope.set(MEMORY, current);
        memory.blocks[block] = BlockMemory { accesses, phi, start, end: current };
    }
}

//! Copies blocks out of one function into another.

use hashbrown::HashMap;

use super::clone::Clones;
use crate::function::attachments::{Attachment, Attachments};
use crate::function::flags::{Flags, FunctionFlags};
use crate::function::make::Details;
use crate::function::names::Name;
use crate::function::{InstData, ValueKind};
use crate::module::metadata::Metadata;
use crate::semantics::facts::{Fate, Role};
use crate::{Block, Change, Const, Editor, Function, Inst, Op, Value};
use ssa_opt_text::Text;

/// What a function must be taken to do, once it has code from one that does.
const INHERITED: FunctionFlags = FunctionFlags::STRICT_FLOAT
    .union(FunctionFlags::REENTERED)
    .union(FunctionFlags::ODD_PADS)
    .union(FunctionFlags::WAS_DESTRUCTED)
    .union(FunctionFlags::TRAPPING_CONSTANTS)
    .union(FunctionFlags::NULL_IS_AN_ADDRESS);

/// Debug records cost nothing to inline, so a chain of calls could double them at each level. A copy
/// gets none if there are more than so many, plus so many for each instruction.
const MOST_RECORDS: (usize, usize) = (256, 16);

impl Editor<'_, '_> {
    /// Copies `blocks` of `source`, another function of the same module that is in SSA form, to
    /// follow `after` in the text. `inputs` pairs each value that they use but do not define, such as
    /// a parameter, with the value of this function that is to stand for it. Literals need no pair.
    ///
    /// Nothing leads to the copies until an edge is [redirected](Self::redirect), and a `return` is
    /// still a `return`. A debugger sees them as code inlined at `site`, an instruction of this
    /// function. This is only part of [inlining a call](Self::inline_call).
    ///
    /// # Panics
    ///
    /// If an edge leaves `blocks`, an input is missing, or the functions are of different modules.
    pub fn clone_blocks_from(
        &mut self,
        source: &Function,
        blocks: &[Block],
        inputs: &[(Value, Value)],
        site: Inst,
        after: Block,
    ) -> Clones {
        let mut import = Import::new(self.func, source, blocks, site);
        import.add_inputs(inputs.iter().copied());
        self.import_blocks(&mut import, blocks, after);
        import.clones
    }

    /// Returns the copies, in order.
    pub(super) fn import_blocks(
        &mut self,
        import: &mut Import,
        blocks: &[Block],
        after: Block,
    ) -> Vec<Block> {
        import.clones.blocks = self.add_clones(blocks, after).blocks;
        let (copies, mut body) =
            (Vec::from_iter(blocks.iter().map(|block| import.clones.blocks[block])), Vec::new());
        for (&block, &copy) in blocks.iter().zip(&copies) {
            import.body(self.func, block, &mut body);
            self.func[copy].name =
                self.func.import_name(import.source, import.source[block].name).invented();
            self.fill_clone(copy, &body);
        }
        for &copy in &copies {
            (0..self.phis(copy).len())
                .for_each(|index| self.index_phi(copy, self.insts(copy)[index]));
        }
        copies
    }
}

/// Where a debugger is to think that the copies are.
#[derive(Clone, Copy)]
enum Place {
    /// Neither function has debug info.
    NoDebugInfo,
    /// Only the source has it.
    Nowhere,
    /// The source has none, so all its code is at the call's location.
    At(Metadata),
    /// In a frame of their own, under the call's.
    Under { location: Metadata, site: Metadata },
}

impl Place {
    fn of(func: &Function, source: &Function, site: Inst) -> Self {
        let has_debug_info = |func: &Function| func.flags.contains(FunctionFlags::DEBUG_INFO);
        // In a function with debug info, every call to another such function needs a location.
        let anywhere =
            || func.context().dialect().filter(|_| has_debug_info(func))?.function_location(func);
        match (func.metadata(site, Role::Location).or_else(anywhere), has_debug_info(source)) {
            (None, false) => Self::NoDebugInfo,
            (None, true) => Self::Nowhere,
            (Some(location), false) => Self::At(location),
            (Some(location), true) => {
                Self::Under { location, site: func.context().add_call_site(location) }
            }
        }
    }
}

/// One copy of some blocks, in the making.
pub(super) struct Import<'a, 's> {
    source: &'a Function<'s>,
    clones: Clones,
    place: Place,
    keeps_records: bool,
    /// The offset in the input at which errors about the copies are reported.
    position: u32,
    /// What stands for each location and each loop's metadata.
    nodes: HashMap<Metadata, Metadata>,
    // Scratch space for the instruction in hand.
    args: Vec<Value>,
    targets: Vec<Block>,
    pieces: Vec<Text>,
}

impl<'a, 's> Import<'a, 's> {
    /// Makes a value of `func` for each that `blocks` define.
    pub fn new(
        func: &mut Function,
        source: &'a Function<'s>,
        blocks: &[Block],
        site: Inst,
    ) -> Self {
        let is_shared = std::ptr::addr_eq(source.context(), func.context());
        assert!(is_shared, "types and metadata mean nothing in another module");
        func.flags |= source.flags & INHERITED;

        let count: usize = blocks.iter().map(|&block| source.insts(block).len()).sum();
        let (mut values, mut records) = (HashMap::with_capacity(count + count / 2 + 4), 0);
        for (_, data, _) in blocks.iter().flat_map(|&block| source.code(block)) {
            records += usize::from(data.op.is_debug());
            if let Some(old) = data.result.expand() {
                let name = func.import_name(source, source[old].name).invented();
                values.insert(old, func.add_value(source.ty(old), ValueKind::Register, name));
            }
        }
        let (size, place) = (count - records, Place::of(func, source, site));
        func.inlining_work =
            func.inlining_work.saturating_add(size).saturating_add(source.inlining_work);
        Self {
            source,
            clones: Clones { blocks: HashMap::new(), values },
            place,
            keeps_records: matches!(place, Place::Under { .. })
                && records <= MOST_RECORDS.0 + MOST_RECORDS.1 * size,
            position: func[site].position,
            nodes: HashMap::new(),
            args: Vec::new(),
            targets: Vec::new(),
            pieces: Vec::new(),
        }
    }

    /// Pairs values that the blocks use but do not define with those that are to stand for them.
    pub fn add_inputs(&mut self, inputs: impl IntoIterator<Item = (Value, Value)>) {
        self.clones.values.extend(inputs);
    }

    pub fn value(&self, original: Value) -> Value {
        self.clones.values[&original]
    }

    /// Fills `body` with copies of the instructions of `block`.
    pub fn body(&mut self, func: &mut Function, block: Block, body: &mut Vec<Inst>) {
        body.clear();
        for &inst in self.source.insts(block) {
            if self.keeps_records || !self.source.is_debug_record(inst) {
                body.extend(self.instruction(func, inst));
            }
        }
    }

    /// A copy of `inst`, with all that its function owns made anew. A debug record may have none.
    fn instruction(&mut self, func: &mut Function, inst: Inst) -> Option<Inst> {
        let source = self.source;
        let InstData { op, mut flags, align, .. } = source[inst];
        if op != Op::Jump {
            flags -= Flags::IMPLICIT;
        }
        self.operands(func, inst);
        let attachments = self.attachments(func, inst);
        let details = Details { flags, position: self.position, align, attachments };
        let result = source.result(inst).map(|old| self.clones.values[&old]);
        let copy = func.add_detailed_inst(op, result, &self.args, &self.targets, details);

        let Some(dialect) = source.context().dialect().filter(|_| source[inst].has_template())
        else {
            return Some(copy);
        };
        self.pieces.clear();
        self.pieces.extend(
            source.template(inst).iter().map(|&piece| func.texts.import(&source.texts, piece)),
        );
        func.set_template(copy, &self.pieces);
        func.forget_stack_claim(copy);
        if op.is_debug() {
            let location =
                dialect.detach_record(func, copy, source.metadata(inst, Role::Location))?;
            func.set_metadata(copy, Role::Location, self.relocate(location, Role::Location));
        }
        Some(copy)
    }

    fn operands(&mut self, func: &mut Function, inst: Inst) {
        let Self { source, clones, args, targets, .. } = self;
        args.clear();
        targets.clear();
        if source.op(inst) == Op::Phi {
            for (pred, value) in source.incoming(inst) {
                args.extend(clones.block(pred).map(|_| value));
                targets.extend(clones.block(pred));
            }
        } else {
            let copy = |&to| clones.block(to).expect("no edge leaves the cloned blocks");
            args.extend(source.args(inst));
            targets.extend(source.targets(inst).iter().map(copy));
        }
        for arg in args {
            *arg = match clones.value(*arg) {
                Some(copy) => copy,
                // A record may name a value whose definition is gone.
                None if source.is_debug_record(inst) && !source.is_const(*arg) => {
                    func.intern(source.ty(*arg), Const::Undef)
                }
                None => *clones.values.entry(*arg).or_insert(func.import_literal(source, *arg)),
            };
        }
    }

    fn attachments(&mut self, func: &mut Function, inst: Inst) -> Attachments {
        let (source, mut list) = (self.source, Attachments::default());
        let needs_location = match (self.place, source.op(inst)) {
            (Place::At(_), op) => !op.is_stack_slot(),
            (_, Op::Call { .. }) => source.metadata(inst, Role::Location).is_none(),
            _ => false,
        };
        if let (true, Place::At(node) | Place::Under { location: node, .. }) =
            (needs_location, self.place)
        {
            func.push_attachment(&mut list, Attachment { role: Role::Location, kind: 0, node });
        }
        for &old in source.attached(&source[inst]).iter().take(Attachments::MOST - 1) {
            let node = match old.role.fate(Change::Inlined) {
                Fate::Keep => Some(old.node),
                Fate::UnderCall => self.relocate(old.node, old.role),
                _ => None,
            };
            if let Some(node) = node {
                func.push_attachment(&mut list, Attachment { node, ..old });
            }
        }
        list
    }

    /// What stands for a location, or for a loop's metadata, which may hold locations.
    fn relocate(&mut self, node: Metadata, role: Role) -> Option<Metadata> {
        match self.place {
            Place::NoDebugInfo | Place::At(_) => (role == Role::Loop).then_some(node),
            Place::Nowhere => None,
            Place::Under { site, .. } => {
                let context = self.source.context();
                Some(*self.nodes.entry(node).or_insert_with(|| context.add_inlined(node, site)))
            }
        }
    }
}

impl Function<'_> {
    fn import_literal(&mut self, source: &Function, literal: Value) -> Value {
        let constant = match source.constant(literal).expect("every input has a pair") {
            Const::Symbol { name, offset } => {
                Const::Symbol { name: self.texts.import(&source.texts, name), offset }
            }
            Const::Foreign(text) => Const::Foreign(self.texts.import(&source.texts, text)),
            plain => plain,
        };
        let copy = self.intern(source.ty(literal), constant);
        if self[copy].name.stem.is_empty() {
            self[copy].name = self.import_name(source, source[literal].name);
        }
        copy
    }

    fn import_name(&mut self, source: &Function, name: Name) -> Name {
        Name { stem: self.texts.import(&source.texts, name.stem), ..name }
    }
}

//! The text that rides along with foreign types and instructions, so that a writer can give
//! back what no pass understands.

use std::hash::BuildHasher;

use cranelift_entity::{EntityRef, entity_impl};
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::flags::Flags;
use crate::function::InstData;
use crate::text::Text;
use crate::{Function, Inst, Type};

/// The index of an instruction's first piece of text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Template(u32);
entity_impl!(Template, "template");

#[derive(Clone, Debug, Default)]
pub(crate) struct ForeignTypes {
    /// Index 0 is the unknown type, so spelling `i` belongs to index `i + 1`.
    spellings: Vec<Text>,
    index: HashTable<(u64, Type)>,
    hasher: DefaultHashBuilder,
}

#[doc(hidden)]
impl Function<'_> {
    /// The foreign type that is spelled `text`.
    pub fn intern_type(&mut self, text: Text, is_pointer: bool) -> Type {
        let ForeignTypes { spellings, index, hasher } = &mut self.foreign_types;
        let bytes = self.texts.bytes(text);
        let hash = hasher.hash_one(bytes);
        let same =
            |(_, ty): &(u64, Type)| self.texts.bytes(spellings[ty.foreign_index() - 1]) == bytes;
        if let Some(&(_, ty)) = index.find(hash, same) {
            return ty;
        }
        spellings.push(text);
        let ty = Type::foreign(spellings.len(), is_pointer);
        index.insert_unique(hash, (hash, ty), |&(hash, _)| hash);
        ty
    }

    /// How a foreign type is spelled, if the source has said.
    pub fn type_spelling(&self, ty: Type) -> Option<&str> {
        let known = ty.is_foreign() && !ty.is_unknown();
        known.then(|| self.text(self.foreign_types.spellings[ty.foreign_index() - 1]))
    }

    /// Whether memory can hold a value of type `ty`.
    pub fn can_store(&self, ty: Type) -> bool {
        self.type_spelling(ty)
            .is_none_or(|text| !text.contains("x86_amx") && !text.contains("target("))
    }

    /// The type for a message, whether or not it is foreign.
    pub fn type_name(&self, ty: Type) -> String {
        match self.type_spelling(ty) {
            Some(spelling) => spelling.to_owned(),
            None if ty == Type::UNKNOWN_POINTER => Type::PTR.to_string(),
            None => ty.to_string(),
        }
    }

    /// Makes room for so many pieces of templates.
    pub fn reserve_pieces(&mut self, count: usize) {
        self.pieces.reserve(count);
    }

    /// Records the text around the operands, and then the targets, of `inst`.
    #[inline(always)]
    pub fn set_template(&mut self, inst: Inst, pieces: &[Text]) {
        debug_assert_eq!(pieces.len(), self.args(inst).len() + self.targets(inst).len() + 1);
        self.insts[inst].template = Template::new(self.pieces.len()).into();
        crate::lists::append(&mut self.pieces, pieces);
    }

    /// The text around the operands and targets of `inst`; empty if it has none.
    #[inline]
    pub fn template(&self, inst: Inst) -> &[Text] {
        self.pieces(&self.insts[inst])
    }

    /// The same, from the instruction's data.
    #[inline(always)]
    pub fn pieces(&self, data: &InstData) -> &[Text] {
        let Some(first) = data.template.expand() else { return &[] };
        let holes = data.args.range().len() + data.targets.range().len();
        &self.pieces[first.index()..first.index() + holes + 1]
    }

    /// Whether two instructions have the same text around their operands.
    pub fn same_template(&self, a: Inst, b: Inst) -> bool {
        let (a, b) = (self.template(a), self.template(b));
        a.len() == b.len()
            && a.iter().zip(b).all(|(&a, &b)| a == b || self.bytes(a) == self.bytes(b))
    }

    /// The annotation of `inst` that starts with the word `kind`, less that word.
    pub fn annotation(&self, inst: Inst, kind: &str) -> Option<&str> {
        let mut all = items(
            Some(self.insts[inst].annotations)
                .filter(|text| !text.is_empty())
                .map(|text| self.text(text))?,
        );
        all.find(|item| kind_of(item) == kind).map(|item| item[kind.len()..].trim_start())
    }

    /// Keeps the annotations for which `keep`, given the kind and the whole item, says yes.
    pub fn retain_annotations(&mut self, inst: Inst, keep: impl Fn(&str, &str) -> bool) {
        if self.insts[inst].annotations.is_empty() {
            return;
        }
        let all = self.text(self.insts[inst].annotations);
        let keep = |item: &&str| keep(kind_of(item), item);
        if !items(all).all(|item| keep(&item)) {
            let kept: String = items(all).filter(keep).flat_map(|item| [", ", item]).collect();
            self.insts[inst].annotations = self.add_text(&kept);
        }
    }

    /// Gives `to` the annotation of `from` that starts with the word `kind`, unless it has its own.
    pub fn copy_annotation(&mut self, from: Inst, to: Inst, kind: &str) {
        if let Some(value) = self.annotation(from, kind)
            && self.annotation(to, kind).is_none()
        {
            let all = format!("{}, {kind} {value}", self.text(self.insts[to].annotations));
            self.insts[to].annotations = self.add_text(&all);
        }
    }

    /// Drops what described the old operation of `inst`, and keeps where it stands in the source.
    pub fn keep_location_only(&mut self, inst: Inst) {
        self.retain_annotations(inst, |kind, _| matches!(kind, "!dbg" | "!llvm.loop"));
    }

    /// Drops the source line of an instruction that has moved, which would mislead a debugger.
    /// A call must keep its line.
    pub fn forget_line(&mut self, inst: Inst) {
        if !matches!(self.op(inst), crate::Op::Call { .. }) {
            self.retain_annotations(inst, |kind, _| kind != "!dbg");
        }
    }

    /// Prepares `inst` to run under other conditions, where its metadata may not hold.
    pub fn forget_context(&mut self, inst: Inst) {
        self.retain_annotations(inst, |kind, _| !kind.starts_with('!') || kind == "!dbg");
        self.forget_line(inst);
    }

    /// Lets `keep` stand for its twin `gone` too: it promises only what both did.
    pub fn merge_promises(&mut self, keep: Inst, gone: Inst) {
        let broken = Flags::PROMISES - self.insts[gone].flags;
        self.insts[keep].flags -= broken;
        let (ours, theirs) = (self.insts[keep].annotations, self.insts[gone].annotations);
        let is_promise = |kind: &str| kind.starts_with('!') && kind != "!dbg";
        if self.bytes(ours).contains(&b'!')
            && items(self.text(ours)).any(|item| is_promise(kind_of(item)))
        {
            let theirs = self.text(theirs).to_owned();
            let shared = |item: &str| items(&theirs).any(|other| other == item);
            self.retain_annotations(keep, |kind, item| !is_promise(kind) || shared(item));
        }
    }
}

fn kind_of(item: &str) -> &str {
    item.split(|c: char| c.is_ascii_whitespace()).next().unwrap_or(item)
}

/// Splits annotations at the commas that are outside brackets and quotes.
fn items(annotations: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted) = (0usize, false);
    let separator = move |c| {
        match c {
            '"' => quoted = !quoted,
            '(' | '{' | '[' if !quoted => depth += 1,
            ')' | '}' | ']' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0 && !quoted
    };
    annotations.split(separator).map(str::trim).filter(|item| !item.is_empty())
}

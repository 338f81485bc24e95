//! Names of values and blocks. Passes only suggest names; [`Names`] makes them distinct.

use std::borrow::Cow;
use std::fmt::Write;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet, HashTable};

use crate::function::entities::Table;
use crate::function::flags::FunctionFlags;
use crate::{Block, Function, Value};
use ssa_opt_text::Text;

/// A name as `stem` or `stem.version`, so that SSA versions need no strings of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct Name {
    pub stem: Text,
    /// 0 for none.
    pub version: u32,
    pub spelling: Spelling,
}

/// Where a name comes from, which decides how LLVM output writes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub enum Spelling {
    /// Made up by a pass, if there is a stem at all. It gives way to the program's own names.
    #[default]
    Invented,
    /// The program's own, and an identifier in its format.
    Plain,
    /// The program's own, and in need of quotes.
    Quoted,
    /// LLVM's numbering. The stem serves reports only.
    Numbered,
}

impl Name {
    #[inline]
    pub fn plain(stem: Text) -> Self {
        Self { stem, version: 0, spelling: Spelling::Plain }
    }

    /// The same name, as a suggestion only.
    pub fn invented(self) -> Self {
        Self { spelling: Spelling::Invented, ..self }
    }
}

/// A distinct name for each value and each block that a function mentions.
#[derive(Debug)]
pub struct Names {
    buffer: String,
    values: Table<Value, Text>,
    blocks: Table<Block, Text>,
}

impl Names {
    /// Names everything in `func`. What has a name keeps it, unless two things share one.
    pub fn new(func: &Function) -> Self {
        Self::restricted(func, |name| Cow::Borrowed(name))
    }

    /// Like [`new`](Self::new), for a format that cannot spell every name.
    #[doc(hidden)]
    pub fn restricted(func: &Function, legalise: fn(&str) -> Cow<str>) -> Self {
        let mut seen = func.value_table(false);
        let results = func.all_insts().filter_map(|inst| func.result(inst));
        let operands = func.all_insts().flat_map(|inst| func.args(inst)).copied();
        let values: Vec<_> = (func.params().iter().copied().chain(results).chain(operands))
            .filter(|&value| !func.is_const(value) && !std::mem::replace(&mut seen[value], true))
            .map(|value| (value, func[value].name, "t"))
            .collect();
        let blocks: Vec<_> = (func.blocks().iter())
            .map(|&block| {
                (block, func[block].name, if block == func.entry() { "entry" } else { "b" })
            })
            .collect();

        let mut names = Self {
            buffer: String::new(),
            values: func.value_table(Text::EMPTY),
            blocks: func.block_table(Text::EMPTY),
        };
        Namespace::new(func, legalise, &mut names.buffer).assign(&values, &mut names.values);
        Namespace::new(func, legalise, &mut names.buffer).assign(&blocks, &mut names.blocks);
        names
    }

    /// The name of `value`; empty for a constant.
    pub fn value(&self, value: Value) -> &str {
        &self.buffer[self.values[value].range()]
    }

    /// The name of `block`.
    pub fn block(&self, block: Block) -> &str {
        &self.buffer[self.blocks[block].range()]
    }
}

/// The names of values, or those of blocks, while they are being chosen.
struct Namespace<'a> {
    func: &'a Function<'a>,
    legalise: fn(&str) -> Cow<str>,
    buffer: &'a mut String,
    taken: HashTable<Text>,
    hasher: DefaultHashBuilder,
}

impl<'a> Namespace<'a> {
    fn new(func: &'a Function, legalise: fn(&str) -> Cow<str>, buffer: &'a mut String) -> Self {
        Self { func, legalise, buffer, taken: HashTable::new(), hasher: Default::default() }
    }

    /// Names each `(id, wanted name, stem if it has none)`.
    fn assign<K: cranelift_entity::EntityRef>(
        mut self,
        wanted: &[(K, Name, &'a str)],
        names: &mut Table<K, Text>,
    ) {
        self.taken = HashTable::with_capacity(wanted.len());
        let mut later = Vec::new();
        for &(id, name, fallback) in wanted {
            let stem = if name.stem.is_empty() { fallback } else { self.func.text(name.stem) };
            let legal = (self.legalise)(stem);
            let is_own = name.spelling != Spelling::Invented && legal == stem;
            match is_own.then(|| self.claim(stem, name.version)).flatten() {
                Some(text) => names[id] = text,
                None => later.push((id, legal, name.version)),
            }
        }
        let mut last_version = HashMap::new();
        for (id, stem, version) in later {
            names[id] = self.claim(&stem, version).unwrap_or_else(|| {
                let version = last_version.entry(stem.clone()).or_insert(0);
                loop {
                    *version += 1;
                    if let Some(text) = self.claim(&stem, *version) {
                        break text;
                    }
                }
            });
        }
    }

    fn claim(&mut self, stem: &str, version: u32) -> Option<Text> {
        let start = self.buffer.len();
        self.buffer.push_str(stem);
        if version != 0 {
            let _ = write!(self.buffer, ".{version}");
        }
        let text = Text::span(start, self.buffer.len());
        let spelled = |text: &Text| &self.buffer[text.range()];
        let hash = |text: &Text| self.hasher.hash_one(spelled(text));
        if self.taken.find(hash(&text), |other| spelled(other) == spelled(&text)).is_some() {
            self.buffer.truncate(start);
            return None;
        }
        self.taken.insert_unique(hash(&text), text, hash);
        Some(text)
    }
}

/// The names that values, or blocks, have had, and the last version that was made up for each stem.
struct Settling {
    taken: HashSet<String>,
    versions: HashMap<String, u32>,
}

impl Settling {
    fn new(func: &Function, old: impl Iterator<Item = Name>) -> Self {
        Self { taken: old.map(|name| func.display(name)).collect(), versions: HashMap::new() }
    }

    fn settle(&mut self, func: &mut Function, mut name: Name, fallback: &str) -> Name {
        if matches!(name.spelling, Spelling::Plain | Spelling::Quoted) {
            self.taken.insert(func.display(name));
            return name;
        } else if name.stem.is_empty() {
            name.stem = func.add_text(fallback);
        }
        while !self.taken.insert(func.display(name)) {
            let last = self.versions.entry_ref(func.text(name.stem)).or_insert(0);
            *last += 1;
            name.version = *last;
        }
        Name { spelling: Spelling::Numbered, ..name }
    }
}

impl Function<'_> {
    /// If reports follow it, gives each new value and block that the output will number a name that nothing
    /// has had before. It keeps that name whatever later passes add or remove.
    #[doc(hidden)]
    pub fn settle_names(&mut self) {
        if self.flags.contains(FunctionFlags::EXPLAINED) {
            self.settle_values();
            self.settle_blocks();
            self.settled = [self.value_count(), self.block_count()];
        }
    }

    fn settle_values(&mut self) {
        let defined = self
            .params()
            .iter()
            .copied()
            .chain(self.all_insts().filter_map(|inst| self.result(inst)));
        let new: Vec<_> = defined.filter(|value| value.index() >= self.settled[0]).collect();
        if !new.is_empty() {
            let old = self.values().take(self.settled[0]).filter(|&value| !self.is_const(value));
            let mut settling = Settling::new(self, old.map(|value| self[value].name));
            let mut is_settled = self.value_table(false);
            for value in
                new.into_iter().filter(|&value| !std::mem::replace(&mut is_settled[value], true))
            {
                self[value].name = settling.settle(self, self[value].name, "t");
            }
        }
    }

    fn settle_blocks(&mut self) {
        let new: Vec<_> = self
            .blocks()
            .iter()
            .copied()
            .filter(|block| block.index() >= self.settled[1])
            .collect();
        if !new.is_empty() {
            let mut settling = Settling::new(
                self,
                self.blocks.values().take(self.settled[1]).map(|data| data.name),
            );
            new.into_iter()
                .for_each(|block| self[block].name = settling.settle(self, self[block].name, "b"));
        }
    }

    /// The name of a value or block for a message. Unlike [`Names`], it may not be distinct.
    #[doc(hidden)]
    pub fn display(&self, name: Name) -> String {
        match (self.text(name.stem), name.version) {
            ("", _) => "_".to_owned(),
            (stem, 0) => stem.to_owned(),
            (stem, version) => format!("{stem}.{version}"),
        }
    }
}

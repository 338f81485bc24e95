//! Finds a file's globals and types by name.
//!
//! A lookup should cost one miss in the cache, and filling the table is part of a run that threads
//! cannot share. So a short name is kept in its entry, and entries stay where the scan made them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::Text;

const KEY_SIZE: usize = 32;

/// A name in the one form that all its spellings share.
#[derive(Clone, Debug)]
pub enum Canonical {
    /// The source spells it in that form.
    Source(Text),
    Owned(Box<str>),
}

impl Canonical {
    pub fn get<'a>(&'a self, source: &'a str) -> &'a str {
        match self {
            Self::Source(text) => &source[text.range()],
            Self::Owned(name) => name,
        }
    }
}

pub trait Named {
    fn name(&self) -> &Canonical;
}

/// A short name, padded with zeros, and then its length; or a long name's hash, and all ones.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Key([u64; 4]);

impl Key {
    fn new(name: &[u8], hasher: &DefaultHashBuilder) -> Self {
        if name.len() >= KEY_SIZE {
            return Self([hasher.hash_one(name), 0, 0, u64::MAX]);
        }
        let mut padded = [0; KEY_SIZE];
        padded[..name.len()].copy_from_slice(name);
        Self::short(&padded, name.len())
    }

    /// The key of the first `len` of `bytes`.
    #[inline]
    fn short(bytes: &[u8; KEY_SIZE], len: usize) -> Self {
        static MASKS: [[u8; KEY_SIZE]; 2] = [[0xff; KEY_SIZE], [0; KEY_SIZE]];
        let mask = &MASKS.as_flattened()[KEY_SIZE - len..][..KEY_SIZE];
        let word = |index: usize| {
            u64::from_le_bytes(bytes.as_chunks().0[index])
                & u64::from_le_bytes(mask.as_chunks().0[index])
        };
        Self([word(0), word(1), word(2), word(3) | (len as u64) << 56])
    }

    /// The key of a short stretch of `source`, if that needs no copying.
    #[inline]
    fn in_place(source: &str, name: Text) -> Option<Self> {
        let (source, name) = (source.as_bytes(), name.range());
        let bytes = source.get(name.start..)?.first_chunk().filter(|_| name.len() < KEY_SIZE)?;
        Some(Self::short(bytes, name.len()))
    }

    #[inline]
    fn hash(self, hasher: &DefaultHashBuilder) -> u64 {
        hasher.hash_one(<(_, _, _, _)>::from(self.0))
    }
}

#[derive(Debug)]
pub struct Entry<T> {
    key: Key,
    pub item: T,
}

impl<T: Named> Entry<T> {
    /// `hasher` must be that of the table.
    pub fn new(item: T, source: &str, hasher: &DefaultHashBuilder) -> Self {
        let key = match *item.name() {
            Canonical::Source(text) => Key::in_place(source, text),
            Canonical::Owned(_) => None,
        };
        let key = key.unwrap_or_else(|| Key::new(item.name().get(source).as_bytes(), hasher));
        Self { key, item }
    }
}

/// Every method must be given the source that the names are from.
#[derive(Debug)]
pub struct NameTable<T> {
    /// The entries, as each call of `add` gave them.
    shelves: Vec<Vec<Entry<T>>>,
    /// A shelf, and a place on it.
    index: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T: Named> NameTable<T> {
    pub fn new(hasher: &DefaultHashBuilder, capacity: usize) -> Self {
        let index = HashTable::with_capacity(capacity);
        Self { shelves: Vec::new(), index, hasher: hasher.clone() }
    }

    /// Fails with the first item whose name is not new.
    pub fn add(&mut self, source: &str, entries: Vec<Entry<T>>) -> Result<(), &T> {
        let Self { shelves, index, hasher } = self;
        let shelf = shelves.len() as u32;
        shelves.push(entries);
        let at = |&(shelf, place): &(u32, u32)| &shelves[shelf as usize][place as usize];
        for (place, Entry { key, item }) in (0..).zip(&shelves[shelf as usize]) {
            let is_twin = |id: &_| {
                at(id).key == *key && at(id).item.name().get(source) == item.name().get(source)
            };
            if index.find(key.hash(hasher), is_twin).is_some() {
                return Err(item);
            }
            index.insert_unique(key.hash(hasher), (shelf, place), |id| at(id).key.hash(hasher));
        }
        Ok(())
    }

    /// The item whose [`Canonical`] name is `name`.
    pub fn get(&self, source: &str, name: &[u8]) -> Option<&T> {
        let is_wanted =
            |item: &T| name.len() < KEY_SIZE || item.name().get(source).as_bytes() == name;
        self.find(Key::new(name, &self.hasher), is_wanted)
    }

    /// The same, for a stretch of the source.
    pub fn get_spelled(&self, source: &str, name: Text) -> Option<&T> {
        match Key::in_place(source, name) {
            Some(key) => self.find(key, |_| true),
            None => self.get(source, source.as_bytes().get(name.range())?),
        }
    }

    #[inline]
    fn find(&self, key: Key, is_wanted: impl Fn(&T) -> bool) -> Option<&T> {
        let candidates = self.index.iter_hash(key.hash(&self.hasher));
        let mut entries =
            candidates.map(|&(shelf, place)| &self.shelves[shelf as usize][place as usize]);
        entries.find(|entry| entry.key == key && is_wanted(&entry.item)).map(|entry| &entry.item)
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.shelves.iter().flatten().map(|entry| &entry.item)
    }

    pub fn names<'a>(&'a self, source: &'a str) -> impl Iterator<Item = &'a str> {
        self.items().map(|item| item.name().get(source))
    }
}

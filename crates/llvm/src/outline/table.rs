//! Finds a file's globals and types by name.
//!
//! A lookup should cost one miss in the cache, and filling the table is part of a run that threads
//! cannot share. So a short name is kept in its entry, and entries stay where the scan made them.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use ssa_opt_ir::internal::{Spelling, Text};

use crate::syntax::Ident;

const KEY_SIZE: usize = 32;

pub(crate) trait Named {
    fn name(&self) -> Ident;
}

/// A short name, padded with zeros, and then its length; or a long name's hash, and all ones.
#[derive(Clone, Copy, Debug)]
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
    #[inline(always)]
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
    #[inline(always)]
    fn in_place(source: &str, name: Text) -> Option<Self> {
        let (source, name) = (source.as_bytes(), name.range());
        let bytes = source.get(name.start..)?.first_chunk().filter(|_| name.len() < KEY_SIZE)?;
        Some(Self::short(bytes, name.len()))
    }

    #[inline(always)]
    fn hash(self, hasher: &DefaultHashBuilder) -> u64 {
        hasher.hash_one(<(_, _, _, _)>::from(self.0))
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        let difference = |index: usize| self.0[index] ^ other.0[index];
        difference(0) | difference(1) | difference(2) | difference(3) == 0
    }
}

#[derive(Debug)]
pub(crate) struct Entry<T> {
    key: Key,
    pub item: T,
}

impl<T: Named> Entry<T> {
    /// `hasher` must be that of the table.
    pub fn new(item: T, source: &str, hasher: &DefaultHashBuilder) -> Self {
        let name = item.name();
        let key = Key::in_place(source, name.text).filter(|_| name.spelling != Spelling::Quoted);
        let key = key.unwrap_or_else(|| Key::new(name.key(source).as_bytes(), hasher));
        Self { key, item }
    }
}

#[derive(Debug)]
pub(crate) struct NameTable<'s, T> {
    source: &'s str,
    /// The entries of each stretch.
    shelves: Vec<Vec<Entry<T>>>,
    /// A shelf, and a place on it.
    index: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<'s, T: Named> NameTable<'s, T> {
    pub fn new(source: &'s str, hasher: &DefaultHashBuilder, capacity: usize) -> Self {
        let index = HashTable::with_capacity(capacity);
        Self { source, shelves: Vec::new(), index, hasher: hasher.clone() }
    }

    /// Fails with the first name that is not new.
    pub fn add(&mut self, entries: Vec<Entry<T>>) -> Result<(), Ident> {
        let Self { source, shelves, index, hasher } = self;
        let shelf = shelves.len() as u32;
        shelves.push(entries);
        let at = |&(shelf, place): &(u32, u32)| &shelves[shelf as usize][place as usize];
        for (place, Entry { key, item }) in (0..).zip(&shelves[shelf as usize]) {
            let is_twin = |id: &_| {
                at(id).key.equals(*key) && at(id).item.name().key(source) == item.name().key(source)
            };
            if index.find(key.hash(hasher), is_twin).is_some() {
                return Err(item.name());
            }
            index.insert_unique(key.hash(hasher), (shelf, place), |id| at(id).key.hash(hasher));
        }
        Ok(())
    }

    /// `name` is as [`Ident::key`] gives it.
    pub fn get(&self, name: &[u8]) -> Option<&T> {
        let key = Key::new(name, &self.hasher);
        self.find(key, |item| {
            name.len() < KEY_SIZE || item.name().key(self.source).as_bytes() == name
        })
    }

    /// The same, for a stretch of the source.
    #[inline(never)]
    pub fn get_spelled(&self, name: Text) -> Option<&T> {
        match Key::in_place(self.source, name) {
            Some(key) => self.find(key, |_| true),
            None => self.get(self.source.as_bytes().get(name.range())?),
        }
    }

    pub fn get_named(&self, name: Ident) -> Option<&T> {
        match name.spelling {
            Spelling::Quoted => self.get(name.key(self.source).as_bytes()),
            _ => self.get_spelled(name.text),
        }
    }

    #[inline(always)]
    fn find(&self, key: Key, is_wanted: impl Fn(&T) -> bool) -> Option<&T> {
        for &(shelf, place) in self.index.iter_hash(key.hash(&self.hasher)) {
            let entry = &self.shelves[shelf as usize][place as usize];
            if entry.key.equals(key) && is_wanted(&entry.item) {
                return Some(&entry.item);
            }
        }
        None
    }

    pub fn names(&self) -> Vec<Cow<'s, str>> {
        self.shelves.iter().flatten().map(|entry| entry.item.name().key(self.source)).collect()
    }
}

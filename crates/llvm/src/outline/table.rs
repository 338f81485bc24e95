//! A map from names, with all their text in one place. Names that were left scattered over a
//! large file would cost a miss in the cache for each lookup.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

#[derive(Debug)]
pub(crate) struct NameTable<T> {
    text: String,
    entries: HashTable<(Range<u32>, T)>,
    hasher: DefaultHashBuilder,
}

#[inline]
fn bytes<'a>(text: &'a str, name: &Range<u32>) -> &'a [u8] {
    &text.as_bytes()[name.start as usize..name.end as usize]
}

impl<T> NameTable<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        let (text, entries) =
            (String::with_capacity(16 * capacity), HashTable::with_capacity(capacity));
        Self { text, entries, hasher: DefaultHashBuilder::default() }
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<&T> {
        let same = |(other, _): &(_, T)| bytes(&self.text, other) == name;
        self.entries.find(self.hasher.hash_one(name), same).map(|(_, value)| value)
    }

    pub fn get_mut(&mut self, name: &[u8]) -> Option<&mut T> {
        let same = |(other, _): &(_, T)| bytes(&self.text, other) == name;
        self.entries.find_mut(self.hasher.hash_one(name), same).map(|(_, value)| value)
    }

    /// Returns whether the name was new. If not, nothing changes.
    pub fn insert(&mut self, name: &str, value: T) -> bool {
        let (start, is_new) = (self.text.len() as u32, self.get(name.as_bytes()).is_none());
        if is_new {
            self.text.push_str(name);
            let (entry, hash) =
                ((start..self.text.len() as u32, value), self.hasher.hash_one(name.as_bytes()));
            self.entries.insert_unique(hash, entry, |(name, _)| {
                self.hasher.hash_one(bytes(&self.text, name))
            });
        }
        is_new
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(name, _)| &self.text[name.start as usize..name.end as usize])
    }
}

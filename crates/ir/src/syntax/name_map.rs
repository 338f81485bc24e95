//! What the names in one function's text stand for.
//!
//! A reader looks up several names on each line. Nearly all have 16 bytes or fewer, and are
//! hashed and compared as two words, with no loop and no call.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use ssa_opt_text::Text;

use crate::Function;

const SHORT: usize = 16;

#[doc(hidden)]
#[derive(Debug)]
pub struct NameMap<T> {
    entries: HashTable<Entry<T>>,
    hasher: DefaultHashBuilder,
}

#[derive(Debug)]
struct Entry<T> {
    /// A short name's bytes, padded with zeros; a long name's hash.
    key: [u64; 2],
    name: Text,
    meaning: T,
}

impl<T> NameMap<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { entries: HashTable::with_capacity(capacity), hasher: DefaultHashBuilder::default() }
    }

    /// What `name` stands for. If it is new, `create` says.
    // Inlining avoids a call, and building the closure `create`, for every name that is read.
    #[inline(always)]
    pub fn entry<'s>(
        &mut self,
        func: &mut Function<'s>,
        name: Text,
        create: impl FnOnce(&mut Function<'s>) -> T,
    ) -> &mut T {
        let (key, len) = (self.key(func, name), name.range().len());
        let hash = |key: [u64; 2]| self.hasher.hash_one((key[0], key[1]));
        let same = |entry: &Entry<T>| {
            entry.key == key
                && entry.name.range().len() == len
                && (len <= SHORT || func.bytes(entry.name) == func.bytes(name))
        };
        match self.entries.find_entry(hash(key), same) {
            Ok(entry) => &mut entry.into_mut().meaning,
            Err(absent) => {
                let entry = Entry { key, name, meaning: create(func) };
                &mut absent
                    .into_table()
                    .insert_unique(hash(key), entry, |entry| hash(entry.key))
                    .into_mut()
                    .meaning
            }
        }
    }

    /// Each name and its meaning, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Text, &T)> + Clone {
        self.entries.iter().map(|entry| (entry.name, &entry.meaning))
    }

    fn key(&self, func: &Function, name: Text) -> [u64; 2] {
        let window =
            func.source().as_bytes().get(name.range().start..).and_then(<[u8]>::first_chunk);
        match (window, name.range().len()) {
            (Some(&bytes), len @ 1..=SHORT) => {
                halves(u128::from_le_bytes(bytes) & u128::MAX >> (8 * (SHORT - len)))
            }
            _ => self.rare_key(func.bytes(name)),
        }
    }

    fn rare_key(&self, name: &[u8]) -> [u64; 2] {
        let mut padded = [0; SHORT];
        match padded.get_mut(..name.len()) {
            Some(room) => room.copy_from_slice(name),
            None => return [self.hasher.hash_one(name), 0],
        }
        halves(u128::from_le_bytes(padded))
    }
}

fn halves(key: u128) -> [u64; 2] {
    [key as u64, (key >> 64) as u64]
}

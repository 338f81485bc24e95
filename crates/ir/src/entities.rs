//! The ids that index a function's arrays, and containers keyed by them.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use cranelift_entity::{EntityRef, entity_impl};

/// A constant, a parameter, a variable or an instruction's result, within one function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "value");

/// An instruction, within one function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Inst(u32);
entity_impl!(Inst, "inst");

/// A basic block, within one function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");

impl ssa_opt_dom::Node for Block {
    #[inline]
    fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
    #[inline]
    fn to_index(self) -> usize {
        self.0 as usize
    }
}

/// One entry for each id, allocated at once. Unlike a `SecondaryMap` it never grows by
/// itself, which keeps a branch out of every write.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Table<K, V>(Vec<V>, PhantomData<K>);

impl<K: EntityRef, V: Clone> Table<K, V> {
    pub fn new(len: usize, initial: V) -> Self {
        Self(vec![initial; len], PhantomData)
    }

    /// Makes room for the ids that were created since the table was.
    pub fn grow(&mut self, len: usize, initial: V) {
        self.0.resize(len, initial);
    }

    /// The entry, unless `key` is younger than the table.
    #[inline]
    pub fn get(&self, key: K) -> Option<&V> {
        self.0.get(key.index())
    }
}

impl<K: EntityRef, V> FromIterator<V> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = V>>(entries: I) -> Self {
        Self(entries.into_iter().collect(), PhantomData)
    }
}

impl<K: EntityRef, V> Index<K> for Table<K, V> {
    type Output = V;
    #[inline]
    fn index(&self, key: K) -> &V {
        &self.0[key.index()]
    }
}

impl<K: EntityRef, V> IndexMut<K> for Table<K, V> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut V {
        &mut self.0[key.index()]
    }
}

/// Disjoint sets of ids, with path halving.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct UnionFind<K>(Vec<K>);

impl<K: EntityRef> UnionFind<K> {
    /// Puts each of `len` ids in a set of its own.
    pub fn new(len: usize) -> Self {
        Self((0..len).map(K::new).collect())
    }

    /// Adds an id, in a set of its own.
    pub fn push(&mut self) -> K {
        let key = K::new(self.0.len());
        self.0.push(key);
        key
    }

    /// The id that stands for the set of `key`.
    #[inline]
    pub fn find(&mut self, mut key: K) -> K {
        while self.0[key.index()] != key {
            let grandparent = self.0[self.0[key.index()].index()];
            self.0[key.index()] = grandparent;
            key = grandparent;
        }
        key
    }

    /// Joins two sets. The id that stood for the set of `keep` stands for both.
    pub fn union(&mut self, keep: K, other: K) {
        let (keep, other) = (self.find(keep), self.find(other));
        self.0[other.index()] = keep;
    }
}

//! The ids that index a function's arrays, and containers keyed by them.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::ReservedValue;

/// Unlike `cranelift_entity::entity_impl`, this keeps that crate out of our stable interface.
macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident $prefix:literal),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        impl $id {
            /// Its number. A function's ids of one kind count up from 0, so they can index an array.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            #[doc(hidden)]
            #[inline]
            pub fn as_u32(self) -> u32 {
                self.0
            }
        }

        #[doc(hidden)]
        impl EntityRef for $id {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }
            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        #[doc(hidden)]
        impl ReservedValue for $id {
            #[inline]
            fn reserved_value() -> Self {
                Self(u32::MAX)
            }
            #[inline]
            fn is_reserved_value(&self) -> bool {
                self.0 == u32::MAX
            }
        }

        impl std::fmt::Debug for $id {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                write!(f, "{}{}", $prefix, self.0)
            }
        }
    )*};
}

ids! {
    /// A constant, a parameter, a variable or an instruction's result, within one function.
    Value "value",
    /// An instruction, within one function.
    Inst "inst",
    /// A basic block, within one function.
    Block "block"
}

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

/// What can index a [`Table`]. It cannot be named, and so not implemented, outside this crate.
pub trait Key: Copy {
    #[doc(hidden)]
    fn position(self) -> usize;
}

#[doc(hidden)]
impl<K: EntityRef> Key for K {
    #[inline]
    fn position(self) -> usize {
        self.index()
    }
}

/// One entry for each [`Value`], [`Inst`] or [`Block`] that a function had when the table was made,
/// by [`value_table`](crate::Function::value_table) or the like.
///
/// It never grows by itself, so indexing it with a younger id panics.
#[derive(Clone, Debug)]
pub struct Table<K, V>(Vec<V>, PhantomData<K>);

impl<K: Key, V: Clone> Table<K, V> {
    #[doc(hidden)]
    pub fn new(len: usize, initial: V) -> Self {
        Self(vec![initial; len], PhantomData)
    }

    /// Makes room for `len` ids in all, and gives the new ones the entry `initial`.
    pub fn grow(&mut self, len: usize, initial: V) {
        self.0.resize(len, initial);
    }

    /// The entry, unless `key` is younger than the table.
    #[inline]
    pub fn get(&self, key: K) -> Option<&V> {
        self.0.get(key.position())
    }
}

#[doc(hidden)]
impl<K: Key, V> FromIterator<V> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = V>>(entries: I) -> Self {
        Self(entries.into_iter().collect(), PhantomData)
    }
}

impl<K: Key, V> Index<K> for Table<K, V> {
    type Output = V;
    #[inline]
    fn index(&self, key: K) -> &V {
        &self.0[key.position()]
    }
}

impl<K: Key, V> IndexMut<K> for Table<K, V> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut V {
        &mut self.0[key.position()]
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
        loop {
            // Most ids are roots or children of roots, and this one test settles both cases.
            let parent = self.0[key.index()];
            let grandparent = self.0[parent.index()];
            if parent == grandparent {
                return parent;
            }
            (self.0[key.index()], key) = (grandparent, grandparent);
        }
    }

    /// Joins two sets. The id that stood for the set of `keep` stands for both.
    pub fn union(&mut self, keep: K, other: K) {
        let (keep, other) = (self.find(keep), self.find(other));
        self.0[other.index()] = keep;
    }
}

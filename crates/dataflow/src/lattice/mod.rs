//! Lattices, and ways to build larger ones from smaller.

mod sets;

use std::collections::BTreeMap;
use std::hash::Hash;

pub use sets::{May, Must, Set};

/// What an analysis knows at one point.
///
/// Facts start at [`top`](Self::top), which claims everything, and fall as paths meet.
/// For a solver to finish, every falling chain must be finite.
pub trait Lattice: Clone + Eq + Hash {
    /// The fact where no path leads: meeting it changes nothing.
    fn top() -> Self;

    /// Keeps what also holds of `other`. It must be commutative, associative and idempotent.
    fn meet(&mut self, other: &Self);
}

/// One value, if all paths agree on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flat<T> {
    /// No path gives a value.
    Undefined,
    /// Every path that gives a value gives this one.
    Exactly(T),
    /// Paths differ.
    Varying,
}

impl<T: Clone + Eq + Hash> Lattice for Flat<T> {
    fn top() -> Self {
        Self::Undefined
    }

    fn meet(&mut self, other: &Self) {
        match (&*self, other) {
            (_, Self::Undefined) => {}
            (Self::Undefined, _) => *self = other.clone(),
            _ if self == other => {}
            _ => *self = Self::Varying,
        }
    }
}

/// The product of two lattices. Nest pairs for more.
impl<A: Lattice, B: Lattice> Lattice for (A, B) {
    fn top() -> Self {
        (A::top(), B::top())
    }

    fn meet(&mut self, other: &Self) {
        self.0.meet(&other.0);
        self.1.meet(&other.1);
    }
}

/// A fact for each key, such as each variable. Keys that are at top take no space.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Map<K, L>(BTreeMap<K, L>);

impl<K: Ord, L: Lattice> Map<K, L> {
    /// The fact for `key`.
    pub fn get(&self, key: &K) -> L {
        self.0.get(key).cloned().unwrap_or_else(L::top)
    }

    /// Replaces the fact for `key`.
    pub fn set(&mut self, key: K, fact: L) {
        if fact == L::top() {
            self.0.remove(&key);
        } else {
            self.0.insert(key, fact);
        }
    }

    /// The keys that are not at top, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &L)> {
        self.0.iter()
    }
}

impl<K: Ord + Clone + Hash, L: Lattice> Lattice for Map<K, L> {
    fn top() -> Self {
        Self(BTreeMap::new())
    }

    fn meet(&mut self, other: &Self) {
        for (key, fact) in &other.0 {
            self.0.entry(key.clone()).or_insert_with(L::top).meet(fact);
        }
    }
}

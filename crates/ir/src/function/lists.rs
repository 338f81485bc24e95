//! Many short lists of ids in one array.
//!
//! A list carries its own length, so reading it is one slice operation and making it is one
//! append. Nearly every list is made once and read many times, which is where a pool of size
//! classes with the length in the pool costs most.

use std::ops::{Index, IndexMut, Range};

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::ReservedValue;

/// A stretch of a [`Pool`]. Only one holder may change it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List {
    start: u32,
    len: u32,
}

impl List {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// An insertion into the first half of a list moves that half, if the list is longer than this.
const LONG: usize = 32;

/// The reserved id marks a free cell, which a list next to it may grow into.
#[derive(Clone, Debug)]
pub(crate) struct Pool<T>(Vec<T>);

impl<T: Copy + ReservedValue> Pool<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    #[inline]
    pub fn cells(&self) -> &[T] {
        &self.0
    }

    #[inline]
    pub fn cells_mut(&mut self) -> &mut [T] {
        &mut self.0
    }

    #[inline]
    pub fn collect(&mut self, items: impl Iterator<Item = T>) -> List {
        let start = self.0.len();
        // Most lists are too short to repay the vector loop that `extend` would make.
        for item in items {
            self.0.push(item);
        }
        List { start: start as u32, len: (self.0.len() - start) as u32 }
    }

    #[inline(always)]
    pub fn add(&mut self, items: &[T]) -> List {
        let list = List { start: self.0.len() as u32, len: items.len() as u32 };
        append(&mut self.0, items);
        list
    }

    #[inline]
    pub fn set(&mut self, list: &mut List, items: &[T]) {
        if list.len == 0 {
            *list = self.add(items);
            return;
        }
        self.resize(list, items.len());
        match (&mut self[*list], items) {
            ([cell], &[item]) => *cell = item,
            (cells, _) => cells.copy_from_slice(items),
        }
    }

    /// Puts `items` before the one at `index`.
    pub fn insert(&mut self, list: &mut List, index: usize, items: &[T]) {
        let len = list.len as usize;
        if len > LONG && index < len / 2 {
            self.grow_at_front(list, items.len());
            self[*list].copy_within(items.len()..items.len() + index, 0);
        } else {
            self.resize(list, len + items.len());
            self[*list].copy_within(index..len, index + items.len());
        }
        self[*list][index..index + items.len()].copy_from_slice(items);
    }

    /// One list of the items of both, for which the shorter is copied.
    pub fn join(&mut self, mut front: List, mut back: List) -> List {
        if front.len < back.len {
            let items = self[front].to_vec();
            self.insert(&mut back, 0, &items);
            back
        } else {
            let (items, end) = (self[back].to_vec(), front.len as usize);
            self.insert(&mut front, end, &items);
            front
        }
    }

    pub fn drop_first(&mut self, list: &mut List, count: usize) {
        self[*list][..count].fill(T::reserved_value());
        *list = List { start: list.start + count as u32, len: list.len - count as u32 };
    }

    /// Adds `count` cells before the first, for the caller to fill. A list that must move gets room
    /// on both sides, so that growing it at either end in turn is amortised.
    fn grow_at_front(&mut self, list: &mut List, count: usize) {
        let before = &self.0[..list.start as usize];
        if before.len() < count || !before[before.len() - count..].iter().all(T::is_reserved_value)
        {
            let room = count + list.len as usize;
            let start = self.0.len() + room;
            self.0.resize(start, T::reserved_value());
            self.0.extend_from_within(list.range());
            self.0.resize(self.0.len() + room, T::reserved_value());
            list.start = start as u32;
        }
        *list = List { start: list.start - count as u32, len: list.len + count as u32 };
    }

    /// The caller fills any new cells.
    #[inline]
    pub fn resize(&mut self, list: &mut List, len: usize) {
        if len > list.len as usize {
            self.make_room(list, len);
        } else if len < list.len as usize {
            self[*list][len..].fill(T::reserved_value());
        }
        list.len = len as u32;
    }

    /// Puts `item` at the end.
    #[inline]
    pub fn push(&mut self, list: &mut List, item: T) {
        if !self.0.get(list.range().end).is_some_and(T::is_reserved_value) {
            self.make_room(list, list.len as usize + 1);
        }
        self.0[list.range().end] = item;
        list.len += 1;
    }

    /// A list that must move gets as much room again as it had, so growing it is amortised.
    fn make_room(&mut self, list: &mut List, len: usize) {
        let wanted = self.0.get(list.range().end..list.start as usize + len);
        if !wanted.is_some_and(|cells| cells.iter().all(T::is_reserved_value)) {
            let start = self.0.len();
            self.0.extend_from_within(list.range());
            self.0.resize(start + len.max(2 * list.len as usize), T::reserved_value());
            list.start = start as u32;
        }
    }
}

/// Like `extend_from_slice`, but the common lengths need no call to `memcpy`.
#[inline(always)]
pub(crate) fn append<T: Copy>(all: &mut Vec<T>, items: &[T]) {
    match *items {
        [] => {}
        [a] => all.push(a),
        // With room for all made first, no push needs a check of its own.
        [_, _] | [_, _, _] | [_, _, _, _] => {
            all.reserve(items.len());
            for &item in items {
                all.push(item);
            }
        }
        _ => all.extend_from_slice(items),
    }
}

impl<T: EntityRef> Pool<T> {
    /// The list of the ids in `range`, in a pool whose every cell holds its own index. The cells
    /// are made many at a time, so that a short list costs no loop.
    #[inline]
    pub fn consecutive(&mut self, range: Range<usize>) -> List {
        const AHEAD: usize = 32;
        debug_assert!(self.0.last().is_none_or(|last| last.index() + 1 == self.0.len()));
        if self.0.len() < range.end {
            self.0.extend((self.0.len()..range.end + AHEAD + range.end / 8).map(T::new));
        }
        List { start: range.start as u32, len: range.len() as u32 }
    }
}

impl<T> Index<List> for Pool<T> {
    type Output = [T];
    #[inline]
    fn index(&self, list: List) -> &[T] {
        &self.0[list.range()]
    }
}

impl<T> IndexMut<List> for Pool<T> {
    #[inline]
    fn index_mut(&mut self, list: List) -> &mut [T] {
        &mut self.0[list.range()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Value;

    #[test]
    fn lists_that_share_a_pool_behave_like_vectors() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut pool = Pool::with_capacity(0);
        let mut lists = vec![(List::default(), Vec::new()); 6];
        for _ in 0..20_000 {
            let items: Vec<Value> = (0..random.usize(..5))
                .map(|_| cranelift_entity::EntityRef::new(random.usize(..1000)))
                .collect();
            let (list, twin) = &mut lists[random.usize(..6)];
            let index = random.usize(..=twin.len());
            match random.u8(..64) {
                0 => (*list, *twin) = (pool.add(&items), items),
                1 => {
                    pool.set(list, &items);
                    *twin = items;
                }
                2 => {
                    pool.resize(list, index);
                    twin.truncate(index);
                }
                3 => {
                    pool.drop_first(list, index);
                    twin.drain(..index);
                }
                4..8 => {
                    let front = pool.add(&items);
                    *list = pool.join(front, *list);
                    twin.splice(..0, items);
                }
                _ => {
                    pool.insert(list, index, &items);
                    twin.splice(index..index, items);
                }
            }
            lists.iter().for_each(|(list, twin)| assert_eq!(&pool[*list], twin));
        }
    }
}

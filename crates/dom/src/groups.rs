//! Many short lists in two allocations.

/// A list for each key in `0..keys`, built once by counting sort.
///
/// It serves where a `Vec<Vec<T>>` would, but takes two allocations however many lists there are.
///
/// ```
/// let groups = ssa_opt_dom::Groups::new(3, &[(2, 'a'), (0, 'b'), (2, 'c')]);
/// assert_eq!(groups.get(2), ['a', 'c']);
/// assert!(groups.get(1).is_empty());
/// ```
#[derive(Clone, Debug)]
pub struct Groups<T> {
    /// The list for `key` is `items[starts[key]..starts[key + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Groups<T> {
    /// Groups `pairs` by their key. Each list keeps the order of `pairs`.
    ///
    /// # Panics
    ///
    /// If a key is not below `keys`.
    pub fn new(keys: usize, pairs: &[(u32, T)]) -> Self {
        let Some(&(_, filler)) = pairs.first() else { return Self::default() };
        let mut starts = vec![0u32; keys + 1];
        let counts = &mut starts[..keys];
        for &(key, _) in pairs {
            counts[key as usize] += 1;
        }
        // Each start begins at the end of its list, and moves down as the list is filled backwards.
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut items = vec![filler; pairs.len()];
        for &(key, item) in pairs.iter().rev() {
            let start = &mut starts[key as usize];
            *start -= 1;
            items[*start as usize] = item;
        }
        Self { starts, items }
    }

    /// The list for `key`; empty for a key that is out of range.
    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        match self.starts.get(key..key + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }
}

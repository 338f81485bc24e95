//! Counts of what a pass did.

/// Counts, each under a short description such as "branches folded". The descriptions are for
/// people, and may change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally(Vec<(&'static str, usize)>);

impl Tally {
    /// The nonzero counts, sorted by description.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.0.iter().copied()
    }

    /// Whether the pass did nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Counts `what` so many more times.
    pub fn add(&mut self, what: &'static str, count: usize) {
        if count != 0 {
            match self.0.binary_search_by_key(&what, |&(what, _)| what) {
                Ok(index) => self.0[index].1 += count,
                Err(index) => self.0.insert(index, (what, count)),
            }
        }
    }

    /// Adds the counts of `other`.
    pub fn absorb(&mut self, other: &Self) {
        other.iter().for_each(|(what, count)| self.add(what, count));
    }

    /// A tally of these counts.
    pub fn of<const N: usize>(counts: [(&'static str, usize); N]) -> Self {
        let mut tally = Self::default();
        counts.into_iter().for_each(|(what, count)| tally.add(what, count));
        tally
    }
}

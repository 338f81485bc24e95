//! Sets of small numbers, as bits. They need not be told how many numbers there can be.

use super::Lattice;

/// What holds on some path. Paths meet by union, and top is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct May {
    /// The last word is never zero, so that equal sets have equal words.
    words: Vec<u64>,
}

impl May {
    /// Whether `member` is in the set.
    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.words.get(member / 64).is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    /// Adds `member`.
    #[inline]
    pub fn insert(&mut self, member: usize) {
        if self.words.len() <= member / 64 {
            self.words.resize(member / 64 + 1, 0);
        }
        self.words[member / 64] |= 1 << (member % 64);
    }

    /// Takes `member` out.
    #[inline]
    pub fn remove(&mut self, member: usize) {
        if let Some(word) = self.words.get_mut(member / 64) {
            *word &= !(1 << (member % 64));
            while self.words.pop_if(|word| *word == 0).is_some() {}
        }
    }

    /// The members, in order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<usize> for May {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}

impl Lattice for May {
    fn top() -> Self {
        Self::default()
    }

    fn meet(&mut self, other: &Self) {
        self.words.resize(self.words.len().max(other.words.len()), 0);
        self.words.iter_mut().zip(&other.words).for_each(|(ours, theirs)| *ours |= theirs);
    }
}

/// What holds on every path. Paths meet by intersection, and top holds every number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Must {
    missing: May,
}

impl Must {
    /// The set with none of the numbers below `universe`. Those from there up count as members.
    pub fn none_of(universe: usize) -> Self {
        Self { missing: (0..universe).collect() }
    }

    /// Whether `member` is in the set.
    pub fn contains(&self, member: usize) -> bool {
        !self.missing.contains(member)
    }

    /// Adds `member`.
    pub fn insert(&mut self, member: usize) {
        self.missing.remove(member);
    }

    /// Takes `member` out.
    pub fn remove(&mut self, member: usize) {
        self.missing.insert(member);
    }
}

impl Lattice for Must {
    fn top() -> Self {
        Self { missing: May::top() }
    }

    fn meet(&mut self, other: &Self) {
        self.missing.meet(&other.missing);
    }
}

/// What gen-and-kill analyses need of either kind of set.
#[doc(hidden)]
pub trait Set: Lattice {
    fn put(&mut self, member: usize, is_in: bool);
    fn members(&self, universe: usize) -> Vec<usize>;
}

impl Set for May {
    #[inline]
    fn put(&mut self, member: usize, is_in: bool) {
        if is_in { self.insert(member) } else { self.remove(member) }
    }

    fn members(&self, _: usize) -> Vec<usize> {
        self.iter().collect()
    }
}

impl Set for Must {
    #[inline]
    fn put(&mut self, member: usize, is_in: bool) {
        self.missing.put(member, !is_in);
    }

    fn members(&self, universe: usize) -> Vec<usize> {
        (0..universe).filter(|&member| self.contains(member)).collect()
    }
}

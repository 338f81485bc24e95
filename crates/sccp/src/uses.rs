//! The paper's SSA edges, from each value to its uses.
//!
//! They are not built beforehand, but recorded from what each visit reads. So code that never runs
//! and facts that are final cost nothing, and a use need not be an operand: an instruction that
//! learns from the test `x < n` above it is a use of `n`.

use std::ops::Range;

/// Ends a list of uses. Uses are numbered from 1.
const END: u32 = 0;

/// Names a user that has been recorded.
#[derive(Clone, Copy)]
pub(crate) struct UserId(u32);

pub(crate) struct Uses<U> {
    /// For each value, the number of its latest use.
    latest: Vec<u32>,
    uses: Vec<Use>,
    /// Each user, with the indices of its uses. They are none if a later entry has replaced it.
    users: Vec<(U, Range<u32>)>,
}

struct Use {
    value: u32,
    user: UserId,
    /// The number of the same value's use before this one.
    previous: u32,
}

/// A walk over the users of one value. It does not borrow [`Uses`], which grows meanwhile.
pub(crate) struct Users(u32);

impl Users {
    pub fn next<U: Copy>(&mut self, uses: &Uses<U>) -> Option<(UserId, U)> {
        while self.0 != END {
            let Use { user: id, previous, .. } = uses.uses[self.0 as usize - 1];
            self.0 = previous;
            let (user, own_uses) = &uses.users[id.0 as usize];
            if !own_uses.is_empty() {
                return Some((id, *user));
            }
        }
        None
    }
}

impl<U> Uses<U> {
    pub fn new(value_count: usize) -> Self {
        let expected = value_count / 16;
        Self {
            latest: vec![END; value_count],
            uses: Vec::with_capacity(expected),
            users: Vec::with_capacity(expected),
        }
    }

    pub fn is_used(&self, value: usize) -> bool {
        self.latest[value] != END
    }

    pub fn users_of(&self, value: usize) -> Users {
        Users(self.latest[value])
    }

    /// Makes sure that `user` is among the users of all `values`. If it has been recorded before,
    /// `id` names it.
    pub fn record(&mut self, user: U, id: Option<UserId>, values: &[u32]) {
        if let Some(UserId(id)) = id {
            // A later visit nearly always reads some of the same values in the same order, which
            // one pass can tell. Otherwise the user is recorded afresh.
            let own_uses = &mut self.users[id as usize].1;
            let mut recorded = self.uses[own_uses.start as usize..own_uses.end as usize].iter();
            if values.iter().all(|&value| recorded.any(|old| old.value == value)) {
                return;
            }
            *own_uses = 0..0;
        }
        let (id, start) = (UserId(self.users.len() as u32), self.uses.len() as u32);
        for &value in values {
            let latest = &mut self.latest[value as usize];
            self.uses.push(Use { value, user: id, previous: *latest });
            *latest = self.uses.len() as u32;
        }
        self.users.push((user, start..self.uses.len() as u32));
    }
}

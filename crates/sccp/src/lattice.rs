//! What the solver may know of a value: any lattice, and the paper's own.

/// The facts that may be known of a value, from the most hopeful to none at all.
///
/// One fact is *below* another if it allows every value that the other does. The solver only ever
/// moves a value's fact down, so it stops if no chain of facts falls for ever. A lattice with
/// endless or very long chains, such as that of ranges, needs [`widen`](crate::Program::widen).
///
/// Two facts that say the same must be equal, and a fact must equal itself: keep a float as its bits.
pub trait Lattice: Clone + PartialEq {
    /// No definition of the value has been seen to run. Its meet with any fact is that fact.
    const TOP: Self;
    /// The value may be anything. Its meet with any fact is itself.
    const BOTTOM: Self;

    /// What is known of a value of which either fact may hold. The result must be at or below
    /// both, and must equal `self` if that is already at or below `other`.
    #[must_use]
    fn meet(&self, other: &Self) -> Self;
}

/// The lattice of Wegman and Zadeck, in which a fact can fall only twice:
///
/// ```text
///           Top
///       /  /   \  \
///    … -1  0   1  2 …
///       \  \   /  /
///          Bottom
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flat<T> {
    /// No definition of the value has been seen to run.
    Top,
    /// The value is always this one.
    Const(T),
    /// The value is not known to be constant.
    Bottom,
}

impl<T: Clone + Eq> Lattice for Flat<T> {
    const TOP: Self = Self::Top;
    const BOTTOM: Self = Self::Bottom;

    fn meet(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Top, fact) | (fact, Self::Top) => fact.clone(),
            _ if self == other => self.clone(),
            _ => Self::Bottom,
        }
    }
}

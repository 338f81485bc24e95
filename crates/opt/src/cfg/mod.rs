//! The passes on blocks and edges.

pub(crate) mod layout;
pub(crate) mod simplify;

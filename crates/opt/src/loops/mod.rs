//! The passes on loops.

pub(crate) mod licm;

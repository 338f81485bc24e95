//! The passes on loops.

mod counters;
pub(crate) mod deletion;
pub(crate) mod indvars;
pub(crate) mod innermost;
pub(crate) mod licm;
mod preheaders;
pub(crate) mod rotate;
pub(crate) mod unroll;

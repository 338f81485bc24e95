//! What instructions mean: their operations, results and effects, and the facts attached to them.

pub(crate) mod effect;
pub(crate) mod eval;
pub(crate) mod facts;
pub(crate) mod op;

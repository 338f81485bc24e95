//! The passes on calls, and on whole functions.

pub(crate) mod function_attrs;
pub(crate) mod global_dce;
pub(crate) mod hints;
pub(crate) mod inline;
pub(crate) mod queries;
pub(crate) mod tail_calls;

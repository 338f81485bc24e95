//! The passes on values: which are equal, which are needed, and where they are computed.

pub(crate) mod combine;
pub(crate) mod conditions;
pub(crate) mod copy_prop;
pub(crate) mod dce;
pub(crate) mod gvn;
pub(crate) mod hoist;
pub(crate) mod pre;
pub(crate) mod sink;

//! LLVM's kinds of instruction metadata, each with its row in the table of attached facts.

use std::borrow::Cow;

use ssa_opt_ir::internal::{Interner, Role};

use crate::syntax::unescape;

/// The kinds that have each role. The first is the one that passes get when they ask by role.
const KINDS: &[(Role, &[&str])] = &[
    (Role::Location, &["dbg"]),
    (Role::AccessType, &["tbaa", "tbaa.struct"]),
    (Role::Loop, &["llvm.loop"]),
    (Role::Weights, &["prof"]),
    (Role::Unpredictable, &["unpredictable"]),
    (Role::NonNull, &["nonnull"]),
    (
        Role::Result,
        &[
            "range",
            "noundef",
            "align",
            "dereferenceable",
            "dereferenceable_or_null",
            "nofpclass",
            "invariant.load",
            "callees",
        ],
    ),
    (
        Role::AliasScope,
        &["alias.scope", "noalias", "llvm.access.group", "llvm.mem.parallel_loop_access"],
    ),
    (Role::Hint, &["nontemporal", "fpmath", "srcloc", "annotation", "nosanitize", "heapallocsite"]),
    (Role::Required, &["llvm.preserve.access.index", "mmra", "pcsections"]),
];

/// Names every kind: those above, and any others that a file uses.
#[derive(Debug, Default)]
pub(crate) struct MetadataKinds {
    unknown: Interner<()>,
}

impl MetadataKinds {
    pub fn find(&self, name: &str) -> (Role, u32) {
        let plain =
            if name.contains('\\') { unescape(name).into() } else { Cow::from(name.as_bytes()) };
        let known = KINDS.iter().find_map(|&(role, names)| {
            Some((role, names.iter().position(|known| known.as_bytes() == &*plain)? as u32))
        });
        known.unwrap_or_else(|| (Role::Unknown, self.unknown.intern(name)))
    }

    pub fn name(&self, role: Role, kind: u32) -> &str {
        match KINDS.iter().find(|&&(known, _)| known == role) {
            Some((_, names)) => names[kind as usize],
            None => self.unknown.text(kind),
        }
    }
}

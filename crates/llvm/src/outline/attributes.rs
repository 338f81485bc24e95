//! The function attributes that every call and body is checked for. The rest are decoded on demand.

use ssa_opt_ir::Error;
use ssa_opt_ir::internal::Behaviour;

use crate::syntax::{Cursor, Numbered};

/// An attribute group, such as `attributes #0 = { nounwind }`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub behaviour: Behaviour,
    /// The offset of its first attribute.
    pub start: u32,
}

fn of_word(word: &str, argument: &str) -> Behaviour {
    match word {
        "memory" if argument.contains("write") => Behaviour::empty(),
        "memory" if argument.contains("read") => Behaviour::NO_WRITES,
        "memory" | "readnone" => Behaviour::NO_READS | Behaviour::NO_WRITES,
        "readonly" => Behaviour::NO_WRITES,
        "willreturn" => Behaviour::WILL_RETURN,
        "nounwind" => Behaviour::NO_UNWIND,
        "convergent" | "nomerge" | "noduplicate" => Behaviour::IMMOVABLE,
        "returns_twice" => Behaviour::RETURNS_TWICE,
        "optnone" => Behaviour::OPTNONE,
        "strictfp" => Behaviour::STRICT_FLOAT,
        "denormal_fpenv" => Behaviour::FLUSHES_DENORMALS,
        "null_pointer_is_valid" => Behaviour::NULL_IS_VALID,
        "naked" => Behaviour::NAKED,
        "presplitcoroutine" => Behaviour::COROUTINE,
        "speculatable" => Behaviour::SPECULATABLE,
        _ => Behaviour::empty(),
    }
}

fn of_string(key: &str, value: &str) -> Behaviour {
    match key {
        "coroutine.presplit" => Behaviour::COROUTINE,
        "null-pointer-is-valid" if value == "true" => Behaviour::NULL_IS_VALID,
        _ if key.starts_with("denormal-fp-math") && !matches!(value, "ieee" | "ieee,ieee") => {
            Behaviour::FLUSHES_DENORMALS
        }
        _ => Behaviour::empty(),
    }
}

/// Whether `word` is a function attribute. At the start of a line, any other word is an instruction.
pub(crate) fn is_function_attribute(word: &str) -> bool {
    const OTHERS: &str = "align alignstack allockind allocsize alwaysinline argmemonly builtin cold \
        coro_elide_safe coro_only_destroy_when_complete disable_sanitizer_instrumentation \
        fn_ret_thunk_extern hot hybrid_patchable inaccessiblemem_or_argmemonly inaccessiblememonly \
        inlinehint jumptable minsize mustprogress optdebug optforfuzzing optsize preallocated \
        safestack shadowcallstack skipprofile speculative_load_hardening ssp sspreq sspstrong \
        uwtable vscale_range writeonly";
    word.starts_with("no")
        || word.starts_with("sanitize_")
        || !of_word(word, "").is_empty()
        || OTHERS.split(' ').any(|other| other == word)
}

/// Attributes as a function or a call lists them: some spelled out, some in numbered groups.
#[derive(Clone, Debug, Default)]
pub(crate) struct AttributeList {
    pub spelled: Behaviour,
    group: Option<u32>,
    /// The groups after the first. They are rare, so most lists need no allocation.
    more_groups: Vec<u32>,
}

impl AttributeList {
    /// Takes the attribute at the cursor: a word, a string or a group's number.
    pub fn take(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        match cursor.peek() {
            b'#' => self.more_groups.extend(self.group.replace(cursor.ident()?.number)),
            b'"' => {
                let (key, value) = cursor.skip_string_attribute()?;
                self.spelled |= of_string(key, value);
            }
            _ => {
                let (start, word) = (cursor.at, cursor.peek_word());
                if word.is_empty() {
                    return Err(cursor.expected("an attribute"));
                }
                cursor.skip_attribute(word)?;
                self.spelled |= of_word(word, &cursor.source[start + word.len()..cursor.end]);
            }
        }
        Ok(())
    }

    /// Combines the spelled attributes with those of the groups. A group that is never defined
    /// counts as empty, as it does in LLVM.
    pub fn resolve(&self, groups: &Numbered<Group>) -> Behaviour {
        self.groups()
            .filter_map(|group| groups.get(group))
            .fold(self.spelled, |all, group| all | group.behaviour)
    }

    pub fn groups(&self) -> impl Iterator<Item = u32> {
        self.group.iter().chain(&self.more_groups).copied()
    }
}

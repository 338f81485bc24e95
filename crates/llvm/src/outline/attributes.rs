//! The function attributes that every call and body is checked for. The rest are decoded on demand.

use ssa_opt_ir::{Behaviour, Error};

use crate::syntax::{Cursor, Numbered};

/// An attribute group, such as `attributes #0 = { nounwind }`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub behaviour: Behaviour,
    /// The offset of its first attribute.
    pub start: u32,
}

pub(super) fn of_name(name: &str) -> Behaviour {
    if name.starts_with("llvm.") { Behaviour::INTRINSIC } else { Behaviour::empty() }
}

fn of_word(word: &str, argument: &str) -> Behaviour {
    match word {
        "memory" => of_memory(argument),
        "readnone" => Behaviour::NO_READS | Behaviour::NO_WRITES,
        "readonly" => Behaviour::NO_WRITES,
        "argmemonly" => Behaviour::ONLY_ARGUMENTS,
        "willreturn" => Behaviour::WILL_RETURN,
        "nounwind" => Behaviour::NO_UNWIND,
        "noreturn" => Behaviour::NO_RETURN,
        "mustprogress" => Behaviour::MUST_PROGRESS,
        "cold" => Behaviour::COLD,
        "noinline" => Behaviour::NO_INLINE,
        "alwaysinline" => Behaviour::ALWAYS_INLINE,
        "inlinehint" => Behaviour::INLINE_HINT,
        "optsize" | "minsize" => Behaviour::SMALL,
        "convergent" | "nomerge" => Behaviour::IMMOVABLE,
        "noduplicate" => Behaviour::IMMOVABLE | Behaviour::NO_DUPLICATE,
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

/// Reads a list such as `(read, argmem: readwrite)`.
fn of_memory(list: &str) -> Behaviour {
    let (reads, writes) = (list.contains("read"), list.contains("write"));
    let mut items = list.trim_matches(['(', ')', ' ']).split(',').map(str::trim);
    let mut behaviour = Behaviour::empty();
    behaviour.set(Behaviour::NO_WRITES, !writes);
    behaviour.set(Behaviour::NO_READS, !writes && !reads);
    behaviour.set(
        Behaviour::ONLY_ARGUMENTS,
        items.all(|item| item.starts_with("argmem") || item.ends_with("none")),
    );
    behaviour
}

fn of_string(key: &str, value: &str) -> Behaviour {
    match key {
        "coroutine.presplit" => Behaviour::COROUTINE,
        "disable-tail-calls" if value == "true" => Behaviour::NO_TAIL_CALLS,
        "null-pointer-is-valid" if value == "true" => Behaviour::NULL_IS_VALID,
        _ if key.starts_with("denormal-fp-math") && !matches!(value, "ieee" | "ieee,ieee") => {
            Behaviour::FLUSHES_DENORMALS
        }
        _ => Behaviour::empty(),
    }
}

/// Whether `word` is a function attribute. At the start of a line, any other word is an instruction.
pub(crate) fn is_function_attribute(word: &str) -> bool {
    #[rustfmt::skip]
    const OTHERS: &[&str] = &[
        "align", "alignstack", "allockind", "allocsize", "builtin", "coro_elide_safe",
        "coro_only_destroy_when_complete", "disable_sanitizer_instrumentation",
        "fn_ret_thunk_extern", "hot", "hybrid_patchable", "inaccessiblemem_or_argmemonly",
        "inaccessiblememonly", "jumptable", "optdebug", "optforfuzzing", "preallocated",
        "safestack", "shadowcallstack", "skipprofile", "speculative_load_hardening", "ssp",
        "sspreq", "sspstrong", "uwtable", "vscale_range", "writeonly",
    ];
    word.starts_with("no")
        || word.starts_with("sanitize_")
        || !of_word(word, "").is_empty()
        || OTHERS.contains(&word)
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

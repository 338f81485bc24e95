//! The few function attributes that matter to the passes. The rest ride along as text.

use ssa_opt_ir::Error;
use ssa_opt_ir::internal::Effect;

use crate::syntax::{Cursor, Numbered};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Attributes: u16 {
        const NO_READS = 1 << 0;
        const NO_WRITES = 1 << 1;
        const WILL_RETURN = 1 << 2;
        const NO_UNWIND = 1 << 3;
        /// Calls to it must be neither merged nor moved.
        const IMMOVABLE = 1 << 4;
        const RETURNS_TWICE = 1 << 5;
        const OPTNONE = 1 << 6;
        const STRICT_FLOAT = 1 << 7;
        const NAKED = 1 << 8;
        const COROUTINE = 1 << 9;
        const NULL_IS_VALID = 1 << 10;
    }
}

impl Attributes {
    /// The effect of a call that has these attributes.
    pub fn effect(self) -> Effect {
        if !self.contains(Self::NO_WRITES) || self.intersects(Self::IMMOVABLE | Self::RETURNS_TWICE)
        {
            Effect::Write
        } else if !self.contains(Self::WILL_RETURN | Self::NO_UNWIND) {
            Effect::Observe
        } else if self.contains(Self::NO_READS) {
            Effect::Partial
        } else {
            Effect::Read
        }
    }

    fn of_word(word: &str, argument: &str) -> Self {
        match word {
            "memory" if argument.contains("write") => Self::empty(),
            "memory" if argument.contains("read") => Self::NO_WRITES,
            "memory" | "readnone" => Self::NO_READS | Self::NO_WRITES,
            "readonly" => Self::NO_WRITES,
            "willreturn" => Self::WILL_RETURN,
            "nounwind" => Self::NO_UNWIND,
            "convergent" | "nomerge" | "noduplicate" => Self::IMMOVABLE,
            "returns_twice" => Self::RETURNS_TWICE,
            "optnone" => Self::OPTNONE,
            "strictfp" | "denormal_fpenv" => Self::STRICT_FLOAT,
            "null_pointer_is_valid" => Self::NULL_IS_VALID,
            "naked" => Self::NAKED,
            "presplitcoroutine" => Self::COROUTINE,
            _ => Self::empty(),
        }
    }

    fn of_string(key: &str, value: &str) -> Self {
        match key {
            "coroutine.presplit" => Self::COROUTINE,
            _ if key.starts_with("denormal-fp-math") && !matches!(value, "ieee" | "ieee,ieee") => {
                Self::STRICT_FLOAT
            }
            _ => Self::empty(),
        }
    }
}

/// Attributes as a function or a call lists them: some spelled out, some in numbered groups.
#[derive(Clone, Debug, Default)]
pub(crate) struct AttributeList {
    pub spelled: Attributes,
    group: Option<u32>,
    /// There is almost never a second group, and an empty `Vec` costs nothing.
    more_groups: Vec<u32>,
}

impl AttributeList {
    /// Takes the attribute at the cursor: a word, a string or a group's number.
    #[inline]
    pub fn take(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        match cursor.peek() {
            b'#' => self.more_groups.extend(self.group.replace(cursor.ident()?.number)),
            b'"' => {
                let (key, value) = cursor.skip_string_attribute()?;
                self.spelled |= Attributes::of_string(key, value);
            }
            _ => {
                let (start, word) = (cursor.at, cursor.peek_word());
                if word.is_empty() {
                    return Err(cursor.expected("an attribute"));
                }
                cursor.skip_attribute(word)?;
                self.spelled |=
                    Attributes::of_word(word, &cursor.source[start + word.len()..cursor.end]);
            }
        }
        Ok(())
    }

    /// A group that is never defined counts as empty, as it does in LLVM.
    #[inline]
    pub fn resolve(&self, groups: &Numbered<Attributes>) -> Attributes {
        self.groups().filter_map(|group| groups.get(group)).fold(self.spelled, Attributes::union)
    }

    #[inline]
    pub fn groups(&self) -> impl Iterator<Item = u32> {
        self.group.iter().chain(&self.more_groups).copied()
    }
}

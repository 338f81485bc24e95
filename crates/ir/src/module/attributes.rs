//! What is claimed of a function or a call, and of its parameters.

use crate::{Behaviour, Function, Inst, Type};

bitflags::bitflags! {
    /// What may be done to some memory.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    #[doc(hidden)]
    pub struct Access: u8 {
        const READ = 1 << 0;
        const WRITE = 1 << 1;
    }
}

/// What a function may do to each kind of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct MemoryEffects {
    /// What it reaches through its pointer arguments.
    pub arguments: Access,
    /// What no code of this module can reach.
    pub inaccessible: Access,
    /// What the target sets apart, such as `errno`, taken together.
    pub target: Access,
    /// All the rest, which includes ordinary globals.
    pub other: Access,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Attribute {
    Memory(MemoryEffects),
    /// It touches only what its arguments point to, and perhaps inaccessible memory; with its spelling.
    OnlyArgumentMemory(Box<str>),
    /// It may be called with any arguments, wherever that is convenient.
    Speculatable,
    /// The pointer is a multiple of this.
    Align(u64),
    /// A claim about the accesses that go through this very pointer, such as that they are the
    /// only ones, or that they fill the memory; with its spelling.
    AccessedThrough(Box<str>),
    /// The parameter points to a copy of the memory that its argument points to, of this type.
    ByValue(Type),
    /// Anything else, by its spelling.
    Other(Box<str>),
}

/// The attributes of a function or a call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct Attributes {
    pub function: Vec<Attribute>,
    pub params: Vec<Vec<Attribute>>,
}

/// Where attributes stand.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Site {
    Definition,
    Call(Inst),
}

impl Attributes {
    /// The alignment that is claimed of a parameter.
    pub fn align(&self, param: usize) -> u64 {
        let align = |attribute: &_| {
            if let Attribute::Align(bytes) = *attribute { Some(bytes) } else { None }
        };
        self.params[param].iter().find_map(align).unwrap_or(1)
    }

    /// The body now reaches what `param` points to by another way, such as a global's own name.
    pub fn bypass_param(&mut self, param: usize) {
        self.params[param].retain(|attribute| !matches!(attribute, Attribute::AccessedThrough(_)));
        self.function.retain(|attribute| !matches!(attribute, Attribute::OnlyArgumentMemory(_)));
        for attribute in &mut self.function {
            if let Attribute::Memory(effects) = attribute {
                effects.other |= effects.arguments;
                effects.target |= effects.arguments;
            }
        }
    }

    /// The body now relies on what its callers pass.
    pub fn specialise(&mut self) {
        self.function.retain(|attribute| *attribute != Attribute::Speculatable);
    }
}

#[doc(hidden)]
impl Function<'_> {
    /// Nothing, if the format has no attributes, or these are beyond us.
    pub fn attributes(&self, site: Site) -> Option<Attributes> {
        self.context().dialect()?.attributes(self, site)
    }

    /// The alignment that `call` claims of its operand at `index`.
    pub fn claimed_alignment(&self, call: Inst, index: usize) -> u64 {
        self.context()
            .dialect()
            .and_then(|dialect| dialect.claimed_alignment(self, call, index))
            .unwrap_or(1)
    }

    /// Takes back the claim at `site` that only memory reached through arguments is touched.
    pub fn forget_argument_memory(&mut self, site: Site) {
        match site {
            Site::Definition => self.behaviour -= Behaviour::ONLY_ARGUMENTS,
            Site::Call(call) => {
                self.change_call_behaviour(call, |known| known - Behaviour::ONLY_ARGUMENTS)
            }
        }
    }

    /// Changes the attributes at `site`, if it has any.
    pub fn edit_attributes(&mut self, site: Site, edit: impl FnOnce(&mut Attributes)) {
        let Some(old) = self.attributes(site) else { return };
        let (mut new, context) = (old.clone(), self.shared_context());
        edit(&mut new);
        if let Some(dialect) = context.dialect().filter(|_| new != old) {
            dialect.set_attributes(self, site, &new);
        }
    }
}

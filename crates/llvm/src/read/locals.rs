//! A function's names. Values and labels share one namespace and one numbering, and either may
//! be used before it is defined.

use std::borrow::Cow;

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Name, Spelling, Text, ValueKind, did_you_mean};
use ssa_opt_ir::{Block, Error, ErrorKind, Type, Value};

use super::Reader;
use crate::syntax::{Ident, Numbered};

#[derive(Clone, Copy, Debug)]
enum Local {
    Value { value: Value, defined: bool },
    Block { block: Block, defined: bool },
}

impl Local {
    fn is_defined(self) -> bool {
        matches!(self, Self::Value { defined: true, .. } | Self::Block { defined: true, .. })
    }
}

pub(super) struct Locals<'s> {
    numbered: Numbered<Local>,
    named: HashMap<Cow<'s, str>, Option<Local>>,
    /// The number that the next thing without a name takes.
    next_number: u32,
    /// The first use of each name that was not yet defined.
    forward: Vec<Ident>,
}

impl<'s> Locals<'s> {
    pub fn new(bytes: usize, insts: usize) -> Self {
        let mut numbered = Numbered::for_text(bytes);
        numbered.reserve(insts);
        Self {
            numbered,
            named: HashMap::new(),
            next_number: 0,
            forward: Vec::with_capacity(insts / 4),
        }
    }

    #[inline(always)]
    fn entry(&mut self, name: Ident, source: &'s str) -> &mut Option<Local> {
        match name.spelling {
            Spelling::Numbered => self.numbered.entry(name.number),
            _ => self.named_entry(name, source),
        }
    }

    fn named_entry(&mut self, name: Ident, source: &'s str) -> &mut Option<Local> {
        self.named.entry(name.key(source)).or_default()
    }
}

impl Reader<'_, '_> {
    /// The value called `name`, which this use says is a `ty`.
    #[inline(always)]
    pub(super) fn use_value(&mut self, name: Ident, ty: Type) -> Result<Value, Error> {
        match *self.locals.entry(name, self.cursor.source) {
            Some(Local::Value { value, .. }) if self.func.ty(value) == ty => Ok(value),
            _ => self.use_new_value(name, ty),
        }
    }

    /// The value with this number, if it is known to be a `ty`.
    #[inline(always)]
    pub(super) fn numbered_value(&self, number: u32, ty: Type) -> Option<Value> {
        match self.locals.numbered.get(number)? {
            Local::Value { value, .. } if self.func.ty(value) == ty => Some(value),
            _ => None,
        }
    }

    fn use_new_value(&mut self, name: Ident, ty: Type) -> Result<Value, Error> {
        let entry = self.locals.entry(name, self.cursor.source);
        match *entry {
            Some(Local::Value { value, .. }) => self.reconcile(name, value, ty).map(|()| value),
            Some(Local::Block { .. }) => Err(self.name_error(name, "is a label, not a value")),
            None => {
                let value = self.func.add_value(ty, ValueKind::Register, name.name());
                *entry = Some(Local::Value { value, defined: false });
                self.locals.forward.push(name);
                Ok(value)
            }
        }
    }

    #[inline]
    pub(super) fn use_block(&mut self, name: Ident) -> Result<Block, Error> {
        let entry = self.locals.entry(name, self.cursor.source);
        match *entry {
            Some(Local::Block { block, .. }) => Ok(block),
            Some(Local::Value { .. }) => Err(self.name_error(name, "is a value, not a label")),
            None => {
                let block = self.func.add_block(name.name());
                *entry = Some(Local::Block { block, defined: false });
                self.locals.forward.push(name);
                Ok(block)
            }
        }
    }

    #[inline(always)]
    pub(super) fn define_value(&mut self, name: Option<Ident>, ty: Type) -> Result<Value, Error> {
        let name = self.claim(name);
        let entry = self.locals.entry(name, self.cursor.source);
        match *entry {
            None => {
                let value = self.func.add_value(ty, ValueKind::Register, name.name());
                *entry = Some(Local::Value { value, defined: true });
                Ok(value)
            }
            Some(Local::Value { value, defined: false }) => {
                *entry = Some(Local::Value { value, defined: true });
                self.reconcile(name, value, ty).map(|()| value)
            }
            Some(other) => Err(self.clash(name, other)),
        }
    }

    pub(super) fn define_block(&mut self, name: Option<Ident>) -> Result<Block, Error> {
        let name = self.claim(name);
        let entry = self.locals.entry(name, self.cursor.source);
        let block = match *entry {
            None => self.func.add_block(Name::default()),
            Some(Local::Block { block, defined: false }) => block,
            Some(other) => return Err(self.clash(name, other)),
        };
        *entry = Some(Local::Block { block, defined: true });
        self.func[block].name = name.name();
        Ok(block)
    }

    /// The name of a definition; the next number, if it was written without one.
    #[inline(always)]
    fn claim(&mut self, name: Option<Ident>) -> Ident {
        let name =
            name.filter(|name| !name.text.is_empty()).unwrap_or_else(|| self.implicit_name());
        if name.spelling == Spelling::Numbered {
            self.locals.next_number = self.locals.next_number.max(name.number.saturating_add(1));
        }
        name
    }

    fn implicit_name(&mut self) -> Ident {
        let number = self.locals.next_number;
        let text: Text = self.func.add_text(itoa::Buffer::new().format(number));
        Ident { text, spelling: Spelling::Numbered, number }
    }

    /// Marks the block that a `blockaddress` names.
    pub(super) fn pin(&mut self, label: Ident) -> Result<(), Error> {
        match *self.locals.entry(label, self.outline.source) {
            Some(Local::Block { block, .. }) => {
                self.func[block].pinned = true;
                Ok(())
            }
            _ => Err(self.name_error(label, &format!("is no label of `@{}`", self.func.name()))),
        }
    }

    pub(super) fn check_forward_references(&mut self) -> Result<(), Error> {
        let source = self.cursor.source;
        for name in std::mem::take(&mut self.locals.forward) {
            let what = match *self.locals.entry(name, source) {
                Some(Local::Value { defined: false, .. }) => "value",
                Some(Local::Block { defined: false, .. }) => "label",
                _ => continue,
            };
            let known =
                self.locals.named.iter().filter(|(_, local)| local.is_some_and(Local::is_defined));
            let key = name.key(source);
            let help = did_you_mean("%", &key, known.map(|(key, _)| &**key));
            let help = help.filter(|_| name.spelling != Spelling::Numbered);
            return Err(name
                .error(source, ErrorKind::Name, format!("unknown {what} `%{key}`"))
                .with_help(help));
        }
        Ok(())
    }

    /// Brings together what two mentions say of a value's type. Many instructions do not
    /// spell their result's type, but every use does.
    fn reconcile(&mut self, name: Ident, value: Value, ty: Type) -> Result<(), Error> {
        let known = self.func.ty(value);
        if !self.may_be_same(known, ty) {
            let (known, ty) = (self.spell(known), self.spell(ty));
            let message =
                format!("`%{}` has type {ty} here, but {known} before", self.func.text(name.text));
            return Err(name.error(self.outline.source, ErrorKind::Type, message));
        }
        if known == Type::UNKNOWN || known == Type::UNKNOWN_POINTER && ty != Type::UNKNOWN {
            self.func[value].ty = ty;
        }
        Ok(())
    }

    /// Named types may be aliases, and newer LLVMs read every `T*` as `ptr`.
    fn may_be_same(&self, a: Type, b: Type) -> bool {
        let is_vague = |ty| {
            ty == Type::UNKNOWN
                || self.func.type_spelling(ty).is_some_and(|text| text.contains(['%', '*', ';']))
        };
        let tokens = |ty| self.spell(ty).split_whitespace().collect::<String>();
        a == b
            || a.is_pointer() && b.is_pointer()
            || [a, b].into_iter().any(|ty| !ty.is_pointer() && is_vague(ty))
            || tokens(a) == tokens(b)
    }

    fn spell(&self, ty: Type) -> String {
        crate::write::simple_type(ty).map_or_else(|| self.func.type_name(ty), str::to_owned)
    }

    #[cold]
    fn clash(&self, name: Ident, other: Local) -> Error {
        let problem = match other {
            _ if other.is_defined() => "is defined twice",
            Local::Value { .. } => "was used as a value, but is a label",
            Local::Block { .. } => "was used as a label, but is a value",
        };
        self.name_error(name, problem)
    }

    #[cold]
    fn name_error(&self, name: Ident, problem: &str) -> Error {
        let message = format!("`%{}` {problem}", self.func.text(name.text));
        match name.text.range().start < self.outline.source.len() {
            true => name.error(self.outline.source, ErrorKind::Name, message),
            false => self.cursor.error(ErrorKind::Name, self.cursor.end, self.cursor.end, message),
        }
    }
}

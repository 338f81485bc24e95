//! A function's names. Values and labels share one namespace and one numbering, and either may
//! be used before it is defined.

use ssa_opt_ir::internal::{Name, NameMap, Spelling, ValueKind, did_you_mean};
use ssa_opt_ir::{Block, Error, ErrorKind, Function, Type, Value};
use ssa_opt_text::Text;

use super::Reader;
use crate::syntax::{Ident, Numbered, type_name};

#[derive(Clone, Copy, Debug)]
enum Local {
    /// A value that was defined before any use. Such values are numbered in text order. `ty` caches
    /// the value's type, and may be less precise than it.
    Earlier {
        value: Value,
        ty: Type,
    },
    /// A value that was used before it was defined.
    Value {
        value: Value,
        defined: bool,
    },
    Block {
        block: Block,
        defined: bool,
    },
}

impl Local {
    fn is_defined(self) -> bool {
        !matches!(self, Self::Value { defined: false, .. } | Self::Block { defined: false, .. })
    }
}

pub(super) struct Locals {
    numbered: Numbered<Local>,
    /// The locals that have names. The table is made on first use, since clang numbers everything.
    named: Option<NameMap<Option<Local>>>,
    expected: usize,
    /// The number that the next thing without a name takes.
    next_number: u32,
    /// How many names have been used, and not yet defined.
    awaited: usize,
}

impl Locals {
    pub fn new(bytes: usize, insts: usize) -> Self {
        let mut numbered = Numbered::for_text(bytes);
        numbered.reserve(insts);
        Self { numbered, named: None, expected: insts, next_number: 0, awaited: 0 }
    }

    #[inline(always)]
    fn entry(&mut self, name: Ident, func: &mut Function) -> &mut Option<Local> {
        match name.spelling {
            Spelling::Numbered => self.numbered.entry(name.number),
            _ => self.named_entry(name, func),
        }
    }

    #[inline(never)]
    fn named_entry(&mut self, name: Ident, func: &mut Function) -> &mut Option<Local> {
        let key = match name.spelling {
            Spelling::Quoted => func.add_text(&name.key(func.source())),
            _ => name.text,
        };
        self.named.get_or_insert_with(|| NameMap::with_capacity(self.expected)).entry(
            func,
            key,
            |_| None,
        )
    }

    fn named(&self) -> impl Iterator<Item = (Text, &Local)> {
        self.named
            .iter()
            .flat_map(NameMap::iter)
            .filter_map(|(key, local)| Some((key, local.as_ref()?)))
    }
}

impl Reader<'_, '_> {
    /// The value called `name`, which this use says is a `ty`.
    #[inline]
    pub(super) fn use_value(&mut self, name: Ident, ty: Type) -> Result<Value, Error> {
        match *self.locals.entry(name, &mut self.func) {
            Some(Local::Earlier { value, .. }) if self.func.ty(value) == ty => Ok(value),
            _ => self.use_new_value(name, ty),
        }
    }

    /// The value with this number, if it is already defined and known to be a `ty`.
    #[inline(always)]
    pub(super) fn numbered_value(&mut self, number: u32, ty: Type) -> Option<Value> {
        match *self.locals.numbered.get_dense(number)? {
            Some(Local::Earlier { value, ty: known }) if known == ty => {
                Some(self.check_dominance(value))
            }
            _ => None,
        }
    }

    /// The value called `name`, if it is already defined, and is a `ty` or has no type yet.
    #[inline]
    pub(super) fn earlier_value(&mut self, name: Ident, ty: Type) -> Option<Value> {
        let Some(Local::Earlier { value, ty: known }) = self.locals.entry(name, &mut self.func)
        else {
            return None;
        };
        let (value, own) = (*value, &mut self.func[*value].ty);
        if *own == Type::UNKNOWN || *own == Type::UNKNOWN_POINTER && ty.is_pointer() {
            *own = ty;
        }
        *known = *own;
        let fits = *own == ty || ty == Type::UNKNOWN_POINTER && own.is_pointer();
        fits.then(|| self.check_dominance(value))
    }

    /// Leaves this use for the verifier to check, unless `value` is defined in this block or in the
    /// entry, and so is sure to dominate it.
    #[inline]
    fn check_dominance(&mut self, value: Value) -> Value {
        if value.as_u32().wrapping_sub(self.far_values.0) < self.far_values.1 {
            self.defer_to_verifier();
        }
        value
    }

    /// Defines a value, unless its name has come up before.
    #[inline(always)]
    pub(super) fn define_fresh_value(&mut self, name: Ident, ty: Type) -> Option<Value> {
        let entry @ None = self.locals.entry(name, &mut self.func) else { return None };
        let value = self.func.add_value(ty, ValueKind::Register, name.name());
        *entry = Some(Local::Earlier { value, ty });
        let after = if name.spelling == Spelling::Numbered { name.number + 1 } else { 0 };
        self.locals.next_number = self.locals.next_number.max(after);
        Some(value)
    }

    fn use_new_value(&mut self, name: Ident, ty: Type) -> Result<Value, Error> {
        let entry = self.locals.entry(name, &mut self.func);
        match *entry {
            Some(Local::Earlier { value, .. } | Local::Value { value, .. }) => {
                self.reconcile(name, value, ty).map(|()| value)
            }
            Some(Local::Block { .. }) => Err(self.name_error(name, "is a label, not a value")),
            None => {
                let value = self.func.add_value(ty, ValueKind::Register, name.name());
                *entry = Some(Local::Value { value, defined: false });
                self.locals.awaited += 1;
                Ok(value)
            }
        }
    }

    #[inline(always)]
    pub(super) fn use_block(&mut self, name: Ident) -> Result<Block, Error> {
        let entry = self.locals.entry(name, &mut self.func);
        match *entry {
            Some(Local::Block { block, .. }) => Ok(block),
            Some(_) => Err(self.name_error(name, "is a value, not a label")),
            None => {
                let block = self.func.add_block(name.name());
                *entry = Some(Local::Block { block, defined: false });
                self.locals.awaited += 1;
                Ok(block)
            }
        }
    }

    #[inline]
    pub(super) fn define_value(&mut self, name: Option<Ident>, ty: Type) -> Result<Value, Error> {
        let name = self.claim(name);
        let entry = self.locals.entry(name, &mut self.func);
        match *entry {
            None => {
                let value = self.func.add_value(ty, ValueKind::Register, name.name());
                *entry = Some(Local::Earlier { value, ty });
                Ok(value)
            }
            Some(Local::Value { value, defined: false }) => {
                *entry = Some(Local::Value { value, defined: true });
                self.locals.awaited -= 1;
                self.reconcile(name, value, ty).map(|()| value)
            }
            Some(other) => Err(self.clash(name, other)),
        }
    }

    #[inline]
    pub(super) fn define_block(&mut self, name: Option<Ident>) -> Result<Block, Error> {
        let name = self.claim(name);
        let entry = self.locals.entry(name, &mut self.func);
        let (block, was_awaited) = match *entry {
            None => (self.func.add_block(Name::default()), false),
            Some(Local::Block { block, defined: false }) => (block, true),
            Some(other) => return Err(self.clash(name, other)),
        };
        *entry = Some(Local::Block { block, defined: true });
        self.locals.awaited -= usize::from(was_awaited);
        self.func[block].name = name.name();
        Ok(block)
    }

    /// The name of a definition; the next number, if it was written without one.
    #[inline]
    fn claim(&mut self, name: Option<Ident>) -> Ident {
        let is_given = |name: &Ident| name.spelling == Spelling::Numbered || !name.text.is_empty();
        let name = name.filter(is_given).unwrap_or_else(|| self.implicit_name());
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
        match *self.locals.entry(label, &mut self.func) {
            Some(Local::Block { block, .. }) => {
                self.func[block].pinned = true;
                Ok(())
            }
            _ => Err(self.name_error(label, &format!("is no label of `@{}`", self.func.name()))),
        }
    }

    /// Reports the first use of a name that was never defined. Until it is, a value or block has
    /// the text of that use as its name.
    pub(super) fn check_forward_references(&self) -> Result<(), Error> {
        if self.locals.awaited == 0 {
            return Ok(());
        }
        let locals =
            self.locals.numbered.values().chain(self.locals.named().map(|(_, local)| local));
        let awaited = locals.filter(|local| !local.is_defined()).map(|&local| match local {
            Local::Earlier { value, .. } | Local::Value { value, .. } => {
                ("value", self.func[value].name)
            }
            Local::Block { block, .. } => ("label", self.func[block].name),
        });
        let (what, Name { stem, spelling, .. }) =
            awaited.min_by_key(|(_, name)| name.stem.range().start).expect("a name is awaited");
        let (name, source) = (Ident { text: stem, spelling, number: 0 }, self.cursor.source);
        let known = self.locals.named().filter(|(_, local)| local.is_defined());
        let key = name.key(source);
        let help = did_you_mean("%", &key, known.map(|(key, _)| self.func.text(key)))
            .filter(|_| spelling != Spelling::Numbered);
        Err(name.error(source, ErrorKind::Name, format!("unknown {what} `%{key}`")).with_help(help))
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

    /// Whether two spellings may denote one type. Named types may be aliases, and newer versions of
    /// LLVM read every `T*` as `ptr`.
    fn may_be_same(&self, a: Type, b: Type) -> bool {
        let is_vague = |ty| {
            ty == Type::UNKNOWN
                || self
                    .func
                    .context()
                    .type_spelling(ty)
                    .is_some_and(|text| text.contains(['%', '*', ';']))
        };
        let tokens = |ty| self.spell(ty).split_whitespace().collect::<String>();
        a == b
            || a.is_pointer() && b.is_pointer()
            || [a, b].into_iter().any(|ty| !ty.is_pointer() && is_vague(ty))
            || tokens(a) == tokens(b)
    }

    fn spell(&self, ty: Type) -> String {
        self.func.context().type_spelling(ty).map_or_else(|| type_name(ty), str::to_owned)
    }

    #[cold]
    fn clash(&self, name: Ident, other: Local) -> Error {
        let problem = match other {
            _ if other.is_defined() => "is defined twice",
            Local::Block { .. } => "was used as a label, but is a value",
            _ => "was used as a value, but is a label",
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

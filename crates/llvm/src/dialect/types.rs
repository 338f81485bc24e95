//! Takes a type apart, one level at a time.

use ssa_opt_ir::{Context, Type, TypeKind};

use super::Decoder;
use crate::syntax::{Cursor, int_width, type_name};

/// How many named types are followed. Each may be an alias of the next, and they may form a cycle.
const MOST_ALIASES: usize = 32;

impl Decoder<'_> {
    /// Reads the type at the cursor.
    pub(super) fn ty(self, cursor: &mut Cursor) -> Option<Type> {
        let spelled = cursor.ty().ok()?;
        Some(match spelled.ty {
            ty if ty.is_foreign() => {
                self.context.intern_type(&cursor.source[spelled.text.range()], ty.is_pointer())
            }
            ty => ty,
        })
    }

    pub(super) fn type_kind(self, spelling: &str) -> Option<TypeKind> {
        let mut cursor = Cursor::probe(spelling, 0);
        for _ in 0..MOST_ALIASES {
            let whole = cursor.clone().ty().ok()?;
            let text = &cursor.source[whole.text.range()];
            if !whole.ty.is_foreign() {
                return Some(self.context.kind(whole.ty).clone());
            } else if whole.ty.is_pointer() {
                return address_space(text).map(TypeKind::pointer);
            } else if text.ends_with(')') {
                return is_ordinary_target_type(cursor).then_some(TypeKind::Opaque);
            } else if cursor.peek() != b'%' {
                let kind = self.unnamed_kind(&mut cursor)?;
                return (!self.is_scalable_struct(&kind) || self.has_slot_of(spelling))
                    .then_some(kind);
            }
            let name = cursor.ident().ok()?.key(cursor.source);
            cursor = self.at(self.tables.types.get(self.context.source(), name.as_bytes())?.body);
        }
        None
    }

    fn is_scalable_struct(self, kind: &TypeKind) -> bool {
        let TypeKind::Struct { fields, .. } = kind else { return false };
        let mut spellings = fields.iter().filter_map(|&field| self.context.type_spelling(field));
        spellings.any(|text| {
            !text.ends_with('*') && (text.contains("vscale ") || text.contains("target("))
        })
    }

    /// Whether the file has an `alloca` of this type. Which structs of scalable vectors may have
    /// one depends on the version of LLVM, and nothing else in a file shows that.
    fn has_slot_of(self, spelling: &str) -> bool {
        self.context.source().contains(&format!("alloca {spelling},"))
    }

    fn unnamed_kind(self, cursor: &mut Cursor) -> Option<TypeKind> {
        if cursor.eat(b'[') {
            let count = count(cursor)?;
            return Some(TypeKind::Array(self.ty(cursor)?, count));
        }
        let is_angled = cursor.eat(b'<');
        if cursor.eat(b'{') {
            let mut fields = Vec::new();
            while !cursor.eat(b'}') {
                fields.push(self.ty(cursor)?);
                cursor.eat(b',');
            }
            return Some(TypeKind::structure(fields.into(), is_angled));
        }
        Some(match cursor.peek_word() {
            "vscale" if is_angled => TypeKind::Opaque,
            _ if is_angled => {
                let count = count(cursor)?.try_into().ok()?;
                TypeKind::Vector(self.ty(cursor)?, count)
            }
            "half" | "bfloat" => TypeKind::Float(16),
            "x86_fp80" => TypeKind::Float(80),
            "fp128" => TypeKind::Float(128),
            "ppc_fp128" | "x86_mmx" => TypeKind::Opaque,
            word => TypeKind::Int(int_width(word)?),
        })
    }
}

/// Reads the `4 x` of an array or a vector.
fn count(cursor: &mut Cursor) -> Option<u64> {
    let count = cursor.word("").ok()?.parse().ok()?;
    cursor.expect_word("x").ok().map(|()| count)
}

/// The address space of a pointer type, unless it is given by name.
fn address_space(pointer: &str) -> Option<u32> {
    let rest = pointer.strip_suffix('*').unwrap_or(pointer).trim_end();
    let Some((before, space)) = rest.strip_suffix(')').and_then(|rest| rest.rsplit_once('('))
    else {
        return Some(0);
    };
    if before.trim_end().ends_with("addrspace") { space.trim().parse().ok() } else { Some(0) }
}

/// Whether the cursor is on a target type that is known to be allowed in phis, selects and stack
/// slots. Each target decides that for its own types.
fn is_ordinary_target_type(mut cursor: Cursor) -> bool {
    let is_target_type = cursor.eat_word("target") && cursor.eat(b'(');
    match cursor.string() {
        Ok("spirv.IntegralConstant" | "spirv.Literal" | "spirv.Padding") => false,
        Ok("aarch64.svcount" | "riscv.vector.tuple") => is_target_type,
        Ok(name) => is_target_type && name.starts_with("spirv."),
        Err(_) => false,
    }
}

pub(super) fn spell(context: &Context, ty: Type) -> String {
    context.type_spelling(ty).map_or_else(|| type_name(ty), str::to_owned)
}

/// Spells a typed pointer if there is a `pointee`, and otherwise an opaque one.
pub(crate) fn spell_pointer(pointee: Option<&str>, space: u32) -> String {
    let space = if space == 0 { String::new() } else { format!(" addrspace({space})") };
    match pointee.filter(|pointee| !pointee.starts_with("ptr")) {
        Some(pointee) => format!("{pointee}{space}*"),
        None => format!("ptr{space}"),
    }
}

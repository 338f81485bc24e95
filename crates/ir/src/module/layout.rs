//! Sizes and offsets. Whatever is in doubt has no layout, and passes then leave it alone.

use crate::{Context, Type, TypeKind};

/// How memory holds a type. Everything is in bytes.
#[derive(Debug)]
pub struct Layout {
    size: u64,
    stride: u64,
    align: u64,
    offsets: Box<[u64]>,
    is_guessed: bool,
    is_align_guessed: bool,
}

impl Layout {
    /// What a load reads, and a store writes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The distance from one element of an array to the next, which may include padding.
    pub fn stride(&self) -> u64 {
        self.stride
    }

    /// The alignment that the target's ABI gives it. Where the module leaves that open, this is
    /// the most that it could be.
    pub fn align(&self) -> u64 {
        self.align
    }

    /// Where each field of a struct starts.
    pub fn offsets(&self) -> &[u64] {
        &self.offsets
    }

    /// Whether it has padding that the module does not specify, so that the target's may differ.
    #[doc(hidden)]
    pub fn is_guessed(&self) -> bool {
        self.is_guessed
    }

    /// Whether the target may align it less than [`align`](Self::align) says. If so, a load or a
    /// store that gives no alignment does not prove its address to have that one.
    #[doc(hidden)]
    pub fn is_align_guessed(&self) -> bool {
        self.is_align_guessed
    }

    pub(super) fn of(context: &Context, kind: &TypeKind) -> Option<Self> {
        let rules = Some(context.data_layout()).filter(|rules| rules.is_known)?;
        let (bits, align) = match *kind {
            TypeKind::Int(bits) if rules.leaves_open(bits) => (bits, 16),
            TypeKind::Int(bits) => (bits, rules.integer_align(bits)?),
            TypeKind::Float(bits) => (bits, rules.float_align(bits)),
            TypeKind::Pointer { space } => {
                let pointers = rules.pointers(space)?;
                (u32::try_from(8 * pointers.size).ok()?, pointers.align)
            }
            TypeKind::Vector(element, count) => {
                let bits = context.bit_width(element)?.checked_mul(count)?;
                (bits, rules.vector_align(bits))
            }
            TypeKind::Array(element, count) => return Self::of_array(context, element, count),
            TypeKind::Struct { ref fields, is_packed } => {
                return Self::of_struct(context, fields, is_packed);
            }
            TypeKind::Opaque | TypeKind::Special => return None,
        };
        let size = u64::from(bits.div_ceil(8));
        let stride = size.next_multiple_of(align);
        let is_align_guessed =
            rules.is_guessed || matches!(*kind, TypeKind::Int(bits) if rules.leaves_open(bits));
        let is_guessed = is_align_guessed && stride != size;
        Some(Self { size, stride, align, offsets: Box::default(), is_guessed, is_align_guessed })
    }

    fn of_array(context: &Context, element: Type, count: u64) -> Option<Self> {
        let element = context.likely_layout(element)?;
        let size = element.stride.checked_mul(count).filter(|&size| size <= i64::MAX as u64)?;
        Some(Self { size, stride: size, offsets: Box::default(), ..*element })
    }

    fn of_struct(context: &Context, fields: &[Type], is_packed: bool) -> Option<Self> {
        let rules = context.data_layout();
        let (mut end, mut align, mut offsets) = (0u64, 1, Vec::with_capacity(fields.len()));
        let (mut unpadded, mut is_guessed, mut is_align_guessed) = (0, false, false);
        for &field in fields {
            let field = context.likely_layout(field)?;
            let field_align = if is_packed { 1 } else { field.align };
            let offset = end.checked_next_multiple_of(field_align)?;
            offsets.push(offset);
            end = offset.checked_add(field.stride).filter(|&end| end <= i64::MAX as u64)?;
            (align, unpadded) = (align.max(field_align), unpadded + field.stride);
            is_guessed |= field.is_guessed;
            is_align_guessed |= field.is_align_guessed;
        }
        let size = end.next_multiple_of(align);
        let align = if is_packed { 1 } else { align.max(rules.struct_align) };
        let stride = size.next_multiple_of(align);
        is_guessed |= is_align_guessed && stride != unpadded;
        Some(Self { size, stride, align, offsets: offsets.into(), is_guessed, is_align_guessed })
    }
}

#[doc(hidden)]
impl Context<'_> {
    /// The bits in an integer, float, pointer or vector.
    pub fn bit_width(&self, ty: Type) -> Option<u32> {
        let of_scalar = |ty| match *self.kind(ty) {
            TypeKind::Int(bits) | TypeKind::Float(bits) => Some(bits),
            TypeKind::Pointer { space } => {
                (8 * self.data_layout.pointers(space)?.size).try_into().ok()
            }
            _ => None,
        };
        match *self.kind(ty) {
            TypeKind::Vector(element, count) => of_scalar(element)?.checked_mul(count),
            _ => of_scalar(ty),
        }
    }

    /// The likely offset and the type of a struct's field, or of an array's element.
    pub fn locate_part(&self, ty: Type, index: i64) -> Option<(i64, Type)> {
        match *self.kind(ty) {
            TypeKind::Array(element, _) | TypeKind::Vector(element, _) => {
                let stride = self.likely_layout(element)?.stride;
                // The elements of a vector have no padding, so not all have an address.
                let is_vector = matches!(self.kind(ty), TypeKind::Vector(..));
                (!is_vector || u64::from(self.bit_width(element)?) == 8 * stride).then_some(())?;
                Some((index.checked_mul(stride.try_into().ok()?)?, element))
            }
            TypeKind::Struct { ref fields, .. } => {
                let index = usize::try_from(index).ok()?;
                Some((*self.likely_layout(ty)?.offsets.get(index)? as i64, fields[index]))
            }
            _ => None,
        }
    }

    /// The likely number of bytes by which `indices` move a pointer to a `ty`. The first counts
    /// whole `ty`s, and each of the others picks a part of what the last one picked.
    pub fn offset_of(
        &self,
        mut ty: Type,
        indices: impl IntoIterator<Item = Option<i64>>,
    ) -> Option<i64> {
        let (mut indices, stride) = (indices.into_iter(), self.likely_layout(ty)?.stride);
        let mut offset = indices.next().unwrap_or(Some(0))?.checked_mul(stride.try_into().ok()?)?;
        for index in indices {
            let step;
            (step, ty) = self.locate_part(ty, index?)?;
            offset = offset.checked_add(step)?;
        }
        Some(offset)
    }
}

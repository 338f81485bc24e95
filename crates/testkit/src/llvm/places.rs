//! Places: stretches of initialised memory, and the addresses of their parts.

use fastrand::Rng;

use super::function::Function;
use super::types::{Member, Type};

#[derive(Clone)]
pub struct Place {
    pub pointer: String,
    /// How it is usually accessed. This also gives its size.
    pub ty: Type,
    pub align: u64,
    pub origin: Origin,
    pub exposure: Exposure,
    /// Whether it stays valid until the function returns, so that its address may be kept.
    pub is_lasting: bool,
    /// Whether it is often accessed as other types than `ty`.
    pub is_union: bool,
    /// Whether its members are addressed by byte offsets, as rustc does, or by indices.
    pub is_bytes: bool,
}

/// Which object a place lies in.
#[derive(Clone, PartialEq)]
pub enum Origin {
    /// A stack slot, or a parameter that nothing else aliases.
    Local(String),
    Global(String),
    Parameter,
    Unknown,
}

/// How much may be done with an address. Limiting that keeps many slots splittable.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Exposure {
    /// Only constant offsets are added to it.
    Direct,
    /// It may also go through a phi, a `select` or another slot.
    Chosen,
    /// It may also be indexed by a variable, or passed to a function.
    Escaping,
}

impl Place {
    pub fn whole(rng: &mut Rng, pointer: String, ty: Type, align: u64, origin: Origin) -> Self {
        let (is_union, is_bytes) = (rng.u8(..3) == 0, rng.bool());
        let exposure = Exposure::Escaping;
        Self { pointer, ty, align, origin, exposure, is_lasting: true, is_union, is_bytes }
    }

    pub fn size(&self) -> u64 {
        self.ty.size()
    }

    /// The alignment of the byte at `offset`.
    pub fn align_at(&self, offset: u64) -> u64 {
        1 << (self.align | offset).trailing_zeros()
    }

    pub fn cannot_overlap(&self, other: &Self) -> bool {
        match (&self.origin, &other.origin) {
            (Origin::Unknown, _) | (_, Origin::Unknown) => false,
            (Origin::Local(_), _) | (_, Origin::Local(_)) => self.origin != other.origin,
            (Origin::Global(one), Origin::Global(other)) => one != other,
            _ => false,
        }
    }
}

impl Function<'_> {
    /// Some place in scope that suits.
    pub fn find_place(&mut self, suits: impl Fn(&Place) -> bool) -> Option<Place> {
        let suitable: Vec<_> = self.places.iter().filter(|place| suits(place)).collect();
        self.rng.choice(suitable).cloned()
    }

    pub fn any_place(&mut self) -> Place {
        self.find_place(|_| true).expect("every function starts with a place")
    }

    /// A lasting place of type `ty` and at least this alignment: part of an old one, or a new slot.
    pub fn place_for(&mut self, ty: &Type, align: u64, exposure: Exposure) -> Place {
        let size = ty.size();
        let found = self.find_place(|place| {
            let fits = place.size() >= size && place.align >= align;
            fits && place.is_lasting && place.exposure >= exposure
        });
        let Some(place) = found else {
            let slot = Place { exposure, ..self.slot(ty.clone(), align) };
            self.initialise(&slot);
            self.places.push(slot.clone());
            return slot;
        };
        let offset = self.offset_within(&place, size, align);
        self.part(&place, offset, ty.clone())
    }

    /// A multiple of `align` at which `size` bytes fit, and more often than not a member's offset.
    pub fn offset_within(&mut self, place: &Place, size: u64, align: u64) -> u64 {
        let room = place.size() - size;
        if place.is_union && self.rng.bool() {
            return align * self.rng.u64(..=room / align);
        }
        let offsets = place.ty.leaves().into_iter().map(|leaf| leaf.offset);
        let offsets: Vec<_> = offsets.filter(|&at| at <= room && at % align == 0).collect();
        self.pick(&offsets)
    }

    /// The bytes of `place` from `offset` on, seen as a `ty`.
    pub fn part(&mut self, place: &Place, offset: u64, ty: Type) -> Place {
        let pointer = self.offset_pointer(&place.pointer, offset);
        Place { pointer, ty, align: place.align_at(offset), ..place.clone() }
    }

    pub fn offset_pointer(&mut self, base: &str, offset: u64) -> String {
        if offset == 0 {
            return base.to_owned();
        }
        if base.starts_with('@') && self.rng.bool() {
            return format!("getelementptr inbounds (i8, ptr {base}, i64 {offset})");
        }
        if self.one_in(12) {
            // Beyond the object and back, which only an address without `inbounds` may go.
            let beyond =
                self.code.define(format!("getelementptr i8, ptr {base}, i64 {}", offset + 64));
            return self.code.define(format!("getelementptr i32, ptr {beyond}, i64 -16"));
        }
        let flags = self.pick(&["", "inbounds ", "inbounds nuw "]);
        self.code.define(format!("getelementptr {flags}i8, ptr {base}, i64 {offset}"))
    }

    pub fn member(&mut self, place: &Place, member: &Member) -> Place {
        if place.is_bytes || member.path.is_empty() {
            return self.part(place, member.offset, member.ty.clone());
        }
        let indices: String = member.path.iter().map(|index| format!(", i32 {index}")).collect();
        let Place { ty, pointer, .. } = place;
        let pointer =
            self.code.define(format!("getelementptr inbounds {ty}, ptr {pointer}, i32 0{indices}"));
        let align = place.align_at(member.offset);
        Place { pointer, ty: member.ty.clone(), align, ..place.clone() }
    }

    /// A part to load or store: a member, or in a union often something that cuts across members.
    pub fn any_part(&mut self, place: &Place) -> Place {
        if place.is_union && self.rng.bool() {
            let ty = Type::random_within(&mut self.rng, place.size());
            let offset = self.offset_within(place, ty.size(), 1);
            return self.part(place, offset, ty);
        }
        let member = self.pick(&place.ty.members());
        self.member(place, &member)
    }
}

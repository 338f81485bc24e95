//! LLVM's types, and their layout on x86-64.

use std::fmt;
use std::ops::Range;

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int(u64),
    Float,
    Double,
    /// A pointer as data: it is made from an integer, and never followed.
    Ptr,
    Vector(u64, Box<Type>),
    Array(u64, Box<Type>),
    Struct {
        fields: Vec<Type>,
        packed: bool,
    },
}

pub const I64: Type = Type::Int(64);

/// A member of an aggregate, at any depth.
#[derive(Clone)]
pub struct Member {
    pub ty: Type,
    pub offset: u64,
    pub path: Vec<u64>,
}

impl Member {
    /// Its path, as `extractvalue` and `insertvalue` spell it.
    pub fn indices(&self) -> String {
        self.path.iter().map(|index| format!(", {index}")).collect()
    }
}

impl Type {
    /// No type has more bytes than this.
    pub const LARGEST: u64 = 48;

    pub fn random_int(rng: &mut Rng) -> Self {
        Self::Int([8, 16, 32, 32, 64, 64][rng.usize(..6)])
    }

    /// A number, a pointer or a vector.
    pub fn random_scalar(rng: &mut Rng) -> Self {
        match rng.u8(..13) {
            0 => Self::Float,
            1 => Self::Double,
            2 => Self::Ptr,
            3 => Self::Vector(2, Box::new(Self::random_int(rng))),
            4 => {
                let element = [Self::Int(8), Self::Int(32), Self::Float][rng.usize(..3)].clone();
                Self::Vector([2, 4][rng.usize(..2)], Box::new(element))
            }
            _ => Self::random_int(rng),
        }
    }

    /// A struct or an array, small enough to keep the code that fills it short.
    pub fn random_aggregate(rng: &mut Rng) -> Self {
        loop {
            let ty = Self::random_nest(rng, 1);
            if ty.size() <= Self::LARGEST && ty.leaves().len() <= 6 {
                return ty;
            }
        }
    }

    fn random_nest(rng: &mut Rng, depth: u32) -> Self {
        let member = |rng: &mut Rng| match depth > 0 && rng.u8(..4) == 0 {
            true => Self::random_nest(rng, depth - 1),
            false => Self::random_scalar(rng),
        };
        if rng.u8(..4) == 0 {
            return Self::Array(rng.u64(1..=4), Box::new(member(rng)));
        }
        let fields = (0..rng.usize(2..=4)).map(|_| member(rng)).collect();
        Self::Struct { fields, packed: rng.u8(..6) == 0 }
    }

    /// Any type that fits in `size` bytes, integers of odd widths included.
    pub fn random_within(rng: &mut Rng, size: u64) -> Self {
        loop {
            let ty = match rng.u8(..8) {
                0 => Self::Int([24, 40, 48, 96, 128][rng.usize(..5)]),
                1 => Self::random_aggregate(rng),
                _ => Self::random_scalar(rng),
            };
            if ty.size() <= size {
                return ty;
            }
        }
    }

    pub fn bytes(size: u64) -> Self {
        Self::Array(size, Box::new(Self::Int(8)))
    }

    /// Some type of just this size, without padding.
    pub fn random_of_size(rng: &mut Rng, size: u64) -> Self {
        let (mut fields, mut left) = (Vec::new(), size);
        while left > 0 {
            let field = Self::random_scalar(rng);
            if field.size() <= left && (size - left).is_multiple_of(field.align()) {
                left -= field.size();
                fields.push(field);
            }
        }
        let packed = fields.iter().any(|field| !size.is_multiple_of(field.align()));
        Self::Struct { fields, packed }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Struct { .. })
    }

    /// How many bytes a store of it writes.
    pub fn size(&self) -> u64 {
        match self {
            Self::Int(bits) => bits / 8,
            Self::Float => 4,
            Self::Double | Self::Ptr => 8,
            Self::Vector(count, element) | Self::Array(count, element) => count * element.size(),
            Self::Struct { .. } => {
                let end = self.children().last().map_or(0, |(offset, ty)| offset + ty.size());
                end.next_multiple_of(self.align())
            }
        }
    }

    pub fn align(&self) -> u64 {
        match self {
            Self::Array(_, element) => element.align(),
            Self::Struct { packed: true, .. } => 1,
            Self::Struct { fields, .. } => fields.iter().map(Self::align).max().unwrap_or(1),
            _ => self.size().next_power_of_two(),
        }
    }

    fn children(&self) -> Vec<(u64, &Self)> {
        match self {
            Self::Array(count, element) => {
                (0..*count).map(|index| (index * element.size(), &**element)).collect()
            }
            Self::Struct { fields, packed } => {
                let mut end = 0_u64;
                let offsets = fields.iter().map(|field| {
                    let offset = if *packed { end } else { end.next_multiple_of(field.align()) };
                    end = offset + field.size();
                    offset
                });
                offsets.zip(fields).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The type itself, then all that it holds, in order of address.
    pub fn members(&self) -> Vec<Member> {
        let mut members = vec![Member { ty: self.clone(), offset: 0, path: Vec::new() }];
        for (index, (offset, child)) in (0..).zip(self.children()) {
            for mut member in child.members() {
                member.offset += offset;
                member.path.insert(0, index);
                members.push(member);
            }
        }
        members
    }

    pub fn leaves(&self) -> Vec<Member> {
        self.members().into_iter().filter(|member| !member.ty.is_aggregate()).collect()
    }

    /// The bytes that belong to no leaf.
    pub fn padding(&self) -> Vec<Range<u64>> {
        let leaves = self.leaves();
        let ends = leaves.iter().map(|leaf| leaf.offset + leaf.ty.size());
        let next_starts = leaves.iter().skip(1).map(|leaf| leaf.offset).chain([self.size()]);
        ends.zip(next_starts).map(|(end, next)| end..next).filter(|gap| !gap.is_empty()).collect()
    }

    /// A literal of this type.
    pub fn random_constant(&self, rng: &mut Rng) -> String {
        let mut list = |types: Vec<&Self>| {
            let typed = types.iter().map(|ty| format!("{ty} {}", ty.random_constant(rng)));
            typed.collect::<Vec<_>>().join(", ")
        };
        match self {
            Self::Int(bits) => {
                let (least, greatest) = (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits));
                match rng.u8(..8) {
                    0 => [least, greatest][rng.usize(..2)],
                    1..4 => rng.i128(least..=greatest),
                    _ => rng.i128(-2..10),
                }
                .to_string()
            }
            Self::Float | Self::Double => format!("{:.2}", f64::from(rng.i8(..)) / 4.0),
            Self::Ptr => "null".to_owned(),
            Self::Vector(count, element) => format!("<{}>", list(vec![element; *count as usize])),
            Self::Array(count, element) => format!("[{}]", list(vec![element; *count as usize])),
            Self::Struct { fields, packed } => braces(&list(fields.iter().collect()), *packed),
        }
    }
}

fn braces(fields: &str, packed: bool) -> String {
    if packed { format!("<{{ {fields} }}>") } else { format!("{{ {fields} }}") }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(bits) => write!(f, "i{bits}"),
            Self::Float => f.write_str("float"),
            Self::Double => f.write_str("double"),
            Self::Ptr => f.write_str("ptr"),
            Self::Vector(count, element) => write!(f, "<{count} x {element}>"),
            Self::Array(count, element) => write!(f, "[{count} x {element}]"),
            Self::Struct { fields, packed } => {
                let fields: Vec<_> = fields.iter().map(Self::to_string).collect();
                f.write_str(&braces(&fields.join(", "), *packed))
            }
        }
    }
}

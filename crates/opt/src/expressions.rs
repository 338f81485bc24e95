//! A hash table of computations, in which `add a, b` and `add b, a` are one.

use std::hash::BuildHasher;
use std::mem::discriminant;

use hashbrown::{DefaultHashBuilder, HashTable};
use ssa_opt_ir::internal::EntityRef;
use ssa_opt_ir::{Function, Inst, Op, Type, Value};

/// A computation.
#[derive(Clone, Copy)]
pub(crate) struct Expression<'a> {
    pub op: Op,
    pub ty: Type,
    pub args: &'a [Value],
    /// Names the state of memory, if the result depends on it.
    pub memory: u32,
    /// An instruction whose foreign text is part of the computation.
    pub text: Option<Inst>,
}

impl<'a> Expression<'a> {
    /// What `inst` computes, if these are its operands.
    #[inline]
    pub fn of(func: &Function, inst: Inst, ty: Type, args: &'a [Value], memory: u32) -> Self {
        Self {
            op: func.op(inst),
            ty,
            args,
            memory,
            text: matches!(func.op(inst), Op::Call { .. } | Op::Opaque(_)).then_some(inst),
        }
    }

    #[inline(always)]
    fn key(self) -> Key {
        let (op, first_args) = match *self.args {
            [] => (self.op, [Value::new(0); 3]),
            [a] => (self.op, [a; 3]),
            [a, b]
                if a > b
                    && let Some(mirrored) = mirrored(self.op) =>
            {
                (mirrored, [b, a, a])
            }
            [a, b] => (self.op, [a, b, b]),
            [a, b, c, ..] => (self.op, [a, b, c]),
        };
        Key { op, ty: self.ty, memory: self.memory, first_args, arg_count: self.args.len() as u32 }
    }

    #[inline(always)]
    fn more_args(self) -> &'a [Value] {
        self.args.get(3..).unwrap_or_default()
    }
}

/// An expression in its one standard form, with as many operands as nearly all have.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    op: Op,
    ty: Type,
    memory: u32,
    /// The last is repeated to fill this.
    first_args: [Value; 3],
    arg_count: u32,
}

struct Entry<T> {
    key: Key,
    hash: u32,
    /// Where its other operands start in the pool.
    more_args: u32,
    text: Option<Inst>,
    known: Option<T>,
}

pub(crate) struct Expressions<T> {
    index: HashTable<u32>,
    entries: Vec<Entry<T>>,
    more_args: Vec<Value>,
    hasher: DefaultHashBuilder,
}

impl<T> Expressions<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            index: HashTable::with_capacity(capacity),
            entries: Vec::with_capacity(capacity),
            more_args: Vec::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// What is known of `expression`.
    #[inline(always)]
    pub fn get(&self, func: &Function, expression: Expression) -> Option<&T> {
        self.entries[self.find(func, expression).ok()?].known.as_ref()
    }

    /// The place for what is known of `expression`.
    #[inline(always)]
    pub fn entry(&mut self, func: &Function, expression: Expression) -> &mut Option<T> {
        let index = self.find(func, expression).unwrap_or_else(
            #[inline(always)]
            |(key, hash)| {
                let (index, more_args) = (self.entries.len(), self.more_args.len() as u32);
                if let more @ [_, ..] = expression.more_args() {
                    self.more_args.extend_from_slice(more);
                }
                self.entries.push(Entry {
                    key,
                    hash,
                    more_args,
                    text: expression.text,
                    known: None,
                });
                self.index.insert_unique(spread(hash), index as u32, |&index| {
                    spread(self.entries[index as usize].hash)
                });
                index
            },
        );
        &mut self.entries[index].known
    }

    /// The index of the entry, or else its key and hash.
    #[inline(always)]
    fn find(&self, func: &Function, expression: Expression) -> Result<usize, (Key, u32)> {
        let (key, more) = (expression.key(), expression.more_args());
        let [a, b, c] = key.first_args.map(|arg| u64::from(arg.as_u32()));
        // Few operations can share all of this, so which one it is need not be hashed in full.
        let mut hash = self.hasher.hash_one((
            a << 32 | b,
            c << 32 | u64::from(key.memory),
            key.ty,
            discriminant(&key.op),
        ));
        if let Op::Address(ty) = key.op {
            hash ^= self.hasher.hash_one(ty);
        }
        let hash = more.iter().fold(hash, |hash, arg| self.hasher.hash_one((hash, arg))) as u32;

        let same = |&index: &u32| {
            let entry = &self.entries[index as usize];
            entry.hash == hash
                && entry.key == key
                && (more.is_empty() || self.more_args[entry.more_args as usize..].starts_with(more))
                && entry
                    .text
                    .zip(expression.text)
                    .map_or(entry.text == expression.text, |(a, b)| func.same_details(a, b))
        };
        self.index.find(spread(hash), same).map(|&index| index as usize).ok_or((key, hash))
    }
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// The operation that gives the same result for swapped operands.
#[inline]
pub(crate) fn mirrored(op: Op) -> Option<Op> {
    match op {
        Op::Binary(binary) if binary.is_commutative() => Some(op),
        Op::Compare(comparison) => Some(Op::Compare(comparison.swapped())),
        _ => None,
    }
}

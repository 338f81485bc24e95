//! A hash table of computations, in which `add a, b` and `add b, a` are one.

use std::hash::BuildHasher;
use std::mem::discriminant;

use hashbrown::{DefaultHashBuilder, HashTable};
use ssa_opt_ir::{Function, Inst, Op, Type, Value};

/// A computation.
#[derive(Clone, Copy)]
pub(crate) struct Expression<'a> {
    pub op: Op,
    pub ty: Type,
    pub args: &'a [Value],
    /// Names the state of memory, if the result depends on it.
    pub memory: u32,
    /// An instruction that computes it, for the details that `op` does not give.
    pub inst: Option<Inst>,
}

impl<'a> Expression<'a> {
    /// What `inst` computes, if these are its operands.
    #[inline]
    pub fn of(func: &Function, inst: Inst, ty: Type, args: &'a [Value], memory: u32) -> Self {
        Self { op: func.op(inst), ty, args, memory, inst: Some(inst) }
    }

    #[inline]
    fn key(self) -> Key {
        let id = |arg: Value| arg.index() as u32;
        let (op, first_args) = match *self.args {
            [] => (self.op, [0; 3]),
            [a] => (self.op, [id(a); 3]),
            [a, b] => match mirrored(self.op) {
                Some(mirrored) if a > b => (mirrored, [b, a, a].map(id)),
                _ => (self.op, [a, b, b].map(id)),
            },
            [a, b, c, ..] => (self.op, [a, b, c].map(id)),
        };
        Key { op, ty: self.ty, memory: self.memory, first_args, arg_count: self.args.len() as u32 }
    }

    #[inline]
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
    /// The indices of the first operands. If there are fewer than three, the last is repeated.
    first_args: [u32; 3],
    arg_count: u32,
}

struct Entry<T> {
    key: Key,
    hash: u32,
    /// Where its other operands start in the pool.
    more_args: u32,
    inst: Option<Inst>,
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
    #[inline]
    pub fn get(&self, func: &Function, expression: Expression) -> Option<&T> {
        self.entries[self.find(func, expression).ok()?].known.as_ref()
    }

    /// The place for what is known of `expression`.
    #[inline(always)]
    pub fn entry(&mut self, func: &Function, expression: Expression) -> &mut Option<T> {
        let index = match self.find(func, expression) {
            Ok(index) => index,
            Err((key, hash)) => self.add(expression, key, hash),
        };
        &mut self.entries[index].known
    }

    #[inline(always)]
    fn add(&mut self, expression: Expression, key: Key, hash: u32) -> usize {
        let (index, more_args) = (self.entries.len(), self.more_args.len() as u32);
        expression.more_args().iter().for_each(|&arg| self.more_args.push(arg));
        self.entries.push(Entry { key, hash, more_args, inst: expression.inst, known: None });
        let rehash = |&index: &u32| spread(self.entries[index as usize].hash);
        self.index.insert_unique(spread(hash), index as u32, rehash);
        index
    }

    /// The index of the entry, or else its key and hash. Unless this and its callers are
    /// inlined, the key goes through memory, which costs 2% of `-O2`.
    #[inline(always)]
    fn find(&self, func: &Function, expression: Expression) -> Result<usize, (Key, u32)> {
        let (key, more) = (expression.key(), expression.more_args());
        let [a, b, c] = key.first_args.map(u64::from);
        // Few operations of one kind can share their operands, so the kind is enough to hash. An
        // address is the exception, as it may count in any type.
        let words = (a << 32 | b, c << 32 | u64::from(key.memory), key.ty, discriminant(&key.op));
        let mut hash = self.hasher.hash_one(words);
        if key.op.is_pointer_offset() {
            hash ^= self.hasher.hash_one(key.op);
        }
        let hash = more.iter().fold(hash, |hash, arg| self.hasher.hash_one((hash, arg))) as u32;

        let same = |&index: &u32| {
            let entry = &self.entries[index as usize];
            entry.hash == hash
                && entry.key == key
                && (more.is_empty() || self.more_args[entry.more_args as usize..].starts_with(more))
                && entry.inst.zip(expression.inst).is_none_or(|(a, b)| func.same_details(a, b))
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

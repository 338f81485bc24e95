//! A hash table of computations, in which `add a, b` and `add b, a` are one.

use std::hash::BuildHasher;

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
            text: (!func.template(inst).is_empty()).then_some(inst),
        }
    }
}

struct Entry<T> {
    hash: u64,
    op: Op,
    ty: Type,
    args: std::ops::Range<u32>,
    memory: u32,
    text: Option<Inst>,
    known: Option<T>,
}

pub(crate) struct Expressions<T> {
    index: HashTable<u32>,
    entries: Vec<Entry<T>>,
    operands: Vec<Value>,
    hasher: DefaultHashBuilder,
}

impl<T> Expressions<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            index: HashTable::with_capacity(capacity),
            entries: Vec::with_capacity(capacity),
            operands: Vec::with_capacity(2 * capacity),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// The place for what is known of `expression`.
    #[inline]
    pub fn entry(&mut self, func: &Function, expression: Expression) -> &mut Option<T> {
        let Expression { mut op, ty, mut args, memory, text } = expression;
        let swapped;
        if let &[a, b] = args
            && a > b
            && let Some(mirrored) = mirrored(op)
        {
            swapped = [b, a];
            (op, args) = (mirrored, &swapped);
        }
        let first_piece = text.map(|inst| func.bytes(func.template(inst)[0]));
        let hash = self.hasher.hash_one((op, ty, args, memory, first_piece));
        let same = |&index: &u32| {
            let entry = &self.entries[index as usize];
            (entry.hash, entry.op, entry.ty, entry.memory) == (hash, op, ty, memory)
                && self.operands[entry.args.start as usize..entry.args.end as usize] == *args
                && entry
                    .text
                    .zip(text)
                    .map_or(entry.text == text, |(a, b)| func.same_template(a, b))
        };
        let index = self.index.find(hash, same).copied().unwrap_or_else(|| {
            let (index, start) = (self.entries.len() as u32, self.operands.len() as u32);
            self.operands.extend_from_slice(args);
            self.entries.push(Entry {
                hash,
                op,
                ty,
                args: start..self.operands.len() as u32,
                memory,
                text,
                known: None,
            });
            self.index.insert_unique(hash, index, |&index| self.entries[index as usize].hash);
            index
        });
        &mut self.entries[index as usize].known
    }
}

/// The operation that gives the same result for swapped operands.
#[inline]
fn mirrored(op: Op) -> Option<Op> {
    match op {
        Op::Binary(binary) if binary.is_commutative() => Some(op),
        Op::Compare(comparison) => Some(Op::Compare(comparison.swapped())),
        _ => None,
    }
}

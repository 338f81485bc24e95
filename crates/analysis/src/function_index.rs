//! Finds the function that a literal is the address of.

use hashbrown::HashMap;
use ssa_opt_ir::internal::Symbol;
use ssa_opt_ir::{Const, Function, Value};
use ssa_opt_text::Text;

use crate::is_whole_module;

/// In LLVM IR nearly every mention of a name is the same stretch of the source. Knowing a function by
/// that spares hashing a long name, from a part of the source that is in no cache.
#[derive(Debug, Default)]
pub(crate) struct FunctionIndex {
    /// Whether the functions are all from one source.
    has_stretches: bool,
    by_stretch: HashMap<Text, u32>,
    by_name: HashMap<String, u32>,
}

impl FunctionIndex {
    pub fn new(functions: &[Function]) -> Self {
        let mut index = Self { has_stretches: is_whole_module(functions), ..Self::default() };
        for (func, number) in functions.iter().zip(0..) {
            match func.shared_name(func.name_text()).filter(|_| index.has_stretches) {
                Some(stretch) => index.by_stretch.insert(stretch, number),
                None => index.by_name.insert(func.name().to_owned(), number),
            };
        }
        index
    }

    /// The index of the function whose address `value`, a value of `user`, is.
    #[inline]
    pub fn get(&self, user: &Function, value: Value) -> Option<usize> {
        let Const::Symbol { name, .. } = user.constant(value)? else { return None };
        let number = match user.shared_name(name).filter(|_| self.has_stretches) {
            Some(stretch) => self.by_stretch.get(&stretch),
            None => self.by_name.get(user.text(name)),
        };
        number.map(|&number| number as usize)
    }

    /// The index of the function that is the definition of `symbol`.
    pub fn defined_by(&self, symbol: &Symbol, source: &str) -> Option<usize> {
        let number = match symbol.shared_name() {
            Some(stretch) => self.by_stretch.get(&stretch),
            None => self.by_name.get(symbol.name_in(source)),
        };
        number.map(|&number| number as usize)
    }
}

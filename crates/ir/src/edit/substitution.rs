//! Replacements that a pass collects, to apply in one walk at its end.

use cranelift_entity::EntityRef;

use crate::Value;

/// Values to be replaced by others, which may be replaced in turn.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Substitution {
    /// Grown on demand; a value that stays maps to itself.
    replacements: Vec<Value>,
    /// Each old value and its new one, in the order in which they were asked for.
    replaced: Vec<(Value, Value)>,
}

impl Substitution {
    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    /// Arranges for `new` to replace `old`, unless that would close a cycle, which only
    /// unreachable code can ask for. Returns whether it did.
    #[inline]
    pub fn replace(&mut self, old: Value, new: Value) -> bool {
        let new = self.resolve(new);
        let len = self.replacements.len();
        if old.index() >= len {
            self.replacements.extend((len..old.index() + 1 + len).map(Value::new));
        }
        self.replacements[old.index()] = new;
        self.replaced.push((old, new));
        old != new
    }

    /// Each old value and its new one, in order. Only a later pair can replace that new value.
    pub(crate) fn history(&self) -> &[(Value, Value)] {
        &self.replaced
    }

    /// What each value ends up as, by index. Those past the end stay.
    pub(crate) fn resolve_all(&mut self) -> &[Value] {
        for index in 0..self.replaced.len() {
            let (old, _) = self.replaced[index];
            self.replacements[old.index()] = self.resolve(old);
        }
        &self.replacements
    }

    /// What `value` ends up as.
    #[inline]
    pub fn resolve(&mut self, mut value: Value) -> Value {
        while let Some(&next) = self.replacements.get(value.index())
            && next != value
        {
            let after = self.replacements.get(next.index()).copied().unwrap_or(next);
            self.replacements[value.index()] = after;
            value = after;
        }
        value
    }
}

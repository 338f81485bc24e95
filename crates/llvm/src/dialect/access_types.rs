//! Type-based alias analysis: reads `!tbaa` tags, and says which of them may alias.
//!
//! A tag names an offset in a base type. Its parent is the field at that offset, or for a scalar the
//! more general type, and so on up to a root. Two tags alias if one is reached from the other.

use std::sync::{Arc, Mutex};

use hashbrown::HashMap;
use ssa_opt_ir::internal::Metadata;

use super::{Decoder, Items};
use crate::syntax::unescape;

/// No real type nests so deep, but a damaged file may have a cycle.
const DEEPEST: usize = 64;

/// A tag and its parents, each as a type's name and an offset in that type. Going by names makes two
/// copies of one node the same type, as they are to LLVM.
#[derive(Debug)]
struct Path {
    steps: Vec<(Vec<u8>, u64)>,
}

/// The paths that have been read. A tag that is beyond us has none.
#[derive(Debug, Default)]
pub(crate) struct AccessTypes(Mutex<HashMap<Metadata, Option<Arc<Path>>>>);

impl Decoder<'_> {
    pub(super) fn types_may_alias(self, a: Metadata, b: Metadata) -> bool {
        let mut known = self.tables.access_types.0.lock().expect("no thread panics");
        let [Some(a), Some(b)] = [a, b]
            .map(|tag| known.entry(tag).or_insert_with(|| self.path(tag).map(Arc::new)).clone())
        else {
            return true;
        };
        let roots = [&a, &b].map(|path| path.steps.last().map(|(name, _)| name));
        roots[0] != roots[1] || a.steps.contains(&b.steps[0]) || b.steps.contains(&a.steps[0])
    }

    fn path(self, tag: Metadata) -> Option<Path> {
        let Items::Tuple(items) = self.items(tag)? else { return None };
        let [base, accessed, offset, ..] = items[..] else { return None };
        let (mut ty, mut offset) = (self.named_node(base)?, number(offset)?);
        let (accessed, mut steps, mut is_in_scalar) =
            (self.named_node(accessed)?, Vec::new(), false);
        while steps.len() < DEEPEST {
            let Items::Tuple(items) = self.items(ty)? else { return None };
            let (name, fields) = items.split_first()?;
            steps.push((unescape(name.strip_prefix("!\"")?), offset));
            // An access to a whole struct touches more than the field at one offset.
            is_in_scalar |= ty == accessed;
            if is_in_scalar && fields.len() > 2 {
                return None;
            }
            let mut parent = None;
            for field in fields.chunks(2) {
                let start = field.get(1).map_or(Some(0), |start| number(start))?;
                // Fields that start at one place, as in a union, leave the parent open.
                if parent.is_some_and(|(_, other)| other == start) && start == offset {
                    return None;
                }
                parent = if start <= offset { Some((field[0], start)) } else { parent };
            }
            let Some((field, start)) = parent else {
                return (is_in_scalar && fields.is_empty()).then_some(Path { steps });
            };
            (ty, offset) = (self.named_node(field)?, offset - start);
        }
        None
    }
}

/// The number in an item such as `i64 8`.
fn number(item: &str) -> Option<u64> {
    item.split_whitespace().nth(1)?.parse().ok()
}

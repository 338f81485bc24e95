//! Mends each `blockaddress(@f, %7)` after the blocks of `@f` have been renumbered.

use hashbrown::HashMap;
use ssa_opt_ir::internal::Spelling;

use crate::outline::block_addresses;

/// For each function, the new number of each numbered block whose address is taken.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct BlockNumbers(HashMap<String, HashMap<u32, u32>>);

impl BlockNumbers {
    pub(super) fn record(&mut self, function: &str, old: &str, new: u32) {
        self.0.entry_ref(function).or_default().extend(old.parse().map(|old| (old, new)));
    }

    pub fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Rewrites the block addresses in `bytes`, which holds whole top-level entities.
    pub fn patch(&self, bytes: Vec<u8>) -> Vec<u8> {
        if self.0.is_empty() || memchr::memmem::find(&bytes, b"blockaddress").is_none() {
            return bytes;
        }
        let text = str::from_utf8(&bytes).expect("the writer's output is UTF-8");
        let (mut patched, mut copied) = (String::with_capacity(text.len()), 0);
        for (function, label) in
            block_addresses(text, 0).filter(|(_, label)| label.spelling == Spelling::Numbered)
        {
            if let Some(&new) =
                self.0.get(&*function.key(text)).and_then(|blocks| blocks.get(&label.number))
            {
                patched.push_str(&text[copied..label.text.range().start]);
                patched.push_str(itoa::Buffer::new().format(new));
                copied = label.token_end();
            }
        }
        patched.push_str(&text[copied..]);
        patched.into_bytes()
    }
}

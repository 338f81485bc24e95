//! Strings that borrow from the source wherever they can.

/// A string in eight bytes: a range of the source, or of the function's own buffer, whose
/// offsets carry on where the source ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Text {
    start: u32,
    end: u32,
}

impl Text {
    pub const EMPTY: Self = Self { start: 0, end: 0 };

    /// The bytes `start..end` of the source.
    #[inline]
    pub fn span(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Debug, Default)]
pub struct Texts<'s> {
    pub source: &'s str,
    owned: String,
}

impl<'s> Texts<'s> {
    pub fn new(source: &'s str) -> Self {
        Self { source, owned: String::new() }
    }

    /// A handle on `text`, which is copied unless it is a slice of the source.
    #[inline]
    pub fn add(&mut self, text: &str) -> Text {
        let offset = text.as_ptr().addr().wrapping_sub(self.source.as_ptr().addr());
        if offset < self.source.len() && text.len() <= self.source.len() - offset {
            return Text::span(offset, offset + text.len());
        }
        self.add_owned(text)
    }

    /// A handle on what `text` is in `other`. A slice of the same source is not even looked at.
    #[inline]
    pub fn import(&mut self, other: &Texts, text: Text) -> Text {
        let is_shared =
            std::ptr::eq(self.source, other.source) && text.range().end <= self.source.len();
        if is_shared { text } else { self.add(other.get(text)) }
    }

    fn add_owned(&mut self, text: &str) -> Text {
        let start = self.source.len() + self.owned.len();
        self.owned.push_str(text);
        Text::span(start, start + text.len())
    }

    #[inline]
    pub fn get(&self, text: Text) -> &str {
        self.source.get(text.range()).unwrap_or_else(|| self.get_owned(text))
    }

    /// Skips the character-boundary checks of [`get`](Self::get).
    #[inline]
    pub fn bytes(&self, text: Text) -> &[u8] {
        self.source.as_bytes().get(text.range()).unwrap_or_else(|| self.get_owned(text).as_bytes())
    }

    fn get_owned(&self, text: Text) -> &str {
        let base = self.source.len();
        &self.owned[text.start as usize - base..text.end as usize - base]
    }
}

//! Line and column numbers.

/// Turns offsets into line numbers, for reports that need many.
#[derive(Debug)]
pub struct Lines<'s> {
    source: &'s str,
    ends: Vec<u32>,
}

impl<'s> Lines<'s> {
    pub fn new(source: &'s str) -> Self {
        let ends = memchr::memchr_iter(b'\n', source.as_bytes()).map(|end| end as u32).collect();
        Self { source, ends }
    }

    /// The line that holds `offset`, from 1.
    pub fn number(&self, offset: u32) -> usize {
        self.ends.partition_point(|&end| end < offset) + 1
    }

    /// The line with this `number`, without its end.
    pub fn text(&self, number: usize) -> Option<&'s str> {
        let start = number
            .checked_sub(2)
            .map_or(Some(0), |before| self.ends.get(before).map(|&end| end as usize + 1))?;
        Some(self.source[start..].lines().next().unwrap_or_default())
    }

    /// The column of `offset`, from 1.
    pub fn column(&self, offset: u32) -> usize {
        let start =
            self.number(offset).checked_sub(2).map_or(0, |before| self.ends[before] as usize + 1);
        self.source.get(start..offset as usize).map_or(0, |before| before.chars().count()) + 1
    }
}

#[test]
fn columns_count_characters() {
    let lines = Lines::new("a\né b\n");
    let place = |offset| (lines.number(offset), lines.column(offset));
    assert_eq!([0, 1, 2, 5, 7].map(place), [(1, 1), (1, 2), (2, 1), (2, 3), (3, 1)]);
}

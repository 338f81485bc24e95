//! Tests on eight bytes of text at once, held in a little-endian word.

/// A 1 in each byte.
pub const EACH: u64 = 0x0101_0101_0101_0101;

/// Sets the top bit of the first byte that is less than `limit`, which is at most 128, and of none
/// before it. Later bytes may be marked wrongly.
#[inline]
pub fn first_below(bytes: u64, limit: u8) -> u64 {
    bytes.wrapping_sub(EACH * u64::from(limit)) & !bytes & (EACH * 0x80)
}

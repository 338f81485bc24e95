//! Which major version of LLVM made a file.
//!
//! Bitcode opens with an identification block, whose first record is a name such as `LLVM22.1.8`. The
//! layout is that of LLVM's "Bitcode File Format".

const MAGIC: &[u8] = b"BC\xc0\xde";
/// Apple's targets put a header before the bitcode. Its third word says where that starts.
const WRAPPER_MAGIC: &[u8] = b"\xde\xc0\x17\x0b";

const ENTER_BLOCK: u32 = 1;
const DEFINE_ABBREVIATION: u32 = 2;
const UNABBREVIATED: u32 = 3;
const IDENTIFICATION_BLOCK: u32 = 13;
const CHAR6: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";

pub fn is_bitcode(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || bytes.starts_with(WRAPPER_MAGIC)
}

pub fn version_of_bitcode(bytes: &[u8]) -> Option<u32> {
    number_after(&producer(bytes)?, "LLVM")
}

/// Text has a version only in the name that clang gives itself. Apple's clang has numbers of its own.
pub fn version_of_text(text: &str) -> Option<u32> {
    number_after(text, "clang version ").filter(|_| !text.contains("Apple clang version "))
}

pub(super) fn number_after(text: &str, words: &str) -> Option<u32> {
    text.rsplit_once(words)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn producer(mut bytes: &[u8]) -> Option<String> {
    if bytes.starts_with(WRAPPER_MAGIC) {
        bytes = bytes.get(Bits { bytes, position: 64 }.fixed(32)? as usize..)?;
    }
    let mut bits = Bits { bytes: bytes.strip_prefix(MAGIC)?, position: 0 };
    if (bits.fixed(2)?, bits.variable(8)?) != (ENTER_BLOCK, IDENTIFICATION_BLOCK) {
        return None;
    }
    let id_width = bits.variable(4)?;
    // The block's length is in a word of its own.
    bits.position = bits.position.next_multiple_of(32) + 32;
    let mut id = bits.fixed(id_width)?;
    if id == DEFINE_ABBREVIATION {
        // LLVM always defines the same one: a literal code, then an array of 6-bit characters.
        bits.position += 5 + (1 + 8) + (1 + 3) + (1 + 3);
        id = bits.fixed(id_width)?;
    }
    if id == UNABBREVIATED {
        let _code = bits.variable(6)?;
        (0..bits.variable(6)?).map(|_| char::from_u32(bits.variable(6)?)).collect()
    } else {
        (0..bits.variable(6)?).map(|_| Some(char::from(CHAR6[bits.fixed(6)? as usize]))).collect()
    }
}

/// A stream of bits, the lowest of each byte first.
struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    fn fixed(&mut self, width: u32) -> Option<u32> {
        (0..width).try_fold(0, |number, place| {
            let bit = (self.bytes.get(self.position / 8)? >> (self.position % 8)) & 1;
            self.position += 1;
            Some(number | u32::from(bit).checked_shl(place)?)
        })
    }

    /// A number in chunks of `width` bits, in each of which the highest says whether more follow.
    fn variable(&mut self, width: u32) -> Option<u32> {
        let (more, mut number) = (1 << (width - 1), 0);
        for place in (0..32).step_by(width as usize - 1) {
            let chunk = self.fixed(width)?;
            number |= (chunk & !more) << place;
            if chunk & more == 0 {
                return Some(number);
            }
        }
        None
    }
}

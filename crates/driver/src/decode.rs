//! Turns a file's bytes into text for a reader, and finds out which reader that is.

use std::borrow::Cow;

use ssa_opt_bril::internal::with_plain_spaces;
use ssa_opt_ir::internal::check_size;
use ssa_opt_ir::{Error, ErrorKind};
use ssa_opt_llvm::internal::with_escapes;
use ssa_opt_text::encoding::{self, BrokenEncoding, Decoded, with_replacements};

use crate::Format;

/// The text of a file and its format: `named` if given, else what the content shows, else `expected`.
///
/// Byte-order marks go, UTF-16 and UTF-32 become UTF-8, and every line ends in `\n`.
#[doc(hidden)]
pub fn decode(
    bytes: &[u8],
    named: Option<Format>,
    expected: Option<Format>,
) -> Result<(Cow<'_, str>, Format), Error> {
    check_size(bytes.len())?;
    let format = |text: &str| {
        let by_comment = text.trim_start().starts_with(';').then_some(Format::Llvm);
        named.or_else(|| Format::of_text(text)).or(expected).or(by_comment).unwrap_or(Format::Ir)
    };
    match encoding::decode(bytes) {
        Ok(Decoded::Clean(text)) => {
            let format = format(&text);
            Ok((text, format))
        }
        Ok(Decoded::Unclean(bytes)) => {
            let text = with_replacements(&bytes);
            let format = format(&text);
            let text = match format {
                Format::Llvm => with_escapes(&bytes),
                Format::BrilJson => with_plain_spaces(&text),
                Format::Ir | Format::Bril => text,
            };
            Ok((Cow::Owned(text), format))
        }
        Err(BrokenEncoding { bits }) => {
            let message = format!("the file starts as UTF-{bits}, but is cut short or is not text");
            Err(Error::new(ErrorKind::Syntax, message))
        }
    }
}

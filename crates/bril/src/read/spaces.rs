//! Mends JSON that was pasted from a document.

use ssa_opt_text::encoding::is_odd_space;

/// JSON, with plain spaces between its tokens.
pub fn with_plain_spaces(json: &str) -> String {
    let (mut in_string, mut is_escaped) = (false, false);
    let plain = |c| {
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        if !in_string && is_odd_space(c) { ' ' } else { c }
    };
    json.chars().map(plain).collect()
}

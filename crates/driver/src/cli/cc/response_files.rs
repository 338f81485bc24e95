//! Expands `@FILE` arguments, with the quoting that clang uses on Unix.

use std::path::Path;

/// Only a file that names itself is nested deeper.
const DEEPEST: usize = 32;

/// Adds the words that `arg` stands for. If a file cannot be read as UTF-8 text, its `@FILE` is the error.
pub fn expand(arg: &str, depth: usize, words: &mut Vec<String>) -> Result<(), String> {
    let Some(path) = arg.strip_prefix('@').map(Path::new) else {
        words.push(arg.to_owned());
        return Ok(());
    };
    // A pipe can be read only once, so it is left for the compiler.
    let is_readable = depth < DEEPEST && path.is_file();
    let text = is_readable.then(|| std::fs::read_to_string(path).ok()).flatten().ok_or(arg)?;
    split(text.trim_start_matches('\u{feff}'))
        .iter()
        .try_for_each(|word| expand(word, depth + 1, words))
}

/// Unlike in a shell, a backslash escapes within single quotes too, and there are no comments.
fn split(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match (c, quote) {
            ('\\', _) => word.push(chars.next().unwrap_or(c)),
            ('"' | '\'', None) => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            (' ' | '\t' | '\r' | '\n', None) => words.push(std::mem::take(&mut word)),
            _ => word.push(c),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

#[test]
fn quotes_and_backslashes_join_words() {
    let words = split("-c  'a b.c'\r\n-DX=\"\\\"it's\\\"\" c\\ d '\\'' #e");
    assert_eq!(words, ["-c", "a b.c", "-DX=\"it's\"", "c d", "'", "#e"]);
}

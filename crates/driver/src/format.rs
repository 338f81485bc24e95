//! The file formats, and how to tell them apart.

use std::path::Path;

/// A format that is both read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ssa-opt's own text.
    Ir,
    /// LLVM IR text.
    Llvm,
    /// Bril's text form.
    Bril,
    /// Bril's JSON form.
    BrilJson,
}

impl Format {
    /// The format that the extension of `path` names, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "ir" => Some(Self::Ir),
            "ll" => Some(Self::Llvm),
            "bril" => Some(Self::Bril),
            "json" => Some(Self::BrilJson),
            _ => None,
        }
    }

    pub(crate) fn is_bril(self) -> bool {
        matches!(self, Self::Bril | Self::BrilJson)
    }

    /// The format that the first word of `text` gives away.
    pub fn of_text(text: &str) -> Option<Self> {
        let lines = text
            .lines()
            .map(|line| line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}'));
        let line =
            lines.into_iter().find(|line| !line.is_empty() && !line.starts_with(['#', ';']))?;
        let word = &line
            [..line.find(|c: char| !c.is_ascii_alphabetic() && c != '_').unwrap_or(line.len())];
        let is_assigned = line[word.len()..].trim_start().starts_with([':', '=', '←']);
        match (line.as_bytes()[0], word) {
            (_, "target" | "module" | "from") if is_assigned => None,
            (b'{', _) => Some(Self::BrilJson),
            (b'%' | b'!' | b'$' | b'/', _) => Some(Self::Llvm),
            // A global has `=` where a Bril function has its parameters, its type or its body.
            (b'@', _) if line.starts_with("@\"") => Some(Self::Llvm),
            (b'@', _) => line
                .chars()
                .find(|c| matches!(c, '=' | '(' | ':' | '{'))
                .map(|c| if c == '=' { Self::Llvm } else { Self::Bril }),
            (_, "define" | "declare" | "target" | "source_filename" | "attributes" | "module") => {
                Some(Self::Llvm)
            }
            (_, "from" | "struct") => Some(Self::Bril),
            _ => word.eq_ignore_ascii_case("func").then_some(Self::Ir),
        }
    }
}

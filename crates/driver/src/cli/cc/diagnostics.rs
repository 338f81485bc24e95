//! What the steps print, gathered into what clang alone would have printed.
//!
//! Clang's driver sees the same flags in each step, and repeats what it has to say of them.

use std::io::IsTerminal;

/// The flag that gives clang's diagnostics the colour that they would have if we did not capture them. It
/// goes before the user's flags, which override it.
pub fn colour() -> Option<&'static str> {
    let is_wanted = std::io::stderr().is_terminal() && crate::cli::wants_colour();
    is_wanted.then_some("-fdiagnostics-color=always")
}

#[derive(Default)]
pub struct Diagnostics {
    pub text: Vec<u8>,
    /// The length of the driver's part, which comes first.
    drivers: usize,
}

impl Diagnostics {
    /// Starts with the remarks among the commands that `clang -###` has printed.
    pub fn of_driver(printed: &[u8]) -> Self {
        let is_remark = |line: &&[u8]| {
            !line.starts_with(b" \"") && ["warning: ", "note: "].iter().any(|word| has(line, word))
        };
        let text: Vec<u8> = lines(printed).filter(is_remark).flatten().copied().collect();
        Self { drivers: text.len(), text }
    }

    /// Adds what a front end has printed, but for the driver's remarks.
    pub fn add(&mut self, printed: &[u8]) {
        let new = without(printed, &self.text[..self.drivers]);
        self.text.extend(new);
    }

    /// The lines of `printed` that no step has printed before.
    pub fn unseen(&self, printed: &[u8]) -> Vec<u8> {
        without(printed, &self.text)
    }
}

pub fn has(printed: &[u8], word: &str) -> bool {
    printed.windows(word.len()).any(|window| window == word.as_bytes())
}

/// Whether `printed` is what another compiler, such as GCC, says of `-Xclang`.
pub fn rejects_clang_flags(printed: &[u8]) -> bool {
    lines(printed).any(|line| has(line, "unrecognized") && has(line, "-Xclang"))
}

/// The line of `printed` that best says why a step failed.
pub fn gist(printed: &[u8]) -> Option<String> {
    let line = lines(printed).find(|line| has(line, "error")).or(lines(printed).next())?;
    Some(anstream::adapter::strip_str(&String::from_utf8_lossy(line)).to_string().trim().to_owned())
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

fn without(printed: &[u8], seen: &[u8]) -> Vec<u8> {
    let is_new = |line: &&[u8]| lines(seen).all(|old| old != *line);
    lines(printed).filter(is_new).flatten().copied().collect()
}

//! `--print-after` and `--print-changed`: a function's text as the pipeline goes by.

use ssa_opt::internal::{BuiltIn, Input};

use ssa_opt::report::internal::{demangled, printable};

use super::args::ReportArgs;

impl ReportArgs {
    pub fn prints(&self) -> bool {
        self.print_changed || self.print_after_all || !self.print_after.is_empty()
    }

    fn prints_after(&self, pass: &str) -> bool {
        self.print_after_all || names_pass(&self.print_after, pass)
    }

    /// Whether a function's text is needed after `pass`, or else as it was read.
    pub fn needs_text(&self, pass: Option<&str>) -> bool {
        self.print_changed || pass.is_some_and(|pass| self.prints_after(pass))
    }
}

/// Whether one of the `words` that a user gave is `all`, or a name of `pass`.
pub fn names_pass(words: &[String], pass: &str) -> bool {
    words
        .iter()
        .any(|word| word == "all" || BuiltIn::named(word).is_some_and(|row| row.name == pass))
}

/// What is printed of one function.
#[derive(Default)]
pub struct Printed {
    pub text: String,
    last: String,
}

impl Printed {
    /// The function of `input` is now `text`, after `pass` or else as it was read.
    pub fn add(
        &mut self,
        args: &ReportArgs,
        input: &Input,
        name: &str,
        pass: Option<&str>,
        text: String,
    ) {
        if text != self.last || pass.is_some_and(|pass| args.prints_after(pass)) {
            let comment = if matches!(input, Input::Llvm(_)) { ';' } else { '#' };
            let title = pass.map_or("input".to_owned(), |pass| format!("after {pass}"));
            let source_name =
                demangled(name).map(|name| format!(": {}", printable(&name))).unwrap_or_default();
            self.text += &format!("{comment} {title}{source_name}\n{text}\n");
        }
        if args.print_changed {
            self.last = text;
        }
    }
}

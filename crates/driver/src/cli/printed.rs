//! `--print-after` and `--print-changed`: a function's text as the pipeline goes by.

use ssa_opt::internal::{BuiltIn, Input};

use super::args::ReportArgs;

impl ReportArgs {
    pub fn prints(&self) -> bool {
        self.print_changed || self.print_after_all || !self.print_after.is_empty()
    }

    fn prints_after(&self, pass: &str) -> bool {
        let names_it = |wanted: &String| {
            wanted == "all" || BuiltIn::named(wanted).is_some_and(|row| row.name == pass)
        };
        self.print_after_all || self.print_after.iter().any(names_it)
    }

    /// Whether a function's text is needed after `pass`, or else as it was read.
    pub fn needs_text(&self, pass: Option<&str>) -> bool {
        self.print_changed || pass.is_some_and(|pass| self.prints_after(pass))
    }
}

/// What is printed of one function.
#[derive(Default)]
pub struct Printed {
    pub text: String,
    last: String,
}

impl Printed {
    /// The function of `input` is now `text`, after `pass` or else as it was read.
    pub fn add(&mut self, args: &ReportArgs, input: &Input, pass: Option<&str>, text: String) {
        if text != self.last || pass.is_some_and(|pass| args.prints_after(pass)) {
            let comment = if matches!(input, Input::Llvm(_)) { ';' } else { '#' };
            let title = pass.map_or("input".to_owned(), |pass| format!("after {pass}"));
            self.text += &format!("{comment} {title}\n{text}\n");
        }
        if args.print_changed {
            self.last = text;
        }
    }
}

//! A clang command that compiles C or C++, and the arguments for each end of it.
//!
//! The back end gets the user's own command with IR in the place of each source. So clang itself names the
//! outputs, assembles what is not C, and links.

use std::path::{Path, PathBuf};

use super::flags::is_among;

#[derive(Default)]
pub struct Compilation {
    /// All but `-o` and `-x`, in order.
    pub args: Vec<Arg>,
    pub output: Option<String>,
    /// The flag for our pipeline.
    pub level: &'static str,
}

pub enum Arg {
    /// A flag, with its value if that is an argument of its own.
    Flag(String, Option<String>),
    Input(Input),
}

pub struct Input {
    pub path: String,
    /// What a `-x` before it says.
    pub language: Option<String>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// C or C++.
    Source,
    Assembly,
    /// An object file, a library, or anything else that only the linker reads.
    Linked,
}

const NO_OPTIMISER: [&str; 2] = ["-Xclang", "-disable-llvm-passes"];

impl Input {
    pub fn is_compiled(&self) -> bool {
        self.kind != Kind::Linked
    }

    /// The name of a file in the working folder that is made from this one.
    pub fn file_name_with(&self, extension: &str) -> PathBuf {
        Path::new(Path::new(&self.path).file_name().unwrap_or_default()).with_extension(extension)
    }
}

impl Compilation {
    pub fn flags(&self) -> impl Iterator<Item = &str> {
        self.args.iter().filter_map(|arg| match arg {
            Arg::Flag(flag, _) => Some(flag.as_str()),
            Arg::Input(_) => None,
        })
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.args.iter().filter_map(|arg| match arg {
            Arg::Input(input) => Some(input),
            Arg::Flag(..) => None,
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = &Input> {
        self.inputs().filter(|input| input.kind == Kind::Source)
    }

    fn has(&self, patterns: &[&str]) -> bool {
        self.flags().any(|flag| is_among(flag, patterns))
    }

    pub fn links(&self) -> bool {
        !self.has(&["-c", "-S"])
    }

    /// Whether it makes one file from one source, as nearly every command in a build does.
    pub fn is_simple(&self) -> bool {
        !self.links() && self.inputs().filter(|input| input.is_compiled()).count() == 1
    }

    /// The arguments that print the IR of `source`, unoptimised, and write its dependency file.
    pub fn front_end(&self, source: &Input) -> Vec<String> {
        let mut line = Line::default();
        for arg in &self.args {
            match arg {
                Arg::Flag(flag, _) if flag == "-c" => {}
                Arg::Flag(flag, value) => line.flag(flag, value),
                Arg::Input(input) if input.is_compiled() && !std::ptr::eq(input, source) => {}
                Arg::Input(input) => line.input(&input.path, input.language.as_deref()),
            }
        }
        line.add(["-S", "-emit-llvm", "-o", "-"]);
        line.add(NO_OPTIMISER);
        if !self.is_simple() {
            line.add(["-Qunused-arguments"]);
        }
        self.name_dependencies(source, &mut line);
        line.words
    }

    /// Clang names the dependency file and its target after the output, which the front end is not told.
    fn name_dependencies(&self, source: &Input, line: &mut Line) {
        const WITH_FILE: &[&str] = &["-Wp,-MD,*", "-Wp,-MMD,*"];
        if !self.has(&["-MD", "-MMD", "-Wp,-MD", "-Wp,-MMD"]) && !self.has(WITH_FILE) {
            return;
        }
        let target = self.output.as_ref().map_or_else(|| source.file_name_with("o"), PathBuf::from);
        if !self.has(&["-MF*"]) && !self.has(WITH_FILE) {
            line.add(["-MF", &target.with_extension("d").to_string_lossy()]);
        }
        if !self.has(&["-MT*", "-MQ*"]) {
            line.add(["-MQ", &target.to_string_lossy()]);
        }
    }

    /// The arguments that do the rest. `files` hold the IR of the sources, in order, and have their stems.
    /// A source with no file comes on standard input.
    pub fn back_end(&self, files: &[PathBuf]) -> Vec<String> {
        let (mut line, mut files) = (Line::default(), files.iter());
        let mut output = self.output.clone();
        for arg in &self.args {
            match arg {
                Arg::Flag(flag, _) if flag.ends_with("-serialize-diagnostics") => {}
                Arg::Flag(flag, value) => line.flag(flag, value),
                Arg::Input(input) if input.kind != Kind::Source => {
                    line.input(&input.path, input.language.as_deref())
                }
                Arg::Input(source) => match files.next() {
                    Some(file) => line.input(&file.to_string_lossy(), Some("ir")),
                    None => {
                        line.input("-", Some("ir"));
                        let usual = source.file_name_with(self.output_extension());
                        output.get_or_insert_with(|| usual.to_string_lossy().into_owned());
                    }
                },
            }
        }
        line.add(NO_OPTIMISER);
        line.add(["-Qunused-arguments", "-Wno-unknown-warning-option"]);
        line.add(output.iter().flat_map(|output| ["-o", output]));
        line.words
    }

    fn output_extension(&self) -> &'static str {
        match (self.has(&["-S"]), self.has(&["-emit-llvm"])) {
            (false, false) => "o",
            (true, false) => "s",
            (false, true) => "bc",
            (true, true) => "ll",
        }
    }
}

/// A command line in the making.
#[derive(Default)]
struct Line {
    words: Vec<String>,
    /// What the last `-x` said.
    language: Option<String>,
}

impl Line {
    fn add<'a>(&mut self, words: impl IntoIterator<Item = &'a str>) {
        self.words.extend(words.into_iter().map(str::to_owned));
    }

    fn flag(&mut self, flag: &str, value: &Option<String>) {
        self.add([flag].into_iter().chain(value.as_deref()));
    }

    fn input(&mut self, path: &str, language: Option<&str>) {
        if self.language.as_deref() != language {
            self.add(["-x", language.unwrap_or("none")]);
            self.language = language.map(str::to_owned);
        }
        self.add([path]);
    }
}

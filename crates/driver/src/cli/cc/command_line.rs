//! Reads clang's command line, far enough to know whether ssa-opt has a part in it.

use std::ffi::OsStr;
use std::path::Path;

use super::compilation::{Arg, Compilation, Input, Kind};
use super::{Detour, flags, response_files};

pub fn parse(args: &[&OsStr]) -> Result<Compilation, Detour> {
    read(args).map_err(Detour::Expected)
}

/// The error says why the command is no work for ssa-opt.
fn read(args: &[&OsStr]) -> Result<Compilation, String> {
    let mut words = Vec::new();
    for arg in args {
        let arg = arg.to_str().ok_or("an argument is not UTF-8")?;
        response_files::expand(arg, 0, &mut words)
            .map_err(|file| format!("`{file}` is not a file of UTF-8 text"))?;
    }
    let mut compilation = classify(words)?;
    check_flags(&compilation)?;
    if compilation.sources().next().is_none() {
        return Err("it compiles no C or C++".to_owned());
    }
    let level = compilation.flags().filter(|flag| flag.starts_with("-O")).last();
    compilation.level = level.and_then(flags::level).ok_or("it does not ask for optimisation")?;
    // Each step may have to read a file again, which a pipe does not allow. And what is taken for an input
    // and is no file may be the value of a flag that we do not know.
    let is_irregular = |input: &&Input| !Path::new(&input.path).is_file();
    if let Some(input) = compilation.inputs().find(is_irregular) {
        return Err(format!("`{}` is not a regular file", input.path));
    }
    Ok(compilation)
}

/// Tells flags from inputs, and gives each input its language.
fn classify(words: Vec<String>) -> Result<Compilation, String> {
    let (mut compilation, mut language) = (Compilation::default(), None);
    let (mut words, mut are_all_inputs) = (words.into_iter(), false);
    while let Some(word) = words.next() {
        if !word.starts_with('-') {
            let kind = kind(&word, language.as_deref())
                .ok_or_else(|| format!("`{word}` is not C, C++ or assembly code"))?;
            compilation.args.push(Arg::Input(Input {
                path: word,
                language: language.clone(),
                kind,
            }));
        } else if word == "-" || are_all_inputs {
            return Err(format!("it reads `{word}`"));
        } else if word == "--" {
            are_all_inputs = true;
        } else {
            let lacks_value = || format!("`{word}` has no value");
            let value = flags::takes_value(&word).then(|| words.next().ok_or_else(lacks_value));
            let value = value.transpose()?;
            let either_value = || value.clone().unwrap_or_else(|| word[2..].to_owned());
            if word.starts_with("-x") {
                language = Some(either_value()).filter(|language| language != "none");
            } else if word.starts_with("-o") && !flags::is_among(&word, &["-object*", "-objcmt-*"])
            {
                compilation.output = Some(either_value()).filter(|path| !path.is_empty());
            } else if names_stream(&word) || value.as_deref().is_some_and(names_stream) {
                return Err(format!("`{word}` uses a stream of the compiler's own"));
            } else {
                compilation.args.push(Arg::Flag(word, value));
            }
        }
    }
    Ok(compilation)
}

fn names_stream(word: &str) -> bool {
    let streams = ["/dev/std", "/dev/fd/", "/proc/self/fd/"];
    matches!(word, "-" | "-MF-") || streams.iter().any(|stream| word.contains(stream))
}

/// What clang takes the input at `path` for, unless it is in some other language.
fn kind(path: &str, language: Option<&str>) -> Option<Kind> {
    let extension = || Path::new(path).extension().and_then(OsStr::to_str).unwrap_or_default();
    match language {
        Some("c" | "c++" | "cpp-output" | "c++-cpp-output") => Some(Kind::Source),
        Some("assembler" | "assembler-with-cpp") => Some(Kind::Assembly),
        Some(_) => None,
        None => match extension() {
            "c" | "i" | "cc" | "cp" | "cpp" | "cxx" | "c++" | "ii" => Some(Kind::Source),
            "C" | "CC" | "CPP" | "CXX" | "C++" => Some(Kind::Source),
            "s" | "S" | "asm" => Some(Kind::Assembly),
            "h" | "H" | "hh" | "hpp" | "hxx" | "pch" | "gch" | "ast" | "ll" | "bc" => None,
            "cppm" | "ccm" | "cxxm" | "c++m" | "iim" | "pcm" => None,
            "m" | "M" | "mm" | "mi" | "mii" | "cu" | "cui" | "hip" | "cl" | "clcpp" | "hlsl" => {
                None
            }
            _ => Some(Kind::Linked),
        },
    }
}

fn check_flags(compilation: &Compilation) -> Result<(), String> {
    let last = |patterns| compilation.flags().filter(|flag| flags::is_among(flag, patterns)).last();
    let has_no_lto = last(&["-flto", "-flto=*", "-fno-lto"]) == Some("-fno-lto");
    let for_front_end = compilation.args.iter().filter_map(|arg| match arg {
        Arg::Flag(flag, value) if flag == "-Xclang" => value.as_deref(),
        _ => None,
    });
    for flag in compilation.flags().chain(for_front_end) {
        match flags::objection(flag) {
            Some(_) if has_no_lto && flag.starts_with("-flto") => {}
            Some(reason) => return Err(format!("`{flag}` {reason}")),
            None => {}
        }
    }
    match compilation.flags().filter(|&flag| flag == "-arch").count() {
        0 | 1 => Ok(()),
        _ => Err("it builds for several architectures".to_owned()),
    }
}

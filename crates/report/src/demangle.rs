//! The names that C++ and Rust programmers gave their functions.

use std::borrow::Cow;

use cpp_demangle::{DemangleOptions, Symbol};

/// The source name of `symbol`, with the types of its parameters if it is C++.
#[doc(hidden)]
pub fn demangled(symbol: &str) -> Option<String> {
    demangle(symbol, DemangleOptions::new().no_return_type())
}

/// The same without parameters.
fn short_name(symbol: &str) -> Option<String> {
    demangle(symbol, DemangleOptions::new().no_return_type().no_params())
}

fn demangle(symbol: &str, options: DemangleOptions) -> Option<String> {
    if !symbol.starts_with("_Z") && !symbol.starts_with("_R") {
        return None;
    }
    // Rust's older scheme is C++'s, with a hash as the last part of the path.
    let rust = rustc_demangle::try_demangle(symbol).ok().map(|name| format!("{name:#}"));
    let is_rust = symbol.starts_with("_R") || symbol.contains("17h");
    rust.filter(|_| is_rust).or_else(|| {
        Some(
            Symbol::new(symbol)
                .ok()?
                .demangle_with_options(&options)
                .ok()?
                .replace("[abi:cxx11]", ""),
        )
    })
}

/// `text`, with the short source name for each mangled `@name` in it.
pub(crate) fn demangle_all(text: &str) -> Cow<'_, str> {
    if !text.contains("@_") && !text.contains("@\"_") {
        return text.into();
    }
    let mut parts = text.split('@');
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (symbol, rest) = match part.strip_prefix('"').and_then(|quoted| quoted.split_once('"'))
        {
            Some(split) => split,
            None => part.split_at(
                part.find(|c: char| !c.is_ascii_alphanumeric() && !"_.$".contains(c))
                    .unwrap_or(part.len()),
            ),
        };
        out.push('@');
        out += &short_name(symbol)
            .map_or(part.to_owned(), |name| crate::diagnostic::printable(&name) + rest);
    }
    out.into()
}

/// The indices of the `symbols` that a user may mean by `wanted`: those that match in the most exact way
/// in which any does.
#[doc(hidden)]
pub fn functions_called(wanted: &str, symbols: &[&str]) -> Vec<usize> {
    let bare = wanted.strip_prefix('@').unwrap_or(wanted);
    let tight = |name: &str| name.replace(' ', "");
    let goal = tight(bare);
    let is_last_part = |name: &str| {
        tight(name).strip_suffix(&goal).is_some_and(|path| path.is_empty() || path.ends_with("::"))
    };
    let ways: [&dyn Fn(&str) -> bool; 5] = [
        &|symbol| symbol == wanted,
        &|symbol| symbol == bare,
        &|symbol| demangled(symbol).is_some_and(|name| tight(&name) == goal),
        &|symbol| short_name(symbol).is_some_and(|name| tight(&name) == goal),
        &|symbol| {
            let (Some(whole), Some(short)) = (demangled(symbol), short_name(symbol)) else {
                return false;
            };
            [&whole, whole.trim_end_matches(" const"), &short, without_generics(&short)]
                .into_iter()
                .any(is_last_part)
        },
    ];
    let matching = |way: &&dyn Fn(&str) -> bool| {
        (0..symbols.len()).filter(|&index| way(symbols[index])).collect()
    };
    ways.iter().map(matching).find(|found: &Vec<_>| !found.is_empty()).unwrap_or_default()
}

/// `a::f` for `a::f<int>`.
fn without_generics(name: &str) -> &str {
    let mut depth = 0;
    let is_outside = |&(_, c): &(usize, char)| {
        depth += i32::from(c == '>') - i32::from(c == '<');
        depth <= 0
    };
    let start = name.char_indices().rev().find(is_outside).filter(|_| name.ends_with('>'));
    start.map_or(name, |(start, _)| name[..start].trim_end_matches("::"))
}

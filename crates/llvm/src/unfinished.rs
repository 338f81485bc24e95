//! Finds what a front end leaves for LLVM's own passes to finish, and a back end alone would get wrong.

use hashbrown::HashSet;
use memchr::memmem;

/// Each feature, with the text that gives it away.
#[rustfmt::skip]
const FEATURES: &[(&str, &[&str])] = &[
    ("coroutines", &["@llvm.coro."]),
    ("matrices", &["@llvm.matrix."]),
    ("a sanitizer", &[" sanitize_", "@llvm.allow."]),
    ("profiling", &["@llvm.instrprof.", "!llvm.gcov", "\"instrument-function-", "\"use-sample-profile\""]),
    ("link-time optimisation", &["@llvm.type.", "@llvm.public.type.", "!\"EnableSplitLTOUnit\""]),
];

/// The architectures that add passes of their own to the optimiser, and rely on them.
const TARGETS: &[&str] = &["amdgcn", "bpf", "dxil", "nvptx", "r600", "spir"];

/// What in `text`, as clang prints it, cannot do without LLVM's passes.
pub fn needs_llvm_passes(text: &[u8]) -> Option<&'static str> {
    const TRIPLE: &[u8] = b"\ntarget triple = \"";
    let triple = memmem::find(text, TRIPLE).map_or(&[][..], |at| &text[at + TRIPLE.len()..]);
    if TARGETS.iter().any(|target| triple.starts_with(target.as_bytes())) {
        return Some("its target");
    }
    // The text of a global may be any string in the program.
    let is_in_global = |at| line_at(text, at).starts_with(b"@");
    let is_found = |sign: &&str| memmem::find_iter(text, sign).any(|at| !is_in_global(at));
    FEATURES.iter().find(|(_, signs)| signs.iter().any(is_found)).map(|&(feature, _)| feature)
}

/// A function that asks always to be inlined, and that `text` defines and still calls. A program may need
/// that to link, or to find its own return address.
pub fn uninlined_function(text: &[u8]) -> Option<String> {
    let mut marks = HashSet::new();
    for line in memmem::find_iter(text, " alwaysinline").map(|at| line_at(text, at)) {
        let group = line.strip_prefix(b"attributes ").and_then(|rest| words(rest).next());
        marks.insert(group.unwrap_or(b"alwaysinline"));
    }
    if marks.is_empty() {
        return None;
    }
    let headers = memmem::find_iter(text, "\ndefine ").map(|at| line_at(text, at + 1));
    let forced: HashSet<_> = headers
        .filter(|header| words(header).any(|word| marks.contains(word)))
        .filter_map(callee)
        .collect();
    let calls = ["call ", "invoke "].into_iter().flat_map(|word| memmem::find_iter(text, word));
    let mut callees =
        calls.take_while(|_| !forced.is_empty()).map(|at| line_at(text, at)).filter_map(callee);
    callees
        .find(|name| forced.contains(name))
        .map(|name| String::from_utf8_lossy(name).into_owned())
}

/// The line that holds the offset `at`.
fn line_at(text: &[u8], at: usize) -> &[u8] {
    let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1);
    &text[start..memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |end| at + end)]
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|&byte| byte == b' ')
}

/// The global that the first list of arguments or parameters in `line` belongs to.
fn callee(line: &[u8]) -> Option<&[u8]> {
    let name = &line[memchr::memchr(b'@', line)? + 1..];
    Some(&name[..memchr::memchr(b'(', name)?])
}

#[test]
fn only_a_call_to_a_definition_is_uninlined() {
    let module = |call: &str| {
        let functions =
            "\ndefine void @f() #1 {\n}\ndefine void @g() #10 {\n}\ndeclare void @h() #1\n";
        format!("{functions}  call void {call}\nattributes #1 = {{ alwaysinline }}\n")
    };
    assert_eq!(uninlined_function(module("@f()").as_bytes()).as_deref(), Some("f"));
    for other in ["@g(ptr @f)", "@h()"] {
        assert_eq!(uninlined_function(module(other).as_bytes()), None);
    }
}

#[test]
fn a_string_is_no_sign() {
    let global = "@s = constant [11 x i8] c\"@llvm.coro.\"\n";
    assert_eq!(needs_llvm_passes(global.as_bytes()), None);
    let both = format!("{global}declare i64 @llvm.coro.size.i64()\n");
    assert_eq!(needs_llvm_passes(both.as_bytes()), Some("coroutines"));
}

//! Finds what a front end leaves for LLVM's own passes to finish, and a back end alone would get wrong.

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
    let is_in_global = |at| {
        let line = memchr::memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1);
        text[line] == b'@'
    };
    let is_found = |sign: &&str| memmem::find_iter(text, sign).any(|at| !is_in_global(at));
    FEATURES.iter().find(|(_, signs)| signs.iter().any(is_found)).map(|&(feature, _)| feature)
}

#[test]
fn a_string_is_no_sign() {
    let global = "@s = constant [11 x i8] c\"@llvm.coro.\"\n";
    assert_eq!(needs_llvm_passes(global.as_bytes()), None);
    let both = format!("{global}declare i64 @llvm.coro.size.i64()\n");
    assert_eq!(needs_llvm_passes(both.as_bytes()), Some("coroutines"));
}

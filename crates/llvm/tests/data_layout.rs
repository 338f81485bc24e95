//! Sizes, alignments and offsets under several targets' rules. The figures are LLVM's own.

use ssa_opt_ir::{Layout, Op};
use ssa_opt_llvm::Unit;

/// What `look` finds in the layout of `ty`, if that is certain.
fn inspect<T>(triple: &str, rules: &str, ty: &str, look: impl Fn(&Layout) -> T) -> Option<T> {
    let text = format!(
        "target datalayout = \"{rules}\"\ntarget triple = \"{triple}\"\n\
         define void @f() {{\n  %slot = alloca {ty}\n  ret void\n}}\n"
    );
    let unit = Unit::parse(&text).expect("the file is well formed");
    let func = &unit.functions()[0];
    let Op::Slot(ty) = func.op(func.insts(func.entry())[0]) else { panic!("a slot comes first") };
    func.context().layout(ty).map(look)
}

/// The stride and alignment of `ty`, and then the offsets of its fields.
fn figures(triple: &str, rules: &str, ty: &str) -> Option<Vec<u64>> {
    inspect(triple, rules, ty, |layout| {
        [&[layout.stride(), layout.align()], layout.offsets()].concat()
    })
}

#[test]
fn fields_are_placed_as_the_rules_say() {
    let cases: &[(&str, &str, &[u64])] = &[
        ("e-i64:64-f80:128", "{ i8, i64, x86_fp80 }", &[32, 16, 0, 8, 16]),
        ("e-p:32:32-f64:32:64-f80:32", "{ i8, double, x86_fp80, ptr }", &[28, 4, 0, 4, 12, 24]),
        ("e-i64:64", "<{ i8, i64, i24 }>", &[13, 1, 0, 1, 9]),
        ("e-v128:64:128", "{ i8, <4 x i32>, <3 x i8> }", &[32, 8, 0, 8, 24]),
        ("E-a:32", "[3 x { i8 }]", &[12, 4]),
        ("e-ni:1-p:16:8", "{ i8, ptr addrspace(1) }", &[3, 1, 0, 1]),
    ];
    for &(rules, ty, expected) in cases {
        assert_eq!(figures("", rules, ty).as_deref(), Some(expected), "{ty} under {rules}");
    }
}

#[test]
fn what_depends_on_the_version_of_llvm_has_no_layout() {
    for (triple, rules, ty) in [
        ("x86_64-linux-gnu", "e-m:e-i64:64-n8:16:32:64-S128", "{ i8, i128 }"),
        ("x86_64-linux-gnu", "e-m:e-i64:64-n8:16:32:64-S128", "ptr addrspace(270)"),
        ("amdgcn-amd-amdhsa", "e-p:64:64-A5", "ptr addrspace(7)"),
        ("i686-pc-windows-msvc", "e-m:x-p:32:32-i64:64-f80:32-n8:16:32-S32", "x86_fp80"),
        ("powerpc64-ibm-aix", "E-m:a-i64:64-n32:64", "{ i32, double }"),
        ("", "e-q7", "i32"),
    ] {
        assert_eq!(figures(triple, rules, ty), None, "{ty} for {triple}");
    }
}

#[test]
fn a_size_may_be_certain_where_its_alignment_is_not() {
    let look = |layout: &Layout| (layout.size(), layout.is_align_guessed());
    assert_eq!(inspect("", "e-i64:64", "i128", look), Some((16, true)));
    assert_eq!(inspect("", "e-i64:64-i128:128", "i128", look), Some((16, false)));
}

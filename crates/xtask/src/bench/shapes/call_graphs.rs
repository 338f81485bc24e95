//! The shapes that are hard on an inliner, in LLVM IR.

use super::{Shape, each};

/// `functions`, and an external one that calls `@f0`.
fn module(functions: &[&str]) -> String {
    let root = "define i32 @root(i32 %p) {;entry:;%r = call i32 @f0(i32 %p);ret i32 %r;}";
    let parts = ["declare i32 @next(i32)"].iter().chain(functions).chain([&root]);
    let indent = |line: &str| {
        let is_instruction = !line.ends_with([':', '{', '}']) && !line.starts_with("declare");
        format!("{}{line}\n", if is_instruction { "  " } else { "" })
    };
    parts.flat_map(|part| part.split_terminator(';')).map(indent).collect()
}

/// The function `@fN`, which calls no other that is defined.
fn leaf(n: usize) -> String {
    format!("define internal i32 @f{n}(i32 %p) {{;entry:;%r = call i32 @next(i32 %p);ret i32 %r;}}")
}

pub const SHAPES: &[Shape] = &[
    // Each function has one caller. Inlining from the bottom up would copy the last one n times.
    Shape {
        name: "call-chain",
        write: |n| {
            let link = "define internal i32 @f#(i32 %p) {;entry:;%a = xor i32 %p, #;\
                %b = call i32 @f>(i32 %a);%r = mul i32 %b, %p;ret i32 %r;}";
            module(&[&each(0..n, link), &leaf(n)])
        },
    },
    // One block of calls. Each inlining splits it, and would move or revisit all that follows.
    Shape {
        name: "call-sites",
        write: |n| {
            let callee = "define internal i32 @step(i32 %p, i32 %k) {;entry:;%x = alloca i32;\
                store i32 %p, ptr %x;%c = icmp slt i32 %p, %k;br i1 %c, label %low, label %end;\
                low:;%a = call i32 @next(i32 %p);store i32 %a, ptr %x;br label %end;\
                end:;%r = load i32, ptr %x;ret i32 %r;}";
            module(&[
                callee,
                "define internal i32 @f0(i32 %v0) {;entry:",
                &each(0..n, "%v> = call i32 @step(i32 %v#, i32 #)"),
                &format!("ret i32 %v{n};}}"),
            ])
        },
    },
    // One component. Each function calls both its neighbours, so facts must travel both ways.
    Shape {
        name: "call-cycle",
        write: |n| {
            let member = |i: usize| {
                let (after, before) = ((i + 1) % n, (i + n - 1) % n);
                format!(
                    "define internal i32 @f{i}(i32 %p) {{;entry:;%c = icmp slt i32 %p, {i};\
                    br i1 %c, label %stop, label %go;stop:;ret i32 %p;\
                    go:;%a = sub i32 %p, 1;%b = call i32 @f{after}(i32 %a);%h = ashr i32 %b, 1;\
                    %d = call i32 @f{before}(i32 %h);%r = xor i32 %d, %p;ret i32 %r;}};"
                )
            };
            module(&[&(0..n).map(member).collect::<String>()])
        },
    },
    // Each small function calls the next twice, so inlining them all would make 2ⁿ copies.
    Shape {
        name: "call-doubling",
        write: |n| {
            let level = "define internal i32 @f#(i32 %p) {;entry:;%a = call i32 @f>(i32 %p);\
                %b = call i32 @f>(i32 %a);%r = add i32 %a, %b;ret i32 %r;}";
            module(&[&each(0..n, level), &leaf(n)])
        },
    },
];

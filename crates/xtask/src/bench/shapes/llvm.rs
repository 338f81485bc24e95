//! The shapes that are written in LLVM IR.

use super::{Shape, each};

/// A function of these parts, which may use `%p` and call `@test` and `@next`.
pub fn function(parts: &[&str]) -> String {
    let lines = parts.iter().flat_map(|part| part.split_terminator(';'));
    let indent = |line: &str| format!("{}{line}\n", if line.ends_with(':') { "" } else { "  " });
    let body: String = lines.map(indent).collect();
    format!(
        "declare i1 @test(i32)\ndeclare i32 @next(i32)\n\ndefine i32 @f(i32 %p) {{\nentry:\n{body}}}\n"
    )
}

pub const SHAPES: &[Shape] = &[
    // The dominator tree is so deep that recursion would overflow the stack.
    Shape {
        name: "chain",
        write: |n| {
            let link = "b#:;%l# = load i32, ptr %x;%a# = add i32 %l#, %p;store i32 %a#, ptr %x;br label %b>";
            function(&[
                "%x = alloca i32;store i32 %p, ptr %x;br label %b0",
                &each(0..n, link),
                &format!("b{n}:;%r = load i32, ptr %x;ret i32 %r"),
            ])
        },
    },
    // Many short-lived variables, for each of which a walk of the whole graph would show.
    Shape {
        name: "diamonds",
        write: |n| {
            let diamond = "h#:;%l# = load i32, ptr %v#;store i32 %l#, ptr %v>;\
                %c# = call i1 @test(i32 %l#);br i1 %c#, label %t#, label %h>;\
                t#:;%a# = add i32 %l#, %p;store i32 %a#, ptr %v>;br label %h>";
            function(&[
                &each(0..=n, "%v# = alloca i32"),
                "store i32 %p, ptr %v0;br label %h0",
                &each(0..n, diamond),
                &format!("h{n}:;%r = load i32, ptr %v{n};ret i32 %r"),
            ])
        },
    },
    // Nested repeat-until loops, whose dominance frontiers hold about n² entries.
    Shape {
        name: "nest",
        write: |n| {
            let innermost = n.saturating_sub(1);
            let until = "u>:;%c> = call i1 @test(i32 >);br i1 %c>, label %h>, label %u#";
            function(&[
                "%x = alloca i32;store i32 %p, ptr %x;br label %h0",
                &each(0..n, "h#:;br label %h>"),
                &format!("h{n}:;%l = load i32, ptr %x;%a = add i32 %l, 1;store i32 %a, ptr %x"),
                &format!("br label %u{innermost}"),
                &each((0..innermost).rev(), until),
                "u0:;%c0 = call i1 @test(i32 0);br i1 %c0, label %h0, label %exit",
                "exit:;%r = load i32, ptr %x;ret i32 %r",
            ])
        },
    },
    // An interpreter's loop: one phi has an operand for each case, and each edge revisits it.
    Shape {
        name: "dispatch",
        write: |n| {
            function(&[
                "%x = alloca i32;store i32 %p, ptr %x;br label %top",
                "top:;%l = load i32, ptr %x;%op = call i32 @next(i32 %l)",
                "switch i32 %op, label %exit [",
                &each(0..n, "  i32 #, label %c#"),
                "]",
                &each(0..n, "c#:;%a# = add i32 %l, >;store i32 %a#, ptr %x;br label %top"),
                "exit:;ret i32 %l",
            ])
        },
    },
    // Early exits to the end of a chain, on which iterative dominator algorithms are quadratic.
    Shape {
        name: "guards",
        write: |n| {
            let guard = format!(
                "g#:;store i32 #, ptr %x;%c# = call i1 @test(i32 #);br i1 %c#, label %g{n}, label %g>"
            );
            function(&[
                "%x = alloca i32;br label %g0",
                &each(0..n, &guard),
                &format!("g{n}:;%r = load i32, ptr %x;ret i32 %r"),
            ])
        },
    },
    // Each slot's address is kept in the next, so each promotion frees one more.
    Shape {
        name: "slot-chain",
        write: |n| {
            let (slots, links) =
                (each(0..=n, "%s# = alloca ptr"), each(0..n, "store ptr %s#, ptr %s>"));
            let reads = each((0..n).rev(), "%p# = load ptr, ptr %p>");
            format!("define ptr @f(ptr %a) {{;{slots}store ptr %a, ptr %s0;{links}{reads}%r = load ptr, ptr %p0;ret ptr %r;}};")
                .replace(&format!("ptr %p{n};"), &format!("ptr %s{n};"))
                .replace(';', "\n")
        },
    },
    // One slot of many fields. Each access would be set against every other, or search the type.
    Shape {
        name: "fields",
        write: |n| {
            let set = "%f# = getelementptr inbounds %record, ptr %x, i32 0, i32 #;\
                %a# = call i32 @next(i32 #);store i32 %a#, ptr %f#";
            let body = function(&[
                "%x = alloca %record",
                &each(0..n, set),
                "%s0 = call i32 @next(i32 %p)",
                &each(0..n, "%l# = load i32, ptr %f#;%s> = add i32 %s#, %l#"),
                &format!("ret i32 %s{n}"),
            ]);
            format!("%record = type {{ {} }}\n\n{body}", vec!["i32"; n].join(", "))
        },
    },
    // Each slot is copied to the next, so where one is split decides where all are.
    Shape {
        name: "copies",
        write: |n| {
            let copy = "call void @llvm.memcpy.p0.p0.i64(ptr %s>, ptr %s#, i64 8, i1 false)";
            let body = function(&[
                &each(0..=n, "%s# = alloca [8 x i8], align 4"),
                "store i32 %p, ptr %s0;%q = call i32 @next(i32 %p)",
                "%first = getelementptr inbounds i8, ptr %s0, i64 4;store i32 %q, ptr %first",
                &each(0..n, copy),
                &format!("%last = getelementptr inbounds i8, ptr %s{n}, i64 4"),
                &format!("%a = load i32, ptr %s{n};%b = load i32, ptr %last"),
                "%r = add i32 %a, %b;ret i32 %r",
            ]);
            format!("declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)\n{body}")
        },
    },
];

//! The shapes that are hard on walks through memory, and on the loop passes, in LLVM IR.

use super::llvm::function;
use super::{Shape, each};

/// A function of these parts, which may also use the globals `@a` and `@b`, and `@g0` to `@gN`.
fn with_globals(n: usize, parts: &[&str]) -> String {
    let globals =
        format!("@a = global i32 0;@b = global i32 0;{}", each(0..=n, "@g# = global i32 0"));
    globals.replace(';', "\n") + &function(parts)
}

pub const SHAPES: &[Shape] = &[
    // Each load has its store n writes back, and no store is overwritten before n reads.
    Shape {
        name: "far-stores",
        write: |n| {
            let (stores, loads) =
                ("store i32 %p, ptr @g#", "%l# = load i32, ptr @g#;%s> = xor i32 %s#, %l#");
            with_globals(
                n,
                &[
                    &each(0..n, stores),
                    "%s0 = load i32, ptr @a",
                    &each(0..n, loads),
                    &each(0..n, stores),
                    &format!("ret i32 %s{n}"),
                ],
            )
        },
    },
    // The same, through n phis of memory. Each load is partly redundant too.
    Shape {
        name: "memory-joins",
        write: |n| {
            let diamond = "h#:;%l# = load i32, ptr @a;%m# = load i32, ptr @g#;%c# = icmp slt i32 %l#, %m#;\
                br i1 %c#, label %t#, label %h>;t#:;store i32 %m#, ptr @a;br label %h>";
            with_globals(
                n,
                &[
                    &each(0..n, "store i32 %p, ptr @g#"),
                    "br label %h0",
                    &each(0..n, diamond),
                    &format!("h{n}:;ret i32 0"),
                ],
            )
        },
    },
    // One loop, in which each of n loads is invariant only if none of n stores touches it.
    Shape {
        name: "loop-accesses",
        write: |n| {
            let access = "%l# = load i32, ptr @g#;%s> = add i32 %s#, %l#;store i32 %s>, ptr @a;%k# = load i32, ptr @b";
            with_globals(
                n,
                &[
                    &format!("br label %loop;loop:;%s0 = phi i32 [ %p, %entry ], [ %s{n}, %loop ]"),
                    &each(0..n, access),
                    &format!(
                        "%c = icmp slt i32 %s{n}, %p;br i1 %c, label %loop, label %end;end:;ret i32 0"
                    ),
                ],
            )
        },
    },
    // One phi of memory with n operands, and n loads behind it.
    Shape {
        name: "many-latches",
        write: |n| {
            let latch = "b#:;store i32 %s#, ptr @a;%c# = icmp slt i32 %s#, %p;br i1 %c#, label %loop, label %b>";
            with_globals(
                n,
                &[
                    "br label %loop;loop:;%s0 = load i32, ptr @a",
                    &each(0..n, "%l# = load i32, ptr @g#;%s> = add i32 %s#, %l#"),
                    "br label %b0",
                    &each(0..n, latch),
                    &format!("b{n}:;ret i32 0"),
                ],
            )
        },
    },
    // Loops that lead straight into each other. Each can be rotated, unrolled, and have its counter widened.
    Shape {
        name: "short-loops",
        write: |n| {
            let each_loop = "h#:;br label %t#;t#:;%i# = phi i32 [ 0, %h# ], [ %j#, %b# ];%c# = icmp slt i32 %i#, 3;\
                br i1 %c#, label %b#, label %h>;b#:;%w# = sext i32 %i# to i64;\
                %q# = getelementptr i8, ptr @g#, i64 %w#;store i8 1, ptr %q#;%j# = add nsw i32 %i#, 1;br label %t#";
            with_globals(n, &["br label %h0", &each(0..n, each_loop), &format!("h{n}:;ret i32 0")])
        },
    },
];

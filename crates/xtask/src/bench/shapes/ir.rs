//! The shapes that are written in `.ir`.

use super::{Shape, each};

/// A function of these parts, which may test `a` and call `@get`, which no pass can see through.
fn function(parts: &[&str]) -> String {
    let get = "func @get(k) -> i64 {;p = alloc 1;store p, k;print k;r = load p;free p;return r;};";
    format!("{get}func @f(a, m: ptr<i64>) {{;{};}};", parts.join(";")).replace(';', "\n")
}

pub const SHAPES: &[Shape] = &[
    // Liveness for each variable would walk the whole function.
    Shape {
        name: "long-lived",
        write: |n| {
            function(&[
                &each(
                    0..n,
                    "v# = call @get(#);c = lt v#, a;branch c, t#, j#;t#:;v# = call @get(a);j#:",
                ),
                &each(0..n, "print v#"),
            ])
        },
    },
    // Each variable's iterated frontier is every enclosing join.
    Shape {
        name: "nested-locals",
        write: |n| {
            let level = "x = call @get(#);c = lt x, a;branch c, y#, n#;y#:;v# = call @get(1);jump u#;n#:;v# = 2;u#:;print v#;branch c, in#, out#;in#:";
            function(&[&each(0..n, level), &each((0..n).rev(), "out#:;print a")])
        },
    },
    // Each level has a counter, invariant code, and something for value numbering.
    Shape {
        name: "nested-loops",
        write: |n| {
            let open =
                "i# = 0;h#:;c = lt i#, a;branch c, b#, e#;b#:;k = mul a, #;x = load m;print k, x";
            function(&[&each(0..n, open), &each((0..n).rev(), "i# = add i#, 1;jump h#;e#:")])
        },
    },
    // Semi-NCA dominators climb the whole chain for each case.
    Shape {
        name: "fall-through",
        write: |n| {
            function(&[
                "x = a",
                &format!("switch a, end [{}]", cases(n)),
                &each(0..n, "c#:;x = call @get(x)"),
                "end:;print x",
            ])
        },
    },
    // One phi with many constant operands, many users, and an empty block for each operand.
    Shape {
        name: "wide-phi",
        write: |n| {
            let switch = format!("x = 0;top:;s = call @get(x);switch s, end [{}]", cases(n));
            function(&[
                &switch,
                &each(0..n, "c#:;x = #;jump top"),
                "end:",
                &each(0..n, "y = xor x, #;print y"),
            ])
        },
    },
    // Many phis in one block, which form one long cycle of copies.
    Shape {
        name: "rotation",
        write: |n| {
            let turn = format!("v{n} = v0;{}", each(0..n, "v# = v>"));
            function(&[
                &each(0..n, "v# = call @get(#)"),
                "top:",
                &turn,
                "c = lt v0, a;branch c, top, end;end:",
                &each(0..n, "print v#"),
            ])
        },
    },
    // A chain of tests on one value, each a fact for all below it and a case for a switch.
    Shape {
        name: "else-if",
        write: |n| {
            function(&[
                &each(0..n, "c = eq a, #;branch c, t#, e#;t#:;x = add a, #;jump end;e#:"),
                "x = 0;end:;print x",
            ])
        },
    },
    // Everything collapses, from the inside out, into selects and then into nothing.
    Shape {
        name: "dead-nest",
        write: |n| {
            function(&[
                "x = a",
                &each(0..n, "c = lt x, #;branch c, t#, j#;t#:"),
                "x = 1",
                &each((0..n).rev(), "j#:;x = add x, 1"),
                "print a",
            ])
        },
    },
    // Loops with two ways in, each with phis that turn out redundant.
    Shape {
        name: "irreducible",
        write: |n| {
            let knot = "s = call @get(x);c = lt s, 0;branch c, l#, r#;l#:;x = x;branch c, r#, o#;r#:;x = x;branch c, l#, o#;o#:";
            function(&["x = a", &each(0..n, knot), "print x"])
        },
    },
    // The same expression on both sides of every branch of a nest, to be hoisted all the way.
    Shape {
        name: "busy",
        write: |n| {
            let level =
                "s = call @get(#);c = lt s, 0;branch c, t#, e#;t#:;y = mul a, a;print y;return;e#:";
            function(&[&each(0..n, level), "y = mul a, a;print y"])
        },
    },
    // A constant goes down a chain of calls, and a result comes back up.
    Shape {
        name: "calls",
        write: |n| {
            let chain = each(0..n, "func @g#(k) -~ i64 {;j = add k, 1;r = call @g>(j);return r;}")
                .replace('~', ">");
            format!("func @main() {{;r = call @g0(0);print r;}};{chain}func @g{n}(k) -> i64 {{;return k;}};").replace(';', "\n")
        },
    },
];

fn cases(n: usize) -> String {
    (0..n).map(|case| format!("{case}: c{case}")).collect::<Vec<_>>().join(", ")
}

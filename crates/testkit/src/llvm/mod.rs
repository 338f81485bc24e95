//! Generates LLVM IR programs that end, print checksums, and have no undefined behaviour.
//!
//! Four invariants make that so by construction:
//!
//! - A [`Value`](values::Value) is never poison or undef, and depends on no real address.
//! - Every byte of a [`Place`](places::Place) is initialised, writable, and holds such a value.
//!   So any type may be loaded from it or stored to it, at any offset that fits.
//! - Loops count to a small bound, and a function calls only those written before it, or itself
//!   with less fuel.
//! - Whatever may throw is in a `try`, or in a function whose signature says that it throws.

mod access;
mod calls;
mod code;
mod control;
mod exceptions;
mod function;
mod globals;
mod joins;
mod places;
mod pointers;
mod poison;
mod recursion;
mod signature;
mod slots;
mod types;
mod values;

use std::ops::Range;

use fastrand::Rng;
use function::Function;
use globals::Globals;
use signature::Signature;

const PRELUDE: &str = r#"target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

@format = private constant [19 x i8] c"seed %llu: %016lx\0A\00"
@_ZTIl = external constant ptr

declare i32 @printf(ptr, ...) nounwind
declare i32 @fflush(ptr) nounwind
declare i32 @__gxx_personality_v0(...)
declare ptr @__cxa_allocate_exception(i64) nounwind
declare void @__cxa_throw(ptr, ptr, ptr) noreturn
declare ptr @__cxa_begin_catch(ptr) nounwind
declare void @__cxa_end_catch() nounwind
declare void @llvm.lifetime.start.p0(ptr)
declare void @llvm.lifetime.end.p0(ptr)
declare ptr @llvm.stacksave.p0()
declare void @llvm.stackrestore.p0(ptr)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)

; A link may put the second of these in the place of the first.
define weak i64 @replaceable(i64 %x) nounwind {
  ret i64 1
}

define i64 @replacement(i64 %x) nounwind {
  %y = xor i64 %x, 2
  ret i64 %y
}
"#;

/// One module that runs the program of each seed in turn. Each line that it prints starts with
/// `seed N:`, and what a seed prints does not depend on the other seeds.
pub fn generate_llvm(seeds: Range<u64>) -> String {
    let (mut programs, mut main, mut metadata) = (String::new(), String::new(), Metadata::new());
    for seed in seeds {
        programs += &program(seed, &mut metadata);
        main += &format!(
            "  %sum{seed} = call i64 @s{seed}.main()\n  \
             call i32 (ptr, ...) @printf(ptr @format, i64 {seed}, i64 %sum{seed})\n  \
             call i32 @fflush(ptr null)\n"
        );
    }
    let metadata = metadata.text();
    format!("{PRELUDE}{programs}\ndefine i32 @main() {{\n{main}  ret i32 0\n}}\n\n{metadata}")
}

fn program(seed: u64, metadata: &mut Metadata) -> String {
    let mut rng = Rng::with_seed(seed);
    let (globals, mut text) = Globals::random(&mut rng, seed);
    let mut signatures: Vec<_> = (0..rng.usize(3..=5))
        .map(|index| Signature::random(&mut rng, format!("@s{seed}.f{index}"), &globals))
        .collect();
    signatures.push(Signature::main(format!("@s{seed}.main")));
    for (index, signature) in signatures.iter().enumerate() {
        if let Some(pointer) = &signature.pointer {
            text += &format!("\n{pointer} = private constant ptr {}\n", signature.name);
        }
        let callees = &signatures[..index];
        text += &Function::new(seed, rng.fork(), signature, callees, &globals, metadata).write();
    }
    text
}

/// The module's numbered metadata nodes.
struct Metadata(Vec<String>);

impl Metadata {
    fn new() -> Self {
        Self(vec![r#"!{!"llvm.loop.mustprogress"}"#.to_owned()])
    }

    /// The attachment for the latch of a new loop that must end.
    fn finite_loop(&mut self) -> String {
        let id = self.0.len();
        self.0.push(format!("distinct !{{!{id}, !0}}"));
        format!(", !llvm.loop !{id}")
    }

    /// The attachment for a branch whose edges have these weights.
    fn branch_weights(&mut self, weights: impl Iterator<Item = u32>) -> String {
        let weights: String = weights.map(|weight| format!(", i32 {weight}")).collect();
        self.0.push(format!(r#"!{{!"branch_weights"{weights}}}"#));
        format!(", !prof !{}", self.0.len() - 1)
    }

    fn text(&self) -> String {
        self.0.iter().enumerate().map(|(id, node)| format!("!{id} = {node}\n")).collect()
    }
}

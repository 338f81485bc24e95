//! Decides comparisons that follow from the branches above them, such as the bounds check of `a[i]` in a loop
//! that runs while `i < n`, where `n` is at most the length.
//!
//! `sccp` knows a range of numbers for each value. This pass knows how values stand to each other, and proves
//! an inequality on demand by chaining such facts (Bodík, Gupta and Sarkar, "ABCD: eliminating array bounds
//! checks on demand", 2000).

mod facts;
mod prover;

use facts::Facts;
use prover::Prover;
use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{Const, Function, Op, Remark, Tally, Type};

/// Replaces each comparison that is sure to hold, or sure not to, by a literal.
pub fn prove_conditions(func: &mut Function) -> Tally {
    if !func.can_optimize() || func.blocks().len() < 3 {
        return Tally::default();
    }
    let (cfg, definitions) = (func.cfg(), Aliases::new(func));
    let facts = Facts::new(func, &cfg, &definitions);
    let (mut prover, mut decided) = (Prover::new(func, &cfg, &definitions, &facts), Vec::new());
    for &block in cfg.dominators().preorder() {
        for &inst in func.insts(block) {
            if let (Op::Compare(test), &[a, b]) = (func.op(inst), func.args(inst))
                && let Some(result) =
                    func.result(inst).filter(|&result| func.ty(result) == Type::BOOL)
                && let Some(truth) = prover.decide(test, a, b, block)
            {
                let message =
                    || format!("this test is always {truth}, given the branches above it");
                func.remark(|| Remark::done(func, inst, message()));
                decided.push((inst, result, truth));
            }
        }
    }
    let mut editor = func.edit();
    for &(inst, result, truth) in &decided {
        let literal = editor.literal(Type::BOOL, Const::bool(truth));
        editor.replace(result, literal);
        editor.remove(inst);
    }
    Tally::of([("conditions decided", decided.len())])
}

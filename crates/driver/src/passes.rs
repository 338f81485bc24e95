//! The pass table. A new pass is a function in a file of its own, and a row here.

use std::sync::LazyLock;

use {ssa_opt_opt as opt, ssa_opt_sccp as sccp, ssa_opt_ssa as ssa};

use crate::Pass;

#[doc(hidden)]
pub static PASSES: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    vec![
        row(
            Pass::placing_phis("ssa", ssa::construct).in_any_form(),
            &["mem2reg"],
            "promote stack slots, place phis and rename",
        ),
        row(
            Pass::placing_phis("sroa", ssa::sroa),
            &[],
            "split stack slots and allocations by how they are accessed, into variables",
        ),
        row(
            Pass::function("sccp", sccp::run),
            &["constprop"],
            "propagate constants and ranges along the edges that can run, and fold branches",
        ),
        // `ipsccp` takes every function, because it corrects the attributes of calls even in those
        // that it does not optimise.
        row(
            Pass::module("ipsccp", |module| sccp::run_module(module.functions)),
            &[],
            "sccp, through arguments and results as well",
        ),
        row(
            Pass::function("copy-prop", opt::copy_prop),
            &[],
            "remove copies, and trivial and redundant phis",
        ),
        row(
            Pass::function("dce", opt::dce),
            &["adce"],
            "remove the instructions, phi cycles and branches that nothing live depends on",
        ),
        row(
            Pass::function("combine", opt::combine),
            &["instcombine", "instsimplify"],
            "apply a table of algebraic rewrites, each of them proved",
        ),
        row(
            Pass::function("gvn", opt::gvn),
            &["early-cse", "early-cse-memssa", "newgvn"],
            "reuse computations and loads, forward stores, and combine",
        ),
        row(
            Pass::function("pre", opt::pre),
            &[],
            "remove the computations and loads that some paths have made already",
        ),
        row(
            Pass::function("dse", opt::dse),
            &[],
            "remove stores that nothing reads, and move stores out of loops",
        ),
        row(
            Pass::function("prove-conditions", opt::prove_conditions),
            &["constraint-elimination"],
            "decide bounds checks and other comparisons from the branches above them",
        ),
        row(
            Pass::function("hoist", opt::hoist),
            &["gvn-hoist"],
            "move very busy expressions to the branch above them",
        ),
        row(
            Pass::function("sink", opt::sink),
            &[],
            "move computations down to the branches that use them",
        ),
        row(
            Pass::function("licm", opt::licm),
            &["lnicm"],
            "move invariant computations and loads out of loops",
        ),
        row(
            Pass::function("rotate-loops", opt::rotate_loops),
            &["loop-rotate"],
            "move each loop's test from its top to its bottom",
        ),
        row(
            Pass::function("indvars", opt::indvars),
            &[],
            "merge equal loop counters, and widen those that are extended",
        ),
        row(
            Pass::function("unroll", opt::unroll),
            &["loop-unroll", "loop-unroll-full"],
            "fully unroll short loops that make a constant number of trips",
        ),
        row(
            Pass::function("delete-loops", opt::delete_loops),
            &["loop-deletion"],
            "remove loops that do nothing and are sure to end",
        ),
        row(
            Pass::function("simplify-cfg", opt::simplify_cfg),
            &["simplifycfg"],
            "merge and thread blocks, combine conditions, and turn small diamonds into select",
        ),
        row(
            Pass::function("merge-blocks", opt::merge_blocks),
            &[],
            "simplify-cfg, without running code ahead of time",
        ),
        row(
            Pass::function("thread-jumps", opt::thread_jumps),
            &["jump-threading"],
            "copy a short block for the edges that decide its branch",
        ),
        row(
            Pass::caller("inline", opt::inline).ending_walk(),
            &[],
            "replace calls by their callees, callees first, where that is likely to pay",
        ),
        row(
            Pass::caller("inline-small", opt::inline_for_size).ending_walk(),
            &[],
            "inline only where the code is unlikely to grow",
        ),
        row(
            Pass::caller("function-attrs", opt::function_attrs),
            &["functionattrs"],
            "infer what each function may do, and drop unwind edges that cannot be taken",
        ),
        row(
            Pass::function("tail-calls", opt::tail_calls),
            &["tailcallelim"],
            "turn a function's tail calls to itself into a loop, and mark the others",
        ),
        row(
            Pass::function("lower-hints", opt::lower_hints),
            &["lower-expect"],
            "turn expected values into branch weights, and remove assumptions",
        ),
        row(
            Pass::function("fold-queries", opt::fold_queries),
            &["lower-constant-intrinsics"],
            "answer whether a value is a literal, and how large an object is",
        ),
        row(
            Pass::module("global-dce", |module| opt::global_dce(module.functions)),
            &["globaldce"],
            "remove the functions and globals that nothing can refer to",
        ),
        row(
            Pass::function("out-of-ssa", ssa::destruct).ending_walk(),
            &["reg2mem"],
            "union live ranges, and turn the remaining phis into copies",
        ),
        row(
            Pass::function("layout", opt::layout).in_any_form(),
            &[],
            "after out-of-ssa, order and copy blocks so that fewer jumps run",
        ),
    ]
});

/// One row of the table.
#[doc(hidden)]
#[derive(Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    /// What users of LLVM's `opt` call it.
    pub aliases: &'static [&'static str],
    pub about: &'static str,
    pub(crate) pass: Pass,
}

fn row(pass: Pass, aliases: &'static [&'static str], about: &'static str) -> BuiltIn {
    BuiltIn { name: pass.name, aliases, about, pass: Pass { is_built_in: true, ..pass } }
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        PASSES.iter().find(|row| row.name == name || row.aliases.contains(&name))
    }
}

//! The pass table. A new pass is a function in a file of its own, and a row here.

use ssa_opt_ir::{Function, Tally};
use ssa_opt_ssa::Placement;
use {ssa_opt_opt as opt, ssa_opt_sccp as sccp, ssa_opt_ssa as ssa};

/// One row of the table.
#[doc(hidden)]
#[derive(Debug)]
pub struct Pass {
    pub name: &'static str,
    /// What users of LLVM's `opt` call it.
    pub aliases: &'static [&'static str],
    pub about: &'static str,
    /// Whether the pipeline must put a function into SSA form first, if it is not.
    pub(crate) needs_ssa: bool,
    pub(crate) run: Run,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Run {
    Function(fn(&mut Function, &Context) -> Tally),
    Module(fn(&mut [Function], &Context) -> Tally),
}

pub(crate) struct Context {
    pub placement: Placement,
}

#[doc(hidden)]
pub const PASSES: &[Pass] = &[
    Pass {
        name: "ssa",
        aliases: &["mem2reg"],
        about: "promote stack slots, place phis and rename",
        needs_ssa: false,
        run: Run::Function(|func, context| ssa::construct(func, context.placement)),
    },
    Pass {
        name: "sroa",
        aliases: &[],
        about: "split stack slots and allocations by how they are accessed, into variables",
        needs_ssa: true,
        run: Run::Function(|func, context| ssa::sroa(func, context.placement)),
    },
    Pass {
        name: "sccp",
        aliases: &[],
        about: "propagate constants and ranges along the edges that can run, and fold branches",
        needs_ssa: true,
        run: Run::Function(|func, _| sccp::run(func)),
    },
    Pass {
        name: "ipsccp",
        aliases: &[],
        about: "sccp, through arguments and results as well",
        needs_ssa: true,
        run: Run::Module(|functions, _| sccp::run_module(functions)),
    },
    Pass {
        name: "copy-prop",
        aliases: &[],
        about: "remove copies, and trivial and redundant phis",
        needs_ssa: true,
        run: Run::Function(|func, _| opt::copy_prop(func)),
    },
    Pass {
        name: "dce",
        aliases: &["adce"],
        about: "remove the instructions, phi cycles and branches that nothing live depends on",
        needs_ssa: true,
        run: Run::Function(|func, _| opt::dce(func)),
    },
    Pass {
        name: "gvn",
        aliases: &["early-cse"],
        about: "reuse computations and loads, forward stores, and apply algebraic identities",
        needs_ssa: true,
        run: Run::Function(|func, _| opt::gvn(func)),
    },
    Pass {
        name: "hoist",
        aliases: &["gvn-hoist"],
        about: "move very busy expressions to the branch above them",
        needs_ssa: true,
        run: Run::Function(|func, _| opt::hoist(func)),
    },
    Pass {
        name: "licm",
        aliases: &[],
        about: "move invariant code out of loops, adding no work or trap to any path",
        needs_ssa: true,
        run: Run::Function(|func, _| opt::licm(func)),
    },
    Pass {
        name: "simplify-cfg",
        aliases: &["simplifycfg"],
        about: "merge and thread blocks, combine conditions, and turn small diamonds into select",
        needs_ssa: true,
        run: Run::Function(|func, _| opt::simplify_cfg(func)),
    },
    Pass {
        name: "out-of-ssa",
        aliases: &["reg2mem"],
        about: "union live ranges, and turn the remaining phis into copies",
        needs_ssa: true,
        run: Run::Function(|func, _| ssa::destruct(func)),
    },
    Pass {
        name: "layout",
        aliases: &[],
        about: "after out-of-ssa, order and copy blocks so that fewer jumps run",
        needs_ssa: false,
        run: Run::Function(|func, _| opt::layout(func)),
    },
];

impl Pass {
    pub fn named(name: &str) -> Option<&'static Self> {
        PASSES.iter().find(|pass| pass.name == name || pass.aliases.contains(&name))
    }
}

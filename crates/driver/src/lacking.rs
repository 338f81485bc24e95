//! The passes of LLVM's that ssa-opt lacks, so that an error can name the nearest that it has.

use crate::patterns::is_among;

/// Each of our passes, with those that it is nearest to. A last `*` stands for any ending.
#[rustfmt::skip]
const NEAREST: &[(&str, &[&str])] = &[
    ("sroa", &["argpromotion", "scalarizer", "scalarrepl*"]),
    ("sccp", &["correlated-propagation", "float2int"]),
    ("ipsccp", &["called-value-propagation", "deadargelim", "function-specialization", "ipconstprop"]),
    ("dce", &["bdce", "redundant-dbg-inst-elim", "unreachableblockelim"]),
    ("combine", &[
        "aggressive-instcombine", "div-rem-pairs", "libcalls-shrinkwrap", "nary-reassociate",
        "partially-inline-libcalls", "reassociate", "separate-const-offset-from-gep", "slsr",
        "vector-combine",
    ]),
    ("gvn", &["consthoist", "load-store-vectorizer", "memcpyopt", "slp-vectorizer"]),
    ("pre", &["loop-load-elim"]),
    ("dse", &["mldst-motion", "move-auto-init"]),
    ("prove-conditions", &["guard-widening", "irce", "loop-predication"]),
    ("hoist", &["speculative-execution"]),
    ("sink", &["gvn-sink", "loop-sink"]),
    ("indvars", &["loop-reduce"]),
    ("unroll", &["loop-unroll-and-jam", "loop-vectorize"]),
    ("simplify-cfg", &[
        "break-crit-edges", "flatten-cfg", "flattencfg", "loop-simplifycfg", "lower-switch", "lowerswitch",
        "mergeicmps", "mergereturn", "structurizecfg",
    ]),
    ("thread-jumps", &["callsite-splitting", "chr", "dfa-jump-threading"]),
    ("inline", &["always-inline", "inliner-wrapper*", "module-inline", "partial-inliner"]),
    ("function-attrs", &["attributor*", "forceattrs", "inferattrs", "rpo-function-attrs"]),
    ("global-dce", &[
        "constmerge", "elim-avail-extern", "globalopt", "internalize", "mergefunc", "strip-dead-prototypes",
    ]),
    ("ssa", &["instnamer", "lcssa"]),
    // This row is last, since it has all the other loop passes.
    ("licm", &["extra-simple-loop-unswitch-passes", "loop-*", "simple-loop-unswitch"]),
];

/// Our nearest pass to the one of LLVM's that is called `name`.
pub(crate) fn nearest(name: &str) -> Option<&'static str> {
    NEAREST.iter().find(|(_, theirs)| is_among(name, theirs)).map(|&(ours, _)| ours)
}

#[test]
fn it_names_passes_that_we_have_for_those_that_we_lack() {
    use crate::passes::BuiltIn;
    for (ours, theirs) in NEAREST {
        assert_eq!(BuiltIn::named(ours).map(|row| row.name), Some(*ours));
        assert!(theirs.iter().all(|name| BuiltIn::named(name).is_none()), "{theirs:?}");
    }
}

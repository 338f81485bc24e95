//! A list of passes, and the ways to make one. [`crate::runner`] runs it.

use std::str::FromStr;

use ssa_opt_ir::internal::did_you_mean;
use ssa_opt_ir::{Error, Module, Tally};
use ssa_opt_ssa::Placement;

use crate::observer::Totals;
use crate::pass::Run;
use crate::passes::{BuiltIn, PASSES};
use crate::runner::{Runner, checkable_calls};
use crate::{Pass, lacking};

/// A ready-made pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// SSA construction alone.
    O0,
    /// Also splitting of aggregates, constant and copy propagation, and dead code elimination.
    #[default]
    O1,
    /// Also the other scalar passes. Every function stays.
    O2,
    /// Also inlining, the removal of what is then unused, and the passes on memory and loops. This is for code to ship.
    O3,
    /// The passes of [`O3`](Self::O3), but it inlines only where the code is unlikely to grow, and unrolls nothing.
    Os,
}

impl Level {
    /// The level that a list of passes names so, as in `default<O2>`.
    fn named(name: &str) -> Option<Self> {
        let all = [Self::O0, Self::O1, Self::O2, Self::O3, Self::Os];
        let name = if name == "default<Oz>" { "default<Os>" } else { name };
        all.into_iter().find(|level| name == format!("default<{level:?}>"))
    }

    fn passes(self) -> Vec<&'static str> {
        let list = match self {
            Self::O0 => "ssa",
            Self::O1 => "ssa sroa sccp copy-prop dce",
            Self::O2 => "ssa sroa ipsccp copy-prop gvn licm hoist dce simplify-cfg copy-prop dce",
            Self::O3 | Self::Os => TO_SHIP,
        };
        let for_size = |name| match name {
            _ if self != Self::Os => Some(name),
            "inline" => Some("inline-small"),
            "rotate-loops" | "unroll" => None,
            _ => Some(name),
        };
        list.split_whitespace().filter_map(for_size).collect()
    }
}

/// The call graph is walked twice. What the first walk inlines makes calls direct, arguments constant
/// and functions unused, which the second can then act on. A `+` marks a follow-up pass.
const TO_SHIP: &str = "
    ssa lower-hints
    inline sroa sccp function-attrs merge-blocks gvn thread-jumps dce tail-calls
    global-dce fold-queries ipsccp
    inline +sroa +sccp +merge-blocks +gvn +thread-jumps
    global-dce
    prove-conditions dce delete-loops rotate-loops unroll +sroa +gvn licm indvars
    pre dse simplify-cfg combine dce sink tail-calls";

/// Passes to run, in order. Make one from a [`Level`], or parse a list such as `"ssa,gvn,dce"`.
/// A pass that needs SSA form gets it, whether or not `ssa` comes first. But only `ssa` and `sroa`
/// turn LLVM's stack slots into variables.
///
/// Add a [`Pass`] of your own with [`push`](Self::push), [`insert`](Self::insert) or
/// [`parse_with`](Self::parse_with).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pipeline {
    pub(crate) passes: Vec<Pass>,
    level: Option<Level>,
    /// Which phis are placed.
    pub placement: Placement,
    /// Whether the verifier runs after each pass.
    pub verify_each: bool,
    /// Whether LLVM functions that are marked `optnone` are left alone.
    pub respect_optnone: bool,
}

/// A name in a list of passes that is no pass.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown pass `{name}`; {advice}")]
pub struct UnknownPass {
    name: String,
    advice: String,
}

impl UnknownPass {
    fn new(name: &str, own: &[Pass]) -> Self {
        let nearest = lacking::nearest(without_options(name)).map(|ours| {
            format!("ssa-opt lacks this pass of LLVM's, and the nearest that it has is `{ours}`")
        });
        let advice = nearest
            .or_else(|| {
                did_you_mean("", name, built_in_names().chain(own.iter().map(|pass| pass.name)))
            })
            .unwrap_or_else(|| "`--list-passes` lists them".to_owned());
        Self { name: name.escape_debug().to_string(), advice }
    }
}

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    PASSES.iter().flat_map(|row| row.aliases.iter().chain([&row.name])).copied()
}

/// The words in `opt`'s lists that group passes or manage analyses, and so need nothing done.
const NO_PASS: &[&str] = &[
    "cgscc",
    "devirt",
    "function",
    "invalidate",
    "loop",
    "loop-mssa",
    "module",
    "none",
    "require",
    "verify",
];

/// Our passes have no options, so those of `opt`'s, as in `sroa<modify-cfg>`, are ignored.
fn without_options(name: &str) -> &str {
    name.split_once('<').filter(|_| name.ends_with('>')).map_or(name, |(name, _)| name)
}

/// Whether `name` is that of a pass of ours, or of one of LLVM's that an error can advise on.
pub fn is_like_a_pass(name: &str) -> bool {
    let name = without_options(name);
    name == "verify" || BuiltIn::named(name).is_some() || lacking::nearest(name).is_some()
}

/// Whether `name` looks like a slip for that of one of our passes.
pub fn is_near_a_pass(name: &str) -> bool {
    did_you_mean("", name, built_in_names()).is_some()
}

impl Pipeline {
    /// The passes of `level`.
    pub fn new(level: Level) -> Self {
        Self { level: Some(level), ..Self::of(built_in(&level.passes()).collect()) }
    }

    /// Reads a list as [`str::parse`] does, in which the passes of `own` may be named too. A name
    /// of yours hides the same one of ours, so a pass that a later release adds cannot take its
    /// place.
    pub fn parse_with(list: &str, own: &[Pass]) -> Result<Self, UnknownPass> {
        let mut passes = Vec::new();
        for name in list.split([',', '(', ')']).map(|name| name.trim().trim_matches(['\'', '"'])) {
            match name {
                "" => {}
                _ if let Some(pass) = own.iter().find(|pass| pass.name == name) => {
                    passes.push(pass.clone())
                }
                _ if NO_PASS.contains(&without_options(name)) => {}
                _ if let Some(level) = Level::named(name) => {
                    passes.extend(built_in(&level.passes()))
                }
                _ if let Some(row) = BuiltIn::named(without_options(name)) => {
                    passes.push(row.pass.clone())
                }
                _ => return Err(UnknownPass::new(name, own)),
            }
        }
        Ok(Self::of(passes))
    }

    fn of(passes: Vec<Pass>) -> Self {
        Self {
            passes,
            level: None,
            placement: Placement::default(),
            verify_each: false,
            respect_optnone: false,
        }
    }

    /// Adds `pass` at the end.
    pub fn push(&mut self, pass: Pass) {
        self.passes.push(pass);
    }

    /// Adds `pass` at `index` of [`pass_names`](Self::pass_names).
    ///
    /// # Panics
    ///
    /// If `index` is more than the number of passes.
    pub fn insert(&mut self, index: usize, pass: Pass) {
        self.passes.insert(index, pass);
    }

    /// The same pipeline, ending outside SSA form.
    #[must_use]
    pub fn out_of_ssa(mut self) -> Self {
        let last = if matches!(self.level, Some(Level::O2 | Level::O3)) {
            &["out-of-ssa", "layout"][..]
        } else {
            &["out-of-ssa"]
        };
        self.passes.extend(built_in(last));
        self
    }

    /// The names of its passes, in order.
    pub fn pass_names(&self) -> impl Iterator<Item = &'static str> {
        self.passes.iter().map(|pass| pass.name)
    }

    /// Whether each of its passes runs once for the whole module.
    #[doc(hidden)]
    pub fn module_passes(&self) -> impl Iterator<Item = bool> {
        self.passes.iter().map(|pass| matches!(pass.run, Run::Module(_)))
    }

    /// Runs the passes on a module that was built, or read from `.ir` or Bril, and says what they
    /// did. It fails only if [`verify_each`](Self::verify_each) finds a fault, or a [`Pass`] of
    /// yours breaks its rules. The module then holds the faulty function as that pass left it.
    ///
    /// It optimises for `.ir` output. [`optimize`](crate::optimize) suits the code to any format.
    pub fn run(&self, module: &mut Module) -> Result<Tally, Error> {
        let (totals, mut functions) = (Totals::default(), std::mem::take(module).into_functions());
        let signatures = self.verify_each.then(|| checkable_calls(&functions)).flatten();
        let runner = Runner { pipeline: self, observer: &totals, signatures: signatures.as_ref() };
        let outcome = runner.run_on_module(0..self.passes.len(), &mut functions);
        *module = Module::new(functions);
        outcome?;
        Ok(totals.into_tally())
    }
}

fn built_in(names: &[&str]) -> impl Iterator<Item = Pass> {
    names.iter().map(|name| {
        let row = BuiltIn::named(name.trim_start_matches('+')).expect("it is in the pass table");
        Pass { is_follow_up: name.starts_with('+'), ..row.pass.clone() }
    })
}

impl Default for Pipeline {
    fn default() -> Self {
        Self::new(Level::default())
    }
}

/// Names between commas; `none` for no pass. As in `opt`, they may be grouped by `function(…)`
/// and the like, and `default<O2>` stands for a level.
impl FromStr for Pipeline {
    type Err = UnknownPass;

    fn from_str(list: &str) -> Result<Self, UnknownPass> {
        Self::parse_with(list, &[])
    }
}

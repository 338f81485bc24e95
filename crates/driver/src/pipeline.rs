//! A list of passes, and how it is run on a function.

use std::str::FromStr;

use ssa_opt_ir::internal::{Traits, did_you_mean, verify_function};
use ssa_opt_ir::{Error, ErrorKind, Function, Module, Tally};
use ssa_opt_ssa::Placement;

use crate::passes::{Context, PASSES, Pass, Run};

/// A ready-made pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// SSA construction alone.
    O0,
    /// Also constant propagation, copy propagation and dead code elimination.
    #[default]
    O1,
    /// Every optimisation.
    O2,
}

impl Level {
    fn passes(self) -> &'static [&'static str] {
        match self {
            Self::O0 => &["ssa"],
            Self::O1 => &["ssa", "sroa", "sccp", "copy-prop", "dce"],
            Self::O2 => &[
                "ssa",
                "sroa",
                "ipsccp",
                "copy-prop",
                "gvn",
                "licm",
                "hoist",
                "dce",
                "simplify-cfg",
                "copy-prop",
                "dce",
            ],
        }
    }
}

/// Passes to run, in order. Make one from a [`Level`], or parse a list such as `"ssa,gvn,dce"`.
/// A pass that needs SSA form gets it, whether or not `ssa` comes first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pipeline {
    pub(crate) passes: Vec<&'static Pass>,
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

impl Pipeline {
    /// The passes of `level`.
    pub fn new(level: Level) -> Self {
        Self {
            level: Some(level),
            ..Self::of(level.passes().iter().filter_map(|name| Pass::named(name)).collect())
        }
    }

    fn of(passes: Vec<&'static Pass>) -> Self {
        Self {
            passes,
            level: None,
            placement: Placement::default(),
            verify_each: false,
            respect_optnone: false,
        }
    }

    /// The same pipeline, ending outside SSA form.
    #[must_use]
    pub fn out_of_ssa(mut self) -> Self {
        let last = if self.level == Some(Level::O2) {
            &["out-of-ssa", "layout"][..]
        } else {
            &["out-of-ssa"]
        };
        self.passes.extend(last.iter().filter_map(|name| Pass::named(name)));
        self
    }

    /// The names of its passes, in order.
    pub fn pass_names(&self) -> impl Iterator<Item = &'static str> {
        self.passes.iter().map(|pass| pass.name)
    }

    /// Runs the passes on a module that was built, or read from `.ir` or Bril, and says what they
    /// did. It fails only if [`verify_each`](Self::verify_each) finds a fault.
    ///
    /// It optimises for `.ir` output. [`optimize`](crate::optimize) suits the code to any format.
    pub fn run(&self, module: &mut Module) -> Result<Tally, Error> {
        let context = Context { placement: self.placement };
        let mut tally = Tally::default();
        for pass in &self.passes {
            for func in module.functions_mut() {
                tally.absorb(&self.apply(pass, func, &context)?);
            }
            if let Run::Module(run) = pass.run {
                tally.absorb(&run(module.functions_mut(), &context));
                module.functions().iter().try_for_each(|func| self.verify(pass, func))?;
            }
        }
        Ok(tally)
    }

    /// Runs a function pass, or readies `func` for a module pass.
    pub(crate) fn apply(
        &self,
        pass: &Pass,
        func: &mut Function,
        context: &Context,
    ) -> Result<Tally, Error> {
        if self.respect_optnone && func.traits.contains(Traits::OPTNONE) {
            return Ok(Tally::default());
        }
        func.traits -= Traits::OPTNONE;
        if pass.needs_ssa {
            ssa_opt_ssa::rename_variables(func, self.placement);
        }
        let Run::Function(run) = pass.run else { return Ok(Tally::default()) };
        let tally = run(func, context);
        self.verify(pass, func).map(|()| tally)
    }

    pub(crate) fn verify(&self, pass: &Pass, func: &Function) -> Result<(), Error> {
        let verdict = if self.verify_each { verify_function(func) } else { Ok(()) };
        verdict.map_err(|error| {
            let message = format!("internal error: after `{}`, {}", pass.name, error.message());
            Error::new(ErrorKind::Structure, message)
                .at(func.source(), error.span().unwrap_or(usize::MAX..usize::MAX))
        })
    }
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
        let mut passes = Vec::new();
        for name in list.split([',', '(', ')']).map(|name| name.trim().trim_matches(['\'', '"'])) {
            match name {
                "" | "none" | "verify" | "module" | "function" | "loop" | "loop-mssa" => {}
                "default<O0>" => passes.extend(Self::new(Level::O0).passes),
                "default<O1>" => passes.extend(Self::new(Level::O1).passes),
                "default<O2>" => passes.extend(Self::new(Level::O2).passes),
                _ => passes.push(Pass::named(name).ok_or_else(|| {
                    let known = PASSES
                        .iter()
                        .flat_map(|pass| pass.aliases.iter().chain([&pass.name]))
                        .copied();
                    let advice = did_you_mean("", name, known)
                        .unwrap_or_else(|| "`--list-passes` lists them".to_owned());
                    UnknownPass { name: name.escape_debug().to_string(), advice }
                })?),
            }
        }
        Ok(Self::of(passes))
    }
}

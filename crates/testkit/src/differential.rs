//! Runs a program before and after passes, and compares.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use ssa_opt::internal::{Input, PASSES};
use ssa_opt::interp::{self, Limits};
use ssa_opt::ir::{ErrorKind, Module};
use ssa_opt::ssa::Placement;
use ssa_opt::{Format, Level, Pipeline, optimize};

use crate::{Style, generate, shrink};

/// What running a program shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Behaviour {
    /// What it printed.
    pub output: String,
    /// Its instruction count, or its error.
    pub steps: Result<u64, String>,
}

impl Behaviour {
    /// Runs `text`. It is an error if that is no program, or runs for more than `most_steps`.
    pub fn of(
        text: &str,
        format: Format,
        args: &[String],
        most_steps: u64,
    ) -> Result<Self, String> {
        let functions = Input::new(text, format)
            .and_then(|input| input.functions())
            .map_err(|error| error.to_string())?;
        let (mut limits, mut output) = (Limits::default(), Vec::new());
        limits.steps = most_steps;
        let args: Vec<_> = args.iter().map(String::as_str).collect();
        let steps = match interp::run(&Module::new(functions), &args, &limits, &mut output) {
            Err(interp::Failure::Program(error)) if error.kind() != ErrorKind::Runtime => {
                return Err(error.to_string());
            }
            outcome => outcome.map(|outcome| outcome.steps).map_err(|failure| failure.to_string()),
        };
        Ok(Self { output: String::from_utf8_lossy(&output).into_owned(), steps })
    }

    /// An error may be optimised away, but it may not come sooner, nor may a new one appear.
    fn allows(&self, after: &Self) -> bool {
        match self.steps {
            Ok(_) => after.steps.is_ok() && after.output == self.output,
            Err(_) => after.output.starts_with(&self.output),
        }
    }
}

/// Pipelines to run one after another, each on the text that the last one wrote.
#[derive(Clone, Debug)]
pub struct Recipe(pub Vec<(Pipeline, Format)>);

const MOST_STEPS: u64 = 200_000;

impl Recipe {
    /// Each pass alone, each level in and out of SSA form, and some random orders.
    fn assortment(rng: &mut Rng) -> Vec<Vec<Pipeline>> {
        let parse = |list: &str| list.parse::<Pipeline>().expect("the passes exist");
        let levels = [Level::O0, Level::O1, Level::O2, Level::O3, Level::Os].map(Pipeline::new);
        let mut lists: Vec<_> =
            PASSES.iter().map(|pass| vec![parse(pass.name)]).chain([vec![parse("none")]]).collect();
        lists.extend(
            levels.iter().flat_map(|level| [vec![level.clone()], vec![level.clone().out_of_ssa()]]),
        );
        for _ in 0..4 {
            let random = |rng: &mut Rng| {
                (0..rng.usize(1..7))
                    .map(|_| PASSES[rng.usize(..PASSES.len())].name)
                    .collect::<Vec<_>>()
                    .join(",")
            };
            lists.push((0..rng.usize(1..4)).map(|_| parse(&random(rng))).collect());
        }
        lists
    }

    /// Gives each pipeline a placement of phis and one of `formats`, at random.
    fn vary(list: Vec<Pipeline>, rng: &mut Rng, formats: &[Format]) -> Self {
        let finish = |mut pipeline: Pipeline| {
            pipeline.verify_each = true;
            pipeline.placement =
                [Placement::Pruned, Placement::Pruned, Placement::SemiPruned, Placement::Minimal]
                    [rng.usize(..4)];
            (pipeline, formats[rng.usize(..formats.len())])
        };
        Self(list.into_iter().map(finish).collect())
    }

    /// What is wrong with following the recipe on `text`, which behaves as `before`.
    fn fault(&self, text: &str, args: &[String], before: &Behaviour) -> Option<String> {
        let follow = || {
            let (mut text, mut from) = (text.to_owned(), Format::Ir);
            for (pipeline, to) in &self.0 {
                (text, from) = (
                    optimize(&text, from, *to, pipeline)
                        .map_err(|error| format!("{error}\nin\n{text}"))?,
                    *to,
                );
            }
            match Behaviour::of(&text, from, args, 20 * MOST_STEPS) {
                Ok(after) if before.allows(&after) => Ok(()),
                // Past an error that is gone, anything may happen.
                Err(error) if before.steps.is_err() && error.contains("still running") => Ok(()),
                after => Err(format!("it was {before:?}\nand is {after:?}\nas\n{text}")),
            }
        };
        catch_unwind(AssertUnwindSafe(follow)).unwrap_or_else(|_| Err("panic".to_owned())).err()
    }

    fn describe(&self) -> String {
        let step = |(pipeline, to): &(Pipeline, Format)| {
            format!(
                "{} ({:?}) to {to:?}",
                pipeline.pass_names().collect::<Vec<_>>().join(","),
                pipeline.placement
            )
        };
        self.0.iter().map(step).collect::<Vec<_>>().join("; then ")
    }
}

/// Puts the program for `seed` through an assortment of recipes. Says whether it ran to its end
/// without an error; or else what went wrong, on the smallest program found that shows it.
pub fn check_seed(seed: u64) -> Result<bool, String> {
    check(seed, Recipe::assortment)
}

/// Like [`check_seed`], with only `pipeline`, in and out of SSA form.
pub fn check_pipeline(seed: u64, pipeline: &Pipeline) -> Result<bool, String> {
    check(seed, |_| vec![vec![pipeline.clone()], vec![pipeline.clone().out_of_ssa()]])
}

fn check(seed: u64, lists: impl Fn(&mut Rng) -> Vec<Vec<Pipeline>>) -> Result<bool, String> {
    let style = Style {
        bril: seed.is_multiple_of(3),
        errors: seed.is_multiple_of(4),
        phis: seed % 5 < 2,
        depth: 1 + (seed / 7 % 3) as u32,
    };
    let program = generate(seed, style);
    let behaviour = |text: &str| Behaviour::of(text, Format::Ir, &program.args, MOST_STEPS);
    let before = behaviour(&program.text).map_err(|error| {
        format!("seed {seed}: the generator is at fault: {error}\n{}", program.text)
    })?;
    let formats =
        if style.bril { &[Format::Ir, Format::Bril, Format::BrilJson][..] } else { &[Format::Ir] };
    let rng = &mut Rng::with_seed(seed);
    for list in lists(rng) {
        let recipe = Recipe::vary(list, rng, formats);
        if recipe.fault(&program.text, &program.args, &before).is_some() {
            let fault = |text: &str| recipe.fault(text, &program.args, &behaviour(text).ok()?);
            let small = shrink(&program.text, |text| fault(text).is_some());
            let (recipe, args, fault) =
                (recipe.describe(), program.args.join(" "), fault(&small).unwrap_or_default());
            return Err(format!("seed {seed}, {recipe}, arguments `{args}`:\n{small}\n{fault}"));
        }
    }
    Ok(before.steps.is_ok())
}

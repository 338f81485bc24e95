//! Passes keep what generated programs do, and keep the verifier content.

use rayon::prelude::*;
use ssa_opt::{Format, Level, Pipeline, optimize};
use ssa_opt_testkit::{Behaviour, Style, check_seed, generate, shrink};

const PLAIN: Style = Style { bril: false, errors: false, phis: false, depth: 2 };

#[test]
fn passes_keep_behaviour() {
    let outcomes: Result<Vec<_>, _> = (0..600).into_par_iter().map(check_seed).collect();
    let ran_to_the_end =
        outcomes.unwrap_or_else(|fault| panic!("{fault}")).into_iter().filter(|&ok| ok).count();
    assert!((450..600).contains(&ran_to_the_end), "{ran_to_the_end} programs had no error");
}

#[test]
fn a_trip_through_ssa_form_adds_no_instruction() {
    for seed in 0..400 {
        let (program, format) = match seed % 2 {
            0 => (generate(seed, PLAIN), Format::Ir),
            _ => (generate(seed, Style { bril: true, ..PLAIN }), Format::Bril),
        };
        let steps = |text: &str| {
            Behaviour::of(text, format, &program.args, u64::MAX).unwrap().steps.unwrap()
        };
        let before = optimize(&program.text, Format::Ir, format, &"none".parse().unwrap()).unwrap();
        let after =
            optimize(&before, format, format, &Pipeline::new(Level::O0).out_of_ssa()).unwrap();
        assert!(steps(&after) <= steps(&before), "seed {seed}:\n{before}\n{after}");
    }
}

#[test]
fn what_is_printed_reads_back_the_same() {
    let nothing = "none".parse().unwrap();
    for seed in 0..300 {
        let program = generate(seed, Style { errors: true, phis: true, ..PLAIN });
        for pipeline in [&nothing, &Pipeline::default(), &Pipeline::new(Level::O2).out_of_ssa()] {
            let once = optimize(&program.text, Format::Ir, Format::Ir, pipeline).unwrap();
            assert_eq!(
                optimize(&once, Format::Ir, Format::Ir, &nothing).unwrap(),
                once,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn shrinking_keeps_only_what_fails() {
    let text: String = (0..200).map(|line| format!("line {line}\n")).collect();
    let fails = |text: &str| {
        ["line 17", "line 140"].iter().all(|needed| text.lines().any(|line| line == *needed))
    };
    assert_eq!(shrink(&text, fails), "line 17\nline 140");
}

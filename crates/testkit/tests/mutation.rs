//! A short, seeded stand-in for the fuzzers: damaged copies of the golden files.

use std::path::Path;

use rayon::prelude::*;
use ssa_opt::{Format, optimize};
use ssa_opt_testkit::{mutate, survive};

#[test]
fn damaged_files_are_refused_or_survive() {
    let folders = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").read_dir().unwrap();
    let files = folders
        .flat_map(|folder| folder.unwrap().path().read_dir().unwrap())
        .map(|file| file.unwrap().path());
    let mut samples: Vec<_> = files
        .filter_map(|path| Some((Format::of_path(&path)?, std::fs::read_to_string(path).unwrap())))
        .collect();
    let as_json = |(format, text): &(Format, String)| {
        optimize(text, *format, Format::BrilJson, &"none".parse().unwrap()).ok()
    };
    samples.extend(
        samples.iter().filter_map(as_json).map(|text| (Format::BrilJson, text)).collect::<Vec<_>>(),
    );

    for format in [Format::Ir, Format::Llvm, Format::Bril, Format::BrilJson] {
        let texts =
            samples.par_iter().filter(|(own, _)| *own == format).map(|(_, text)| text.as_bytes());
        let verdicts: Vec<_> = texts
            .flat_map_iter(|text| (0..400).map(move |seed| survive(&mutate(text, seed), format)))
            .collect();
        let accepted = verdicts.iter().filter(|&&accepted| accepted).count();
        assert!(
            accepted > 100 && accepted < verdicts.len(),
            "{format:?}: {accepted} of {} were accepted",
            verdicts.len()
        );
    }
}

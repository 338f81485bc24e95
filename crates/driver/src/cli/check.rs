//! `ssa-opt check`.

use rayon::prelude::*;
use ssa_opt::internal::Input;
use ssa_opt::ir::Function;
use ssa_opt::ir::internal::Role;
use ssa_opt::report::internal::{self as report, Sections, Sources};

use super::args::CheckArgs;
use super::source::{name_of, with_file};
use super::{Source, Stop, diagnose, print, wants_colour};

/// A file that is at fault does not keep the others from being checked.
pub fn main(args: &CheckArgs) -> Result<(), Stop> {
    let mut paths: Vec<_> =
        args.files.iter().map(|path| Some(path.as_path()).filter(|&path| path != "-")).collect();
    if paths.is_empty() {
        paths.push(None);
    }
    let (mut reports, mut warnings, mut failures) = (Vec::new(), 0, 0);
    for &path in &paths {
        match with_file(path, &args.reading, |source| check(args, source)) {
            Ok((sections, count)) => {
                warnings += count;
                if args.json {
                    reports.push((name_of(path).into_owned(), sections));
                } else {
                    diagnose(&report::document(sections, false));
                }
            }
            Err(stop) if paths.len() == 1 => return Err(stop),
            Err(stop) => {
                stop.report();
                failures += 1;
            }
        }
    }
    if paths.len() > 1 && args.json {
        print(report::document_of_files(reports))?;
    } else if let Some((_, sections)) = reports.pop() {
        print(report::document(sections, true))?;
    }
    let verdict = match warnings {
        _ if failures > 0 => format!("{failures} of {} files could not be checked", paths.len()),
        1 if args.deny_warnings => "1 warning, and `--deny-warnings` allows none".to_owned(),
        2.. if args.deny_warnings => {
            format!("{warnings} warnings, and `--deny-warnings` allows none")
        }
        _ => return Ok(()),
    };
    Err(Stop::Rendered(format!("error: {verdict}\n")))
}

/// Returns the report on each function, and the number of all warnings.
fn check(args: &CheckArgs, source: &Source) -> Result<(Sections, usize), Stop> {
    let input = source.input()?;
    let mut functions = input.functions().map_err(|error| source.blame(&error))?;
    let on_reading = usize::from(source.is_empty()) + source.warn(&input);
    if let Some(wanted) = &args.function {
        let index =
            source.find(wanted, &functions.iter().map(Function::name).collect::<Vec<_>>())?;
        functions = vec![functions.swap_remove(index)];
    }

    let (sources, colour) = (Sources::new(source.name, source.text), wants_colour());
    let check = |mut func: Function| {
        let names = match &input {
            Input::Llvm(outline)
                if func.all_insts().any(|inst| func.metadata(inst, Role::Location).is_some()) =>
            {
                Some(outline.variable_names(&func).into_iter().collect())
            }
            _ => None,
        };
        ssa_opt::ssa::promote_slots(&mut func);
        let (section, count) = report::warnings(&func, &sources, names.as_ref(), colour);
        ((func.name().to_owned(), vec![section]), count)
    };
    let (sections, counts): (Vec<_>, Vec<usize>) = functions.into_par_iter().map(check).unzip();

    Ok((sections, on_reading + counts.iter().sum::<usize>()))
}

//! Writes Bril. A function is first rewritten to use only what Bril has, and then listed as Bril
//! instructions, which either syntax can spell.

mod constants;
mod expansions;
mod listing;
mod literals;
mod pointers;
mod shadows;
mod syntax;

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use listing::Listing;
use literals::Literals;
use rayon::prelude::*;
use ssa_opt_ir::internal::{Signatures, verify_calls};
use ssa_opt_ir::{Error, Module};

use crate::read::Positions;
use crate::vocabulary::{continues_name, starts_name};

/// Writes Bril's text form. Names that it cannot spell are changed.
/// An instruction that Bril cannot express is an error that points at it.
pub fn print_text(module: &Module) -> Result<String, Error> {
    Ok(each_function(module, spellable, syntax::text)?.join("\n"))
}

/// Writes Bril's JSON form, one instruction to a line. Source positions read from JSON are kept.
/// An instruction that Bril cannot express is an error that points at it.
pub fn print_json(module: &Module) -> Result<String, Error> {
    let functions = each_function(module, |name| Cow::Borrowed(name), syntax::json)?;
    Ok(format!("{{\n  \"functions\": [\n{}\n  ]\n}}\n", functions.join(",\n")))
}

fn each_function(
    module: &Module,
    legalise: fn(&str) -> Cow<str>,
    spell: fn(&Listing) -> String,
) -> Result<Vec<String>, Error> {
    let signatures = Signatures::of(module.functions())?;
    for func in module.functions() {
        func.require_native("Bril")?;
        verify_calls(func, &signatures)?;
    }
    let mut functions = module.functions().to_vec();
    pointers::infer_pointees(&mut functions, &signatures)?;

    let mut taken: HashSet<_> =
        module.functions().iter().map(|func| func.name().to_owned()).collect();
    let mut callees = HashMap::new();
    for (func, typed) in module.functions().iter().zip(&functions) {
        let mut name = legalise(func.name()).into_owned();
        while name != func.name() && !taken.insert(name.clone()) {
            name.push('_');
        }
        callees.insert(func.name(), (name, typed.result_type()));
    }

    let (literals, has_positions) = (Literals::of(&functions), Positions::may_exist(&functions));
    let write = |mut func| {
        shadows::prepare_phis(&mut func);
        constants::materialise(&mut func, &literals);
        let positions = if has_positions { Positions::of(&func) } else { Positions::default() };
        Listing::new(&func, &callees, &literals, &positions, legalise)
            .map(|listing| spell(&listing))
    };
    functions.into_par_iter().map(write).collect::<Vec<_>>().into_iter().collect()
}

/// The nearest name that the text form can spell.
fn spellable(name: &str) -> Cow<'_, str> {
    if name.starts_with(starts_name) && name.chars().all(continues_name) && name != "const" {
        return Cow::Borrowed(name);
    }
    let spelled: String = name.chars().map(|c| if continues_name(c) { c } else { '_' }).collect();
    Cow::Owned(if spelled.starts_with(starts_name) && spelled != name {
        spelled
    } else {
        format!("_{spelled}")
    })
}

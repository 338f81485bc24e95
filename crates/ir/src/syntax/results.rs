//! Infers the result of a function that returns a value, and does not state its type.
//!
//! Callers need that type, so it is found before any function is read for good.

use memchr::memmem::Finder;

use super::Outline;
use super::scanner::Scanner;
use crate::{Error, Type};

pub(super) fn infer_missing(outline: &mut Outline) -> Result<(), Error> {
    let finders = ["eturn", "ETURN"].map(Finder::new);
    let may_return_value = |index: usize| {
        let (header, source) = (&outline.headers[index], outline.source);
        let body =
            &source.as_bytes()[header.body..header.position as usize + outline.sizes()[index]];
        let mut ends = finders
            .iter()
            .flat_map(|finder| finder.find_iter(body).map(|at| at + finder.needle().len()));
        header.result == Type::VOID
            && ends.any(|end| !Scanner::new(source, header.body + end).at_end())
    };
    let mut is_waiting: Vec<_> = (0..outline.headers.len()).map(may_return_value).collect();
    let missing: Vec<_> = (0..is_waiting.len()).filter(|&index| is_waiting[index]).collect();
    missing.iter().for_each(|&index| set_result(outline, index, Type::UNKNOWN));

    // A function is read once to find its callees, and again when their results are known.
    let mut stack: Vec<_> = missing.into_iter().rev().map(|index| (index, false)).collect();
    while let Some((index, has_callees)) = stack.pop() {
        if has_callees {
            let result = outline.unverified(index)?.result_type();
            set_result(outline, index, result);
        } else if std::mem::take(&mut is_waiting[index]) {
            stack.push((index, true));
            let Ok(func) = outline.unverified(index) else { continue };
            let callees =
                func.all_insts().filter_map(|inst| outline.signatures.get(func.callee(inst)?));
            stack.extend(callees.map(|callee| (callee.index, false)));
        }
    }
    Ok(())
}

fn set_result(outline: &mut Outline, index: usize, result: Type) {
    outline.headers[index].result = result;
    outline.signatures.set_result(&outline.headers[index].name, result);
}

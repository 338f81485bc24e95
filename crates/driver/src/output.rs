//! Hands the functions of a sweep to the writer of the output format, one at a time if it can
//! take them so.

use std::io::Write;
use std::sync::Mutex;

use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Function, Module};
use ssa_opt_llvm::internal::{Draft, File};

use crate::Format;
use crate::input::Input;
use crate::job::Failure;
use crate::sweep::{Finished, Sweep};

pub(crate) fn write(sweep: &Sweep, output: &mut (dyn Write + Send)) -> Result<(), Failure> {
    match (sweep.input, sweep.to) {
        (Input::Llvm(file), Format::Llvm) => stream_llvm(sweep, file, output),
        (Input::Ir(_) | Input::Bril { .. }, Format::Ir) => stream_ir(sweep, output),
        _ => write_whole(sweep, output),
    }
}

fn stream_llvm(sweep: &Sweep, file: &File, output: &mut (dyn Write + Send)) -> Result<(), Failure> {
    // Buffers are reused, since fresh memory costs a page fault for each 4 KiB.
    let spare = Mutex::new(Vec::new());
    let pipeline = sweep.runner.pipeline;
    let cuts = file.cuts(!pipeline.passes.is_empty() && !pipeline.respect_optnone);
    let add = |draft: &mut Option<Draft>, item| {
        let draft = draft.get_or_insert_with(|| {
            let buffer = spare.lock().expect("no thread panics").pop();
            Draft::in_buffer(buffer.unwrap_or_else(|| Vec::with_capacity(256 << 10)))
        });
        match item {
            Finished::Verbatim(range) => file.write_text(range, &cuts, draft),
            Finished::Removed(index) => file.skip_function(index, draft),
            Finished::Function(index, func) => file.write_function(index, &func, draft),
        }
        Ok(())
    };
    let mut assembler = file.assembler();
    sweep.in_batches(add, |draft| {
        for bytes in assembler.add(draft.unwrap_or_default()) {
            output.write_all(&bytes)?;
            spare.lock().expect("no thread panics").push(bytes);
        }
        Ok(())
    })?;
    Ok(output.write_all(assembler.finish().as_bytes())?)
}

fn stream_ir(sweep: &Sweep, output: &mut (dyn Write + Send)) -> Result<(), Failure> {
    let add = |text: &mut String, item| {
        if let Finished::Function(_, func) = item {
            text.push('\n');
            Printer::checked(&func)?.function(text);
        }
        Ok(())
    };
    // A blank line comes before each function but the first.
    let mut is_first = true;
    sweep.in_batches(add, |text| {
        let skipped = usize::from(!text.is_empty() && std::mem::take(&mut is_first));
        Ok(output.write_all(&text.as_bytes()[skipped..])?)
    })
}

/// Writes the whole module at once, for the conversions that look across functions.
fn write_whole(sweep: &Sweep, output: &mut dyn Write) -> Result<(), Failure> {
    let mut module = Module::new(sweep.collect()?);
    if !sweep.runner.pipeline.passes.is_empty() && sweep.to.is_bril() {
        module.functions_mut().iter_mut().for_each(Function::prefer_falling_through);
    }
    let (text, time) = sweep.runner.observer.timed(|| match sweep.to {
        Format::Ir => {
            ssa_opt_ir::print(&module).and_then(|text| ssa_opt_ir::verify(&module).map(|()| text))
        }
        Format::Llvm => ssa_opt_llvm::lower(&module),
        Format::Bril => ssa_opt_bril::print_text(&module),
        Format::BrilJson => ssa_opt_bril::print_json(&module),
    });
    sweep.runner.observer.written(time);
    Ok(output.write_all(text?.as_bytes())?)
}

//! Fuzzes the Bril text reader, and the passes on whatever it accepts.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ssa_opt_testkit::survive(bytes, ssa_opt::Format::Bril);
});

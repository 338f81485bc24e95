# List the commands.
default:
    @just --list

# Run the tests that need only Rust.
test *args:
    cargo test --workspace {{args}}

# Rewrite the golden files and the outputs shown in the docs. Read the diff afterwards.
bless:
    INSTA_UPDATE=always cargo test --package ssa-opt

# Check formatting, lints, types and API docs.
lint:
    bash .ci/lint

# Check against clang, LLVM, rustc, gdb, Csmith, Bril's programs and a browser.
conformance *args:
    cargo xtask conformance {{args}}

# Measure speed and code size beside LLVM's opt.
bench *args:
    cargo xtask bench {{args}}

# Measure only how fast programs run after -O3, beside LLVM's opt.
record *args:
    cargo xtask record {{args}}

# Measure only what whole builds cost through the launcher, beside clang alone.
builds *args:
    cargo xtask builds {{args}}

# Measure how time and memory grow on hostile shapes of program.
scale *args:
    cargo xtask scale {{args}}

# Measure dominators beside petgraph, and SSA construction beside cranelift-frontend.
rivals:
    cargo run --profile rivals --package ssa-opt-rivals --features rivals

# Fuzz the readers.
fuzz *args:
    cargo xtask fuzz {{args}}

# Everything that a change must pass.
ci:
    bash .ci/run

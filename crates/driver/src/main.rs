//! The `ssa-opt` command.

mod cli;

fn main() {
    // Leaving at once saves taking apart what the operating system is about to discard.
    std::process::exit(cli::main());
}

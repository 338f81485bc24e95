//! Rewrites the arguments that clap would misread: those in `opt`'s style, and negative numbers.

use std::ffi::OsString;

use clap::Command;
use ssa_opt::internal::{is_like_a_pass, is_near_a_pass};

/// Put before a negative number, which would otherwise be taken for a flag.
pub const NOT_A_FLAG: char = '\0';

/// The hidden flag that each of `-mem2reg -sccp` becomes.
pub const PASS_FLAG: &str = "then-pass";

/// `args` starts with the program's name, and `grammar` is what will parse it.
pub fn respell(mut args: Vec<OsString>, grammar: &Command) -> Vec<OsString> {
    let subcommand = args.get(1).and_then(|first| grammar.find_subcommand(first));
    let end = args.iter().position(|arg| arg == "--").unwrap_or(args.len());
    let flags = args.get_mut(1..end).unwrap_or_default();
    match subcommand.map(Command::get_name) {
        Some("run") => rewrite(flags, |arg| {
            (arg.starts_with('-') && arg.parse::<f64>().is_ok())
                .then(|| format!("{NOT_A_FLAG}{arg}"))
        }),
        Some(_) => {}
        None => {
            rewrite(flags, |arg| opt_style(arg, grammar));
            // Among passes that are given as flags, a level is one more, and runs in its turn.
            let pass_flag = format!("--{PASS_FLAG}=");
            if flags.iter().any(|arg| arg.to_str().is_some_and(|arg| arg.starts_with(&pass_flag))) {
                rewrite(flags, |arg| {
                    let level = arg.strip_prefix("-O").filter(|level| level.len() == 1)?;
                    Some(format!("{pass_flag}default<O{level}>"))
                });
            }
        }
    }
    args
}

fn rewrite(args: &mut [OsString], new: impl Fn(&str) -> Option<String>) {
    for arg in args {
        if let Some(new) = arg.to_str().and_then(&new) {
            *arg = new.into();
        }
    }
}

/// In `opt`, a long flag needs only one dash, and each pass is a flag.
fn opt_style(arg: &str, grammar: &Command) -> Option<String> {
    let word = arg.strip_prefix("--").or(arg.strip_prefix('-'))?;
    let name = word.split('=').next().filter(|name| name.len() > 2)?;
    let is_long_flag = |flag: &clap::Arg| {
        flag.get_long()
            .into_iter()
            .chain(flag.get_all_aliases().unwrap_or_default())
            .any(|long| long == name)
    };
    let is_short_flag =
        |flag: &clap::Arg| flag.get_short().is_some_and(|short| name.starts_with(short));
    // Such as `-O2`, or `-pdce` for `-p dce`. No value for `-p` starts with `rint-`.
    let may_be_short = !arg.starts_with("--")
        && !name.starts_with("print-")
        && grammar.get_arguments().any(is_short_flag);
    if grammar.get_arguments().any(is_long_flag) {
        Some(format!("--{word}"))
    } else if is_like_a_pass(word)
        || !may_be_short && !arg.starts_with("--") && is_near_a_pass(word)
    {
        Some(format!("--{PASS_FLAG}={word}"))
    } else {
        let is_word = name.starts_with(|c: char| c.is_ascii_lowercase());
        (is_word && !may_be_short).then(|| format!("--{word}"))
    }
}

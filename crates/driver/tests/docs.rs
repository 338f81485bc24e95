//! The docs show what the product does.
//!
//! In a `console` block, each line that starts with `$ ssa-opt` is run, and must print what follows
//! it. `$ cat FILE` shows a file; if there is no such file, it makes one from the lines that follow.
//! With `INSTA_UPDATE=always` the outputs are rewritten.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{command, feed, root};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    docs.chain([root().join("README.md")]).collect()
}

/// What `line` prints in `folder`, where the page says that it prints `shown`.
fn output_of(line: &str, shown: &str, folder: &Path) -> String {
    let in_checkout =
        |word: &str| if word.starts_with("testdata/") { root().join(word) } else { word.into() };
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["cat", file] => fs::read_to_string(folder.join(in_checkout(file))).unwrap_or_else(|_| {
            fs::write(folder.join(file), shown).unwrap();
            shown.to_owned()
        }),
        ["ssa-opt", ref args @ ..] => {
            let ran = feed(
                command().current_dir(folder).args(args.iter().copied().map(in_checkout)),
                b"",
            );
            assert_ne!(ran.status, 2, "`{line}`: {}", ran.stderr);
            (ran.stdout + &ran.stderr).replace(&format!("{}/", root().display()), "")
        }
        _ => panic!("`{line}` is in a console block, and cannot be checked"),
    }
}

fn with_true_outputs(page: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut parts = page.split("```console\n");
    let mut rewritten = parts.next().unwrap().to_owned();
    for part in parts {
        let (block, rest) = part.split_once("\n```").unwrap();
        rewritten += "```console\n";
        for step in format!("\n{block}").split("\n$ ").skip(1) {
            let step = format!("{step}\n");
            let (line, shown) = step.split_once('\n').unwrap();
            rewritten += &format!("$ {line}\n{}", output_of(line, shown, folder.path()));
        }
        rewritten += &format!("```{rest}");
    }
    rewritten
}

#[test]
fn commands_print_what_the_docs_show() {
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let truth = with_true_outputs(&page);
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            fs::write(&path, truth).unwrap();
        } else {
            let difference = page.lines().zip(truth.lines()).find(|(shown, real)| shown != real);
            assert!(page == truth, "{} is out of date: {difference:?}", path.display());
        }
    }
}

#[test]
fn the_readmes_first_command_runs() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let line =
        readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let [input, "-o", output] = line.split_whitespace().collect::<Vec<_>>()[..] else {
        panic!("{line}")
    };
    let folder = tempfile::tempdir().unwrap();
    let ran = feed(command().args([input, "-o"]).arg(folder.path().join(output)), b"");
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
    assert!(fs::read_to_string(folder.path().join(output)).unwrap().contains(" = phi "));
}

#[test]
fn links_lead_somewhere() {
    for path in pages() {
        for link in fs::read_to_string(&path).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            let is_found = target.starts_with("https:") || path.with_file_name(target).exists();
            assert!(is_found, "{} links to {target}", path.display());
        }
    }
}

#[test]
fn every_flag_and_pass_is_in_the_manual() {
    let page = |name: &str| fs::read_to_string(root().join("docs").join(name)).unwrap();
    let printed = |args: &[&str]| feed(command().args(args), b"").stdout;
    let flags = page("command-line.md");
    for subcommand in [&[][..], &["run"], &["analyze"], &["check"], &["cc"]] {
        let help = printed(&[subcommand, &["--help"]].concat());
        for flag in
            help.split_whitespace().filter(|word| word.starts_with("--") && !word.ends_with(','))
        {
            let flag = flag.split('[').next().unwrap();
            assert!(flags.contains(flag), "`{flag}` is not documented");
        }
    }
    let passes = page("passes.md");
    for line in printed(&["--list-passes"]).lines() {
        let name = line.split(' ').next().unwrap();
        assert!(passes.contains(&format!("## `{name}`")), "`{name}` is not documented");
    }
}

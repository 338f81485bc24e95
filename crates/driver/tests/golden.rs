//! Golden tests. Each file in `testdata/` is run with the arguments of each of its `args:`
//! comments, or with none, and what that prints is kept in a `.snap` file beside it.

mod common;

use std::path::Path;

use common::{command, feed, root};

fn transcript(folder: &Path, file: &str) -> String {
    let text = std::fs::read_to_string(folder.join(file)).unwrap();
    let mut runs: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix(['#', ';'])?.strip_prefix(" args:"))
        .collect();
    if runs.is_empty() {
        runs.push("");
    }
    let run = |args: &str| {
        let mut args: Vec<_> = args.split_whitespace().collect();
        let place = match args.first() {
            Some(&"analyze") => 2,
            Some(&("run" | "check")) => 1,
            _ => 0,
        };
        args.insert(place, file);
        let verify = (place == 0).then_some("--verify-each");
        let ran = feed(command().current_dir(folder).args(&args).args(verify), b"");
        let status =
            if ran.status == 0 { String::new() } else { format!("[exit status {}]\n", ran.status) };
        format!("$ ssa-opt {}\n{}{}{status}", args.join(" "), ran.stdout, ran.stderr)
    };
    runs.into_iter().map(run).collect::<Vec<_>>().join("\n")
}

#[test]
fn testdata() {
    insta::glob!(root().join("testdata"), "*/*.{ir,ll,bril,json}", |path| {
        let (folder, file) = (path.parent().unwrap(), path.file_name().unwrap().to_str().unwrap());
        let transcript = transcript(folder, file);
        assert!(
            !folder.ends_with("errors") || transcript.ends_with("[exit status 1]\n"),
            "{transcript}"
        );
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path(folder);
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.bind(|| insta::assert_snapshot!(file, transcript));
    });
}

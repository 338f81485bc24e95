//! `ssa-opt cc`, with a script in the place of clang. The conformance run has the real one.
#![cfg(unix)]

mod common;

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use common::{Ran, command, feed, root};
use tempfile::{TempDir, tempdir};

const IR: &str = "define i32 @f() {\n  %1 = add i32 40, 2\n  ret i32 %1\n}\n";

/// A folder with two sources, which is also that for temporary files.
struct Build(TempDir);

impl Build {
    fn new() -> Self {
        let build = Self(tempdir().unwrap());
        symlink(root().join("crates/driver/tests/mocks/clang"), build.0.path().join("clang"))
            .unwrap();
        build.write("a.c", IR);
        build.write("b.c", &IR.replace("40", "50"));
        build
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = command();
        command.current_dir(&self.0).env("TMPDIR", self.0.path());
        for variable in ["SSA_OPT_VERBOSE", "CARGO_MAKEFLAGS", "MAKEFLAGS", "MFLAGS"] {
            command.env_remove(variable);
        }
        command.arg("cc").args(line.split(' '));
        command
    }

    fn run(&self, line: &str, settings: &[(&str, &str)]) -> Ran {
        self.write("log", "");
        feed(self.command(line).envs(settings.iter().copied()), b"")
    }

    /// The steps of the last run.
    fn steps(&self) -> Vec<String> {
        self.read("log").lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
    }

    fn has_temporary_files(&self) -> bool {
        let mut entries = self.0.path().read_dir().unwrap();
        entries.any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with("ssa-opt-"))
    }
}

fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        holds()
    })
}

#[test]
fn the_back_end_gets_optimised_ir_and_runs_no_optimiser() {
    let build = Build::new();
    build.write("flags", "-Os -c 'a.c'");
    for (line, level) in [("-O2 -c a.c", "-O3"), ("-O0 -O3 -c a.c", "-O3"), ("@flags", "-Os")] {
        let ran = build.run(&format!("--verbose ./clang {line}"), &[]);
        assert_eq!(ran.stderr, format!("ssa-opt: note: optimising a.c with {level} -j1\n"));
        assert_eq!(build.steps(), ["front", "back"]);
        assert!(build.read("log").lines().all(|step| step.contains("-disable-llvm-passes")));
        assert!(build.read("out").contains("ret i32 42"));
    }
    assert_eq!(build.run("./clang -O2 a.c b.c -o program", &[]).stderr, "");
    assert_eq!(build.steps(), ["front", "front", "back"]);
    assert!(build.read("out").contains("ret i32 52") && !build.has_temporary_files());
}

#[test]
fn other_commands_pass_through_with_a_note_on_request() {
    let build = Build::new();
    for line in [
        "-c a.c",
        "-O2 -Og -c a.c",
        "-O2 -E a.c",
        "-O2 a.o -o a",
        "-O2 -flto -c a.c",
        "-O2 -c -fsanitize=thread a.c",
    ] {
        let ran = build.run(&format!("./clang {line}"), &[("WHOLE", "exit 7")]);
        assert_eq!(
            (ran.status, ran.stderr, build.read("log")),
            (7, String::new(), format!("whole {line}\n"))
        );
    }
    build.write("a.c", "declare i64 @llvm.coro.size.i64()\n");
    let ran = build.run("./clang -O2 -c a.c", &[("SSA_OPT_VERBOSE", "1")]);
    assert!(
        ran.stderr.starts_with("ssa-opt: note: ") && ran.stderr.contains("coroutines"),
        "{ran:?}"
    );
    assert_eq!(build.steps(), ["front", "whole"]);
    assert_eq!(build.run("./missing -O2 -c a.c", &[]).status, 127);
}

#[test]
fn a_failed_step_costs_a_warning_and_not_the_build() {
    let build = Build::new();
    for failure in
        [("FRONT", "echo 'ret nonsense'"), ("FRONT", "exit 0"), ("BACK", "kill -SEGV $$")]
    {
        let ran = build.run("./clang -O2 -c a.c", &[failure]);
        assert!(ran.status == 0 && ran.stderr.starts_with("ssa-opt: warning: "), "{ran:?}");
        assert!(build.read("log").ends_with("whole -O2 -c a.c\n"));
    }
}

#[test]
fn each_diagnostic_is_shown_once() {
    let build = Build::new();
    for (script, status) in [("echo 'warning: x' >&2", 0), ("echo 'warning: x' >&2; exit 3", 3)] {
        let ran =
            build.run("./clang -O2 -c a.c", &["FRONT", "BACK", "WHOLE"].map(|step| (step, script)));
        assert_eq!((ran.status, ran.stderr.as_str()), (status, "warning: x\n"));
    }
}

#[test]
fn flags_for_the_optimiser_go_to_it_alone() {
    let build = Build::new();
    let ran = build.run("./clang -O2 --ssa-opt=-opt-bisect-limit=0 -c a.c", &[]);
    assert!(ran.stderr.starts_with("BISECT: NOT running pass (1) ssa on f\n"), "{ran:?}");
    assert!(build.read("out") == IR && !build.read("log").contains("bisect"));
}

#[test]
fn a_signal_leaves_no_file_and_no_process() {
    let build = Build::new();
    // The back end has a child of its own, as clang has its linker.
    let script = "(trap 'echo >stopped; exit' TERM; echo >started; while :; do sleep 1; done)";
    let mut launcher = build.command("./clang -O2 a.c b.c").env("BACK", script).spawn().unwrap();
    assert!(eventually(|| !build.read("started").is_empty()) && build.has_temporary_files());
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -TERM {}", launcher.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(launcher.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert!(!build.read("stopped").is_empty() && !build.has_temporary_files());
    assert_eq!(build.steps(), ["front", "front", "back"]);
}

#[test]
fn threads_take_tokens_and_give_them_back() {
    use std::io::{Read, Write};
    let build = Build::new();
    build.write("a.c", &format!("{IR}{}", "; Enough text for several threads.\n".repeat(200_000)));
    let pipe = build.0.path().join("tokens");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut tokens = File::options().read(true).write(true).open(&pipe).unwrap();
    let jobs = |jobserver: &str| {
        let flags = format!("-j8 --jobserver-auth={jobserver}");
        let ran = build.run("--verbose -j4 ./clang -O2 -c a.c", &[("MAKEFLAGS", &flags)]);
        ran.stderr.trim().rsplit(' ').next().unwrap().to_owned()
    };
    let jobserver = format!("fifo:{}", pipe.display());
    assert_eq!([jobs(&jobserver), jobs("80,81")], ["-j1", "-j1"]);
    tokens.write_all(b"++").unwrap();
    assert_eq!(jobs(&jobserver), "-j3");
    tokens.write_all(b".").unwrap();
    let mut left = [0; 8];
    let count = tokens.read(&mut left).unwrap();
    assert_eq!(&left[..count], b"++.");
}

#[test]
fn under_a_compilers_name_it_is_that_compiler() {
    let build = Build::new();
    let link = build.0.path().join("ssa-clang");
    symlink(env!("CARGO_BIN_EXE_ssa-opt"), &link).unwrap();
    let path = format!("{}:{}", build.0.path().display(), std::env::var("PATH").unwrap());
    let run = |args: &[&str]| {
        feed(Command::new(&link).current_dir(&build.0).env("PATH", &path).args(args), b"")
    };
    assert_eq!(run(&["-O2", "-c", "a.c"]).status, 0);
    assert!(build.read("out").contains("ret i32 42"));
    assert!(run(&["--version"]).stdout.starts_with("mock clang\nOptimiser: ssa-opt "));
}

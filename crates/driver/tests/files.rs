//! Files as people save them, and output that is whole or not there at all.

mod common;

use std::fs::{read_to_string, write};

use common::{Ran, command, feed, root};
use tempfile::tempdir;

const SAMPLES: [&str; 3] = ["examples/sccp-loop.ir", "llvm/promotion.ll", "bril/extensions.bril"];
const GOOD: &str = "func @main() {\n  x = 1\n  print x\n}\n";
const OPTIMISED: &str = "func @main() {\nentry:\n  print 1\n}\n";

fn sample(name: &str) -> String {
    read_to_string(root().join("testdata").join(name)).unwrap()
}

fn filter(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    feed(command().args(args), input.as_ref())
}

#[test]
fn every_way_to_save_a_file_gives_the_same_result() {
    let json = filter(&["--passes=none", "--to=bril-json"], sample(SAMPLES[2])).stdout;
    for text in SAMPLES.map(sample).into_iter().chain([json]) {
        let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
            (mark.to_owned() + &text.replace('\n', "\r\n")).encode_utf16().flat_map(unit).collect()
        };
        let saved: [Vec<u8>; 9] = [
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace("\n  ", "\n\t").into(),
            text.replace("\n  ", "\n\u{a0}\u{a0}").into(),
            text.trim_end().into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ];
        let clean = filter(&[], &text);
        assert_eq!(clean.status, 0);
        saved.iter().for_each(|bytes| assert_eq!(filter(&[], bytes), clean));
    }
}

#[test]
fn latin_1_is_harmless_in_comments_and_never_guessed_in_names() {
    assert_eq!(filter(&[], [b"# caf\xe9\n", GOOD.as_bytes()].concat()).stdout, OPTIMISED);
    assert!(filter(&[], b"func @caf\xe9() {\n}\n").stderr.contains("not valid UTF-8"));
    let json = filter(&[], b"{\"functions\": [{\"name\": \"caf\xe9\", \"instrs\": []}]}");
    assert!(json.stderr.contains("not valid UTF-8"));
    let llvm = filter(&[], b"; caf\xe9\n@s = constant [1 x i8] c\"\xe9\"\n");
    assert_eq!(llvm.stdout, "; café\n@s = constant [1 x i8] c\"\\E9\"\n");
}

#[test]
fn content_decides_the_format_whatever_the_extension() {
    let (folder, llvm) = (tempdir().unwrap(), sample(SAMPLES[1]));
    for (input, output) in
        [("in.ir", "out.ir"), ("IN.LL", "OUT.LL"), ("in", "out"), ("in.txt", "out.ll")]
    {
        write(folder.path().join(input), &llvm).unwrap();
        assert_eq!(feed(command().current_dir(&folder).args([input, "-o", output]), b"").status, 0);
        assert_eq!(read_to_string(folder.path().join(output)).unwrap(), filter(&[], &llvm).stdout);
    }
}

#[test]
fn bad_input_leaves_the_output_untouched() {
    let folder = tempdir().unwrap();
    let output = folder.path().join("out.ir");
    write(&output, "precious").unwrap();
    // The fault comes long after the first functions have been written.
    let many: String =
        (0..20_000).map(|index| GOOD.replace("main", &format!("f{index}"))).collect();
    let bad = many + "func @last() {\n  print missing\n}\n";
    assert_eq!(feed(command().arg("-o").arg(&output), bad.as_bytes()).status, 1);
    assert_eq!(read_to_string(&output).unwrap(), "precious");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert_eq!(filter(&[], bad).stdout, "");
}

#[test]
fn output_may_replace_its_input() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("both.ir");
    write(&file, format!("{}{GOOD}", "# Large enough to be mapped.\n".repeat(20_000))).unwrap();
    assert_eq!(feed(command().arg(&file).arg("-o").arg(&file), b"").status, 0);
    assert_eq!(read_to_string(&file).unwrap(), OPTIMISED);
}

#[test]
fn output_is_the_same_for_any_number_of_threads() {
    let function = |index: usize| {
        let next = index % 900 + 1;
        format!(
            "define internal i32 @f{index}(i32 %0) {{\n  %2 = and i32 %0, {index}\n{}  %3 = call i32 @f{next}(i32 %2)\n  ret i32 %3\n}}\n",
            " ".repeat(index)
        )
    };
    let llvm = (0..=900).map(function).collect::<String>().replacen("internal ", "", 1);
    let ir: String = (0..900)
        .map(|index| sample("passes/licm.ir").replace("main", &format!("f{index}")))
        .collect();
    for (text, flags) in [
        (&llvm, "-O1"),
        (&llvm, "-O2"),
        (&llvm, "-O3"),
        (&ir, "-O2"),
        (&ir, "--dump-phis"),
        (&ir, "--to=bril"),
    ] {
        let [one, two, seven] =
            ["-j1", "-j2", "-j7"].map(|jobs| filter(&[flags, jobs, "--stats"], text));
        assert!(one.status == 0 && one == two && one == seven, "{flags}: {}", one.stderr);
    }
}

#[test]
fn bad_usage_has_status_2() {
    for args in [
        &["--bogus"][..],
        &["-O4"],
        &["--passes", "scpp"],
        &["--json"],
        &["--print-after", "gvn"],
        &["analyze", "lvie"],
        &["a.ir", "b.ir"],
        &["a.ir", "--report", "./a.ir"],
        &["-o", "a.html", "--report", "a.html"],
    ] {
        assert_eq!(filter(args, GOOD).status, 2, "{args:?}");
    }
    assert!(filter(&["--passes", "scpp"], GOOD).stderr.contains("did you mean `sccp`?"));
    assert!(filter(&["chek", "a.ir"], GOOD).stderr.contains("did you mean `check`?"));
    assert_eq!(filter(&["missing.ir"], "").status, 1);
}

#[test]
fn a_name_that_promises_machine_code_is_refused_unless_ir_is_asked_for() {
    let (folder, llvm) = (tempdir().unwrap(), sample(SAMPLES[1]));
    let run = |args: &[&str]| feed(command().current_dir(&folder).args(args), llvm.as_bytes());
    for (name, tool) in [("x.o", "llc"), ("x.S", "llc"), ("X.OBJ", "llc"), ("x.so", "clang")] {
        let ran = run(&["-o", name]);
        assert!(ran.status == 2 && ran.stderr.contains(tool), "{ran:?}");
    }
    assert_eq!(run(&["-o", "x.o", "-disable-output"]).status, 0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    assert_eq!(run(&["-o", "x.o", "--to", "ll"]).status, 0);
    assert_eq!(read_to_string(folder.path().join("x.o")).unwrap(), run(&[]).stdout);
}

#[test]
fn colour_is_for_terminals_and_respects_no_color() {
    let has_colour = |settings: &[(&str, &str)]| {
        feed(command().env_remove("NO_COLOR").envs(settings.iter().copied()), b"func")
            .stderr
            .contains('\x1b')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn completions_and_the_manual_know_the_flags() {
    assert!(filter(&["completions", "bash"], "").stdout.contains("--dump-phis"));
    assert!(filter(&["man"], "").stdout.contains("dump\\-phis"));
}

#[cfg(target_os = "linux")]
mod special_files {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Stdio;

    use super::*;

    #[test]
    fn a_link_stays_a_link_and_its_file_keeps_its_mode() {
        let folder = tempdir().unwrap();
        let [link, file] = ["link.ir", "file.ir"].map(|name| folder.path().join(name));
        symlink("file.ir", &link).unwrap();
        for mode in [None, Some(0o640)] {
            mode.into_iter().for_each(|mode| {
                std::fs::set_permissions(&file, PermissionsExt::from_mode(mode)).unwrap()
            });
            assert_eq!(feed(command().arg("-o").arg(&link), GOOD.as_bytes()).status, 0);
            assert!(link.is_symlink() && read_to_string(&file).unwrap() == OPTIMISED);
        }
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn devices_are_written_not_replaced() {
        assert_eq!(filter(&["-o", "/dev/stdout"], GOOD).stdout, OPTIMISED);
        assert_eq!(filter(&["/dev/stdin", "-o", "/dev/null"], GOOD).status, 0);
        let full = filter(&["-o", "/dev/full"], GOOD);
        assert!(full.status == 1 && full.stderr.contains("cannot write /dev/full"), "{full:?}");
    }

    #[test]
    fn a_closed_pipe_ends_quietly() {
        for args in [&[][..], &["run"], &["analyze", "live"]] {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            let ran = command()
                .args(args)
                .arg("testdata/examples/swap.ir")
                .stdout(writer)
                .stderr(Stdio::piped())
                .output()
                .unwrap();
            assert!(ran.status.success() && ran.stderr.is_empty(), "{ran:?}");
        }
    }
}

/// What a failure, a signal or another user's run leaves of a file.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod replacing {
    use std::fs::{File, create_dir, hard_link, set_permissions};
    use std::io::Read;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::path::{Path, PathBuf};
    use std::process::{Child, Command, Stdio};

    use libc::*;
    use tempfile::TempDir;

    use super::{GOOD, OPTIMISED, Ran, command, feed, read_to_string, tempdir, write};

    const OWNER: u32 = 1234;
    const STRANGER: u32 = 54321;

    /// A folder that holds the program `in.ir`, and `out.ir`, which says "old".
    struct Folder(TempDir);

    impl Folder {
        fn new() -> Self {
            let folder = Self(tempdir().unwrap());
            write(folder.path("in.ir"), GOOD).unwrap();
            write(folder.path("out.ir"), "old").unwrap();
            folder.set_mode(".", 0o777);
            folder.set_mode("in.ir", 0o666);
            folder.set_mode("out.ir", 0o666);
            folder
        }

        fn path(&self, name: &str) -> PathBuf {
            self.0.path().join(name)
        }

        fn read(&self, name: &str) -> String {
            read_to_string(self.path(name)).unwrap()
        }

        fn set_mode(&self, name: &str, mode: u32) {
            set_permissions(self.path(name), PermissionsExt::from_mode(mode)).unwrap();
        }

        /// The owner, group and mode.
        fn identity(&self, name: &str) -> (u32, u32, u32) {
            let about = self.path(name).metadata().unwrap();
            (about.uid(), about.gid(), about.mode() & 0o7777)
        }

        fn is_roots(&self) -> bool {
            self.identity(".").0 == 0
        }

        fn file_count(&self) -> usize {
            self.0.path().read_dir().unwrap().count()
        }

        fn assert_untouched(&self) {
            assert_eq!((&*self.read("in.ir"), &*self.read("out.ir")), (GOOD, "old"));
            assert_eq!(self.file_count(), 2);
        }

        fn command(&self, args: &[&str]) -> Command {
            let mut command = command();
            command.current_dir(&self.0).arg("in.ir").args(args);
            command
        }

        fn run(&self, args: &[&str]) -> Ran {
            feed(&mut self.command(args), b"")
        }

        /// Runs as [`STRANGER`] if the tests run as root, whom no permission stops.
        fn run_unprivileged(&self, args: &[&str]) -> Ran {
            // The stranger may be unable to reach the binary by its path.
            let binary = File::open(command().get_program()).unwrap();
            let mut command = Command::new(format!("/proc/self/fd/{}", binary.as_raw_fd()));
            if self.is_roots() {
                command.uid(STRANGER).gid(STRANGER);
            }
            feed(command.current_dir(&self.0).arg("in.ir").args(args), b"")
        }

        /// Starts a run that stalls before it replaces `out.ir`, because nobody reads its dumps.
        fn stall(&self, signal: c_int, action: sighandler_t) -> Child {
            write(self.path("in.ir"), GOOD.replace("  print x\n", &"  print x\n".repeat(20_000)))
                .unwrap();
            let mut command = self.command(&["-o", "out.ir", "--print-after", "all"]);
            confine(&mut command, signal, action, None);
            let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
            child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
            assert_eq!(self.file_count(), 3, "the temporary file exists");
            child
        }
    }

    /// Sets what `signal` does to the command and how large its files may be. It dumps no core.
    fn confine(command: &mut Command, signal: c_int, action: sighandler_t, size: Option<rlim_t>) {
        let limit = |most| rlimit { rlim_cur: most, rlim_max: most };
        // SAFETY: the closure only makes system calls, with valid pointers.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, action);
                setrlimit(RLIMIT_CORE, &limit(0));
                if let Some(size) = size {
                    setrlimit(RLIMIT_FSIZE, &limit(size));
                }
                Ok(())
            })
        };
    }

    fn send(child: &Child, signal: c_int) {
        // SAFETY: `kill` touches no memory.
        assert_eq!(unsafe { kill(child.id() as pid_t, signal) }, 0);
    }

    #[test]
    fn a_failed_write_costs_no_file_its_contents() {
        let folder = Folder::new();
        // The last case has room for the IR, but not for the report.
        for (args, size) in [
            (&["-o", "in.ir"][..], 8),
            (&["--report", "out.ir"], 8),
            (&["-o", "in.ir", "--report", "out.ir"], 100),
        ] {
            let mut command = folder.command(args);
            confine(&mut command, SIGXFSZ, SIG_IGN, Some(size));
            let ran = feed(&mut command, b"");
            assert!(ran.status == 1 && ran.stderr.contains("cannot write"), "{ran:?}");
            folder.assert_untouched();
        }
        assert_eq!(folder.run(&["-o", "in.ir", "--report", "missing/page.html"]).status, 1);
        let full = File::create("/dev/full").unwrap();
        let ran = folder.command(&["-o", "in.ir", "--dump-dom"]).stdout(full).output().unwrap();
        assert_eq!(ran.status.code(), Some(1));
        folder.assert_untouched();
    }

    #[test]
    fn a_closed_pipe_does_not_withhold_the_files() {
        let folder = Folder::new();
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = folder.command(&["-o", "out.ir", "--dump-dom"]);
        assert!(command.stdout(writer).status().unwrap().success());
        assert_eq!(folder.read("out.ir"), OPTIMISED);
    }

    #[test]
    fn a_file_in_a_read_only_folder_is_refused() {
        let folder = Folder::new();
        folder.set_mode(".", 0o555);
        let runs = [["-o", "in.ir"], ["-o", "out.ir"], ["--report", "out.ir"]]
            .map(|args| folder.run_unprivileged(&args));
        folder.set_mode(".", 0o755);
        for ran in runs {
            assert!(ran.status == 1 && ran.stderr.contains("replaced safely"), "{ran:?}");
        }
        folder.assert_untouched();
    }

    #[test]
    fn a_read_only_file_is_refused() {
        let folder = Folder::new();
        folder.set_mode("out.ir", 0o444);
        assert!(folder.run_unprivileged(&["-o", "out.ir"]).stderr.contains("cannot write out.ir"));
        folder.assert_untouched();
    }

    #[test]
    fn a_sticky_folder_protects_only_the_files_of_others() {
        let folder = Folder::new();
        folder.set_mode(".", 0o1777);
        if folder.is_roots() {
            assert!(folder.run_unprivileged(&["-o", "out.ir"]).stderr.contains("sticky folder"));
            folder.assert_untouched();
            chown(folder.path("out.ir"), Some(STRANGER), None).unwrap();
        }
        assert_eq!(folder.run_unprivileged(&["-o", "out.ir"]).status, 0);
        assert_eq!(folder.read("out.ir"), OPTIMISED);
    }

    #[test]
    fn the_owner_group_and_mode_are_kept() {
        for flag in ["-o", "--report"] {
            let folder = Folder::new();
            if folder.is_roots() {
                chown(folder.path("out.ir"), Some(OWNER), Some(OWNER)).unwrap();
            }
            folder.set_mode("out.ir", 0o6750);
            let before = folder.identity("out.ir");
            assert_eq!(folder.run(&[flag, "out.ir"]).status, 0);
            assert_ne!(folder.read("out.ir"), "old");
            assert_eq!(folder.identity("out.ir"), before);
        }
    }

    #[test]
    fn set_id_bits_stay_with_their_owner() {
        let folder = Folder::new();
        folder.set_mode("out.ir", 0o6776);
        // Only root can arrange a change of owner. Anyone else stays the owner, and keeps the bits.
        let expected =
            if folder.is_roots() { (STRANGER, STRANGER, 0o766) } else { folder.identity("out.ir") };
        assert_eq!(folder.run_unprivileged(&["-o", "out.ir"]).status, 0);
        assert_eq!(folder.identity("out.ir"), expected);
    }

    #[test]
    fn another_hard_link_keeps_the_old_contents() {
        let folder = Folder::new();
        hard_link(folder.path("out.ir"), folder.path("link.ir")).unwrap();
        assert_eq!(folder.run(&["-o", "out.ir"]).status, 0);
        assert_eq!((&*folder.read("out.ir"), &*folder.read("link.ir")), (OPTIMISED, "old"));
    }

    #[test]
    fn a_signal_removes_the_temporary_file_and_ends_the_run() {
        for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGABRT, SIGUSR1, SIGBUS] {
            let folder = Folder::new();
            let mut child = folder.stall(signal, SIG_DFL);
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!((folder.file_count(), &*folder.read("out.ir")), (2, "old"), "{signal}");
        }
    }

    #[test]
    fn a_size_limit_removes_both_temporary_files() {
        let folder = Folder::new();
        let mut command = folder.command(&["-o", "out.ir", "--report", "page.html"]);
        confine(&mut command, SIGXFSZ, SIG_DFL, Some(100));
        assert_eq!(command.output().unwrap().status.signal(), Some(SIGXFSZ));
        folder.assert_untouched();
    }

    #[test]
    fn an_ignored_signal_stays_ignored() {
        let folder = Folder::new();
        let child = folder.stall(SIGHUP, SIG_IGN);
        send(&child, SIGHUP);
        assert!(child.wait_with_output().unwrap().status.success());
        assert!(folder.read("out.ir").starts_with("func @main"));
    }

    #[test]
    fn a_path_through_proc_or_named_like_a_descriptor_is_an_ordinary_file() {
        let folder = Folder::new();
        create_dir(folder.path("fd")).unwrap();
        write(folder.path("fd/1"), "old").unwrap();
        for name in ["new.ir", "out.ir", "fd/1"] {
            let path = Path::new("/proc/self/cwd").join(name);
            assert_eq!(folder.run(&["-o", path.to_str().unwrap()]).status, 0);
            assert_eq!(folder.read(name), OPTIMISED);
        }
    }

    #[test]
    fn a_descriptor_is_appended_to_under_any_name() {
        let folder = Folder::new();
        symlink("/dev/fd", folder.path("descriptors")).unwrap();
        let mut expected = "old".to_owned();
        for name in ["/dev/stdout", "/dev/fd/1", "/proc/thread-self/fd/1", "descriptors/1"] {
            let file = File::options().append(true).open(folder.path("out.ir")).unwrap();
            assert!(folder.command(&["-o", name]).stdout(file).status().unwrap().success());
            expected += OPTIMISED;
            assert_eq!(folder.read("out.ir"), expected, "{name}");
        }
    }

    #[test]
    fn a_loop_of_links_is_an_error() {
        let folder = Folder::new();
        symlink("loop.ir", folder.path("loop.ir")).unwrap();
        assert_eq!(folder.run(&["-o", "loop.ir"]).status, 1);
        assert!(folder.path("loop.ir").is_symlink());
    }
}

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
    assert!(filter(&[], b"BC\xc0\xde\x35\x14").stderr.contains("llvm-dis"));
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
    for (text, flags) in
        [(&llvm, "-O1"), (&llvm, "-O2"), (&ir, "-O2"), (&ir, "--dump-phis"), (&ir, "--to=bril")]
    {
        let [one, two, seven] =
            ["-j1", "-j2", "-j7"].map(|jobs| filter(&[flags, jobs, "--stats"], text));
        assert!(one.status == 0 && one == two && one == seven, "{flags}: {}", one.stderr);
    }
}

#[test]
fn bad_usage_has_status_2() {
    for args in [
        &["--bogus"][..],
        &["-O3"],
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

//! The habits of those who are used to LLVM's `opt`: its flags, its names for passes, and bitcode.

mod common;

use std::fs;

use common::{Ran, command, feed, root};

fn sample(name: &str) -> Vec<u8> {
    fs::read(root().join("testdata").join(name)).unwrap()
}

fn run(line: &str, input: &[u8]) -> Ran {
    feed(command().args(line.split(' ')), input)
}

#[test]
fn its_spellings_mean_the_same_as_ours() {
    let input = sample("llvm/promotion.ll");
    for (theirs, ours) in [
        ("-S -mem2reg -sccp -adce", "--passes=ssa,sccp,dce"),
        ("--simplifycfg -O2 -instcombine", "--passes=simplify-cfg,default<O2>,combine"),
        (
            "-passes=cgscc(devirt<4>(inline,function<eager-inv>(sroa<modify-cfg>,early-cse<memssa>)))",
            "-pinline,sroa,gvn",
        ),
        ("-passes=require<globals-aa>,default<O3>,verify", "-O3"),
        ("-Oz", "-Os"),
        ("-passes=default<Oz>", "-Os"),
        ("-print-after-all", "--print-after=all"),
    ] {
        let [theirs, ours] = [theirs, ours].map(|line| run(&format!("{line} -stats"), &input));
        assert!(ours.status == 0 && ours == theirs, "{}\n{}", ours.stderr, theirs.stderr);
    }
}

#[test]
fn a_pass_that_we_lack_gets_the_nearest() {
    for (line, advice) in [
        ("-loop-vectorize", "nearest that it has is `unroll`"),
        ("-passes=function(reassociate)", "nearest that it has is `combine`"),
        ("-passes=simple-loop-unswitch<nontrivial>", "nearest that it has is `licm`"),
        ("-mem2rge", "did you mean `mem2reg`?"),
        ("-sccp -passes=dce", "put it in the list"),
    ] {
        let ran = run(line, b"");
        assert!(ran.status == 2 && ran.stderr.contains(advice), "{ran:?}");
    }
}

#[test]
fn print_changed_leaves_out_the_passes_that_do_nothing() {
    let ran = run(
        "-passes=ssa,licm,sccp,sccp -print-changed",
        b"func @main() {\n x = 1\n x = add x, 1\n print x\n}",
    );
    let titles: Vec<_> = ran.stderr.lines().filter(|line| line.starts_with('#')).collect();
    assert_eq!(titles, ["# input", "# after ssa", "# after sccp"]);
}

#[test]
fn each_bisect_limit_allows_one_more_run_and_gives_a_right_program() {
    let input = b"func @main() {\n x = call @f(3)\n y = call @f(x)\n print y\n}\n\
        func @f(n: i64) -> i64 {\n n = add n, 1\n n = mul n, n\n return n\n}";
    let limited = |limit: i64| run(&format!("-O3 --verify-each -opt-bisect-limit {limit}"), input);
    let all = limited(-1);
    assert_eq!(all.stdout, run("-O3", input).stdout);
    assert_eq!(limited(0).stdout, run("--passes=none", input).stdout);
    for limit in 0..=all.stderr.lines().count() {
        let ran = limited(limit as i64);
        let (allowed, skipped): (Vec<_>, Vec<_>) =
            ran.stderr.lines().partition(|line| !line.contains("NOT"));
        assert_eq!(allowed, all.stderr.lines().take(limit).collect::<Vec<_>>());
        assert!(skipped.first().is_none_or(|line| line.contains(&format!("({})", limit + 1))));
        assert_eq!(run("run", ran.stdout.as_bytes()).stdout, "289\n", "at {limit}");
    }
}

#[test]
fn check_goes_through_all_its_files() {
    let (good, bad) = ("testdata/examples/swap.ir", "Cargo.toml");
    let ran = run(&format!("check {bad} {good} missing.ir {good} --json"), b"");
    assert!(
        ran.status == 1 && ran.stderr.ends_with("error: 2 of 4 files could not be checked\n"),
        "{ran:?}"
    );
    let json = |ran: Ran| serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap();
    let functions = &json(run(&format!("check {good} --json"), b""))["functions"];
    let file = serde_json::json!({ "file": good, "functions": functions });
    assert_eq!(json(ran), serde_json::json!({ "files": [file, file] }));
}

#[test]
fn empty_input_gets_a_warning() {
    for (line, status) in [("-O2", 0), ("--from=ll", 0), ("check", 0), ("check --deny-warnings", 1)]
    {
        let ran = run(line, b"\n");
        assert!(
            ran.status == status && ran.stderr.starts_with("warning: <stdin>: the input is empty"),
            "{ran:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn bitcode_goes_through_the_tools_of_its_version() {
    // The start of an identification block that says `LLVM15.0.6`.
    const HEADER: &[u8] = b"BC\xc0\xde\x35\x14\x00\x00\x05\x00\x00\x00\x62\x0c\x30\x24\x4a\x59\xbe\x66\x9d\xfb\xb4\xaf\x0b\x51\n";
    const TEXT: &str = "define i32 @f() {\n  ret i32 1\n}\n";
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("in.bc"), [HEADER, TEXT.as_bytes()].concat()).unwrap();
    fs::write(path("in.ll"), TEXT).unwrap();
    let run = |line: &str| {
        fs::write(path("log"), "").unwrap();
        let ran = feed(
            command().current_dir(&folder).env("PATH", folder.path()).args(line.split(' ')),
            b"",
        );
        (ran, fs::read_to_string(path("log")).unwrap())
    };
    let install = |version: u32| {
        for tool in ["llvm-dis", "llvm-as"] {
            let mock = root().join("crates/driver/tests/mocks/llvm-tool");
            std::os::unix::fs::symlink(mock, path(&format!("{tool}-{version}"))).unwrap();
        }
    };

    install(14);
    let (ran, _) = run("in.bc");
    assert!(ran.status == 1 && ran.stderr.contains("the package `llvm-15`"), "{ran:?}");
    install(16);
    install(22);
    for (line, tools, is_bitcode) in [
        ("in.bc -o out", "llvm-dis-16 llvm-as-16", true),
        ("in.bc -S -o out", "llvm-dis-16", false),
        ("in.bc -o out.ll", "llvm-dis-16", false),
        ("in.ll -o out.bc", "llvm-as-22", true),
        ("in.ll --to=bc --llvm-as=llvm-as-14 -o out", "llvm-as-14", true),
        ("in.ll --to=ll -o out.bc", "", false),
    ] {
        let (ran, log) = run(line);
        let mut used: Vec<_> = log.lines().collect();
        used.dedup();
        assert_eq!((ran.status, used.join(" ").as_str()), (0, tools), "{line}: {ran:?}");
        let header: &[u8] = if is_bitcode { b"BC\xc0\xde\n" } else { b"" };
        let output = fs::read(path(line.rsplit(' ').next().unwrap())).unwrap();
        assert_eq!(output, [header, TEXT.as_bytes()].concat(), "{line}");
    }
}

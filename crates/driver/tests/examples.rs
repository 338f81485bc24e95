//! The worked examples give the results in their headers, through the documented JSON.

mod common;

use common::{command, feed};
use serde_json::{Value, json};

fn output(example: &str, args: &str) -> String {
    let ran = feed(
        command().args(args.split_whitespace()).arg(format!("testdata/examples/{example}.ir")),
        b"",
    );
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout
}

fn report(example: &str, args: &str) -> Value {
    serde_json::from_str::<Value>(&output(example, &format!("{args} --json"))).unwrap()["functions"]
        [0]
    .take()
}

/// The fact on one side of the statement on `line`.
fn fact(example: &str, args: &str, line: u64, side: &str) -> Value {
    let report = report(example, &format!("analyze {args}"));
    report["facts"].as_array().unwrap().iter().find(|row| row["line"] == line).unwrap()[side]
        .clone()
}

fn phis(example: &str) -> Vec<String> {
    let phi = |phi: &Value| format!("{} at {}", phi["variable"], phi["block"]).replace('"', "");
    let mut phis: Vec<_> =
        report(example, "--dump-phis")["phis"].as_array().unwrap().iter().map(phi).collect();
    phis.sort();
    phis
}

const SOLVERS: [&str; 4] = ["worklist", "round-robin", "structural", "mop"];

#[test]
fn sccp_loop() {
    assert_eq!(
        phis("sccp-loop"),
        ["i at join", "i at loop", "j at loop", "k at join", "k at loop"]
    );
    let report = report("sccp-loop", "--dump-sccp");
    for (values, fact) in [
        ("i.1 i.2 i.4 i.5", json!(6)),
        ("k.3 k.4", json!(0)),
        ("j.2 j.3 k.2", json!("varying")),
        ("i.3", json!("unreached")),
    ] {
        values.split(' ').for_each(|value| assert_eq!(report["sccp"][value], fact, "{value}"));
    }
    assert_eq!(report["unreached_blocks"], json!(["else"]));
}

#[test]
fn phi_rounds() {
    let expected = json!([
        {"variable": "x", "block": "b3", "round": 1, "because": "b1"},
        {"variable": "x", "block": "b5", "round": 2, "because": "b3"},
    ]);
    assert_eq!(report("phi-rounds", "--dump-phis")["phis"], expected);
}

#[test]
fn phi_worklist() {
    let frontiers = json!({"b1": [], "b2": ["b4"], "b3": ["b4"], "b4": ["b4"], "b5": ["b4", "b5"], "b6": ["b5"], "b7": []});
    assert_eq!(report("phi-worklist", "--dump-frontiers")["frontiers"], frontiers);
    assert_eq!(
        report("phi-worklist", "--dump-dom")["dom"],
        json!({"b2": "b1", "b3": "b1", "b4": "b1", "b5": "b4", "b6": "b5", "b7": "b4"})
    );
    assert_eq!(phis("phi-worklist"), ["x at b4", "x at b5"]);
}

#[test]
fn live_ranges() {
    let ranges = json!([["p"], ["x.1", "x.2", "x.3"], ["x.4", "x.5", "x.6"], ["done"]]);
    let report = |example| report(example, "-O0 --dump-live-ranges");
    assert_eq!(report("live-ranges")["live_ranges"], ranges);
    assert_eq!(report("live-ranges")["overlapping_live_ranges"], json!([]));
    assert_eq!(
        report("lost-copy")["overlapping_live_ranges"],
        json!([["old", "new"], ["again", "small"]])
    );
}

#[test]
fn programs_print_the_same_after_every_pipeline() {
    let programs = [
        ("swap", None, "1 2\n2 1\n1 2\n"),
        ("lost-copy", None, "4\n"),
        ("awkward-graph", Some("3"), "7\n12\n"),
        ("sccp-loop", None, "6 6\n"),
    ];
    for (example, arg, expected) in programs {
        for pipeline in
            ["--passes none", "-O0", "-O0 --phis minimal", "-O0 --phis semi-pruned", "-O1", "-O2"]
        {
            for ending in ["", "--out-of-ssa", "--to bril", "--out-of-ssa --to bril-json"] {
                let text = output(example, &format!("{pipeline} {ending} --verify-each"));
                assert_eq!(
                    feed(command().args(["run", "-"]).args(arg), text.as_bytes()).stdout,
                    expected,
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn set_analyses() {
    for solver in SOLVERS {
        let fact = |example: &str, line, side| {
            fact(example, &format!("{example} --solver {solver}"), line, side)
        };
        for line in [11, 23] {
            let reaching = fact("reaching", line, "in");
            let of_x: Vec<_> = reaching
                .as_array()
                .unwrap()
                .iter()
                .filter_map(|d| d.as_str()?.strip_prefix("x@"))
                .collect();
            assert_eq!(of_x, ["5", "14", "17"]);
        }
        assert_eq!(
            [5, 6, 7].map(|line| fact("live", line, "out")),
            [json!([]), json!(["y"]), json!(["x", "y"])]
        );
        assert_eq!(fact("available", 12, "in"), json!(["mul x, y"]));
        assert_eq!(fact("very-busy", 5, "in"), json!(["gt a, b", "sub a, b", "sub b, a"]));
        assert_eq!(fact("very-busy", 5, "out"), json!(["sub a, b", "sub b, a"]));
    }
}

#[test]
fn constants() {
    for solver in SOLVERS {
        let expected = if solver == "mop" { json!(5) } else { json!("varying") };
        assert_eq!(
            fact("not-distributive", &format!("constants --solver {solver}"), 15, "in")["z"],
            expected
        );
        let after_calls = |depth| {
            [9, 12].map(|line| {
                fact(
                    "call-context",
                    &format!("constants --solver {solver} --context {depth}"),
                    line,
                    "out",
                )
            })
        };
        assert_eq!(
            after_calls(1).map(|facts| json!([facts["z"], facts["kept"]])),
            [json!([6, 9]), json!([4, 9])]
        );
        assert_eq!(
            after_calls(0).map(|facts| facts["z"].clone()),
            [json!("varying"), json!("varying")]
        );
    }
}

#[test]
fn warnings() {
    let lines = |example| -> Vec<_> {
        report(example, "check")["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|w| json!([w["kind"], w["line"]]))
            .collect()
    };
    assert_eq!(lines("live"), [5, 11, 15].map(|line| json!(["dead-assignment", line])));
    assert_eq!(
        lines("awkward-graph"),
        [json!(["unreachable", 16]), json!(["maybe-unassigned", 29])]
    );
}

//! Z3 proves each rule of `combine`, from the table that the pass runs.

mod query;

use anyhow::{Result, anyhow, bail, ensure};
use query::{Query, Semantics};
use rayon::prelude::*;
use ssa_opt::ir::{BinaryOp, Op};
use ssa_opt::opt::rules::{Rule, TABLE, Term, parse};

use crate::tools::{Run, tool};

/// Each of a rule's types takes each of these widths. No solver gets far with wide products and quotients.
const WIDTHS: &[u32] = &[1, 2, 5, 8, 32, 64];
const WIDTHS_FOR_PRODUCTS: &[u32] = &[1, 2, 5, 8];

/// Wrong rules, with what the prover must say of each.
const PLANTED: &[(&str, &str)] = &[
    ("add(add(x, A), B) => add(x, or(A, B))", "is wrong"),
    ("add.nsw(add.nsw(x, A), B) => add.nsw(x, add(A, B))   if machine", "is wrong"),
    ("mul.nsw(x, 2) => shl.nuw(x, 1)   if machine", "is wrong"),
    ("select(c, x, 0) => and(c, x)   if machine", "is wrong"),
    ("and(x, A) => x   if eq(and(certain(x), not(A)), 0)", "is wrong"),
    ("shl(x, A) => 0   if uge(A, width(x))", "under .ir's rules"),
    ("div(0, x) => 0", "under .ir's rules"),
    ("mul(x, 2) => add(x, x)", "twice"),
    ("add(x, A) => x   if ult(A, 0)", "never applies"),
];

pub fn check() -> Result<String> {
    for (text, complaint) in PLANTED {
        let outcome = prove(&parse(text).map_err(|error| anyhow!(error))?[0]);
        ensure!(
            outcome.as_ref().is_err_and(|error| error.to_string().contains(complaint)),
            "the planted `{text}` got {outcome:?}"
        );
    }
    let rules = parse(TABLE).map_err(|error| anyhow!(error))?;
    let outcomes: Vec<_> = rules.par_iter().map(prove).collect();
    let failures: Vec<_> =
        outcomes.iter().filter_map(|outcome| Some(outcome.as_ref().err()?.to_string())).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    let proofs: usize = outcomes.into_iter().flatten().sum();
    Ok(format!(
        "{} rules have {proofs} proofs, and {} planted wrong ones are rejected",
        rules.len(),
        PLANTED.len()
    ))
}

/// Returns the number of proofs.
fn prove(rule: &Rule) -> Result<usize> {
    // LLVM's `undef` may be another value at each use, which the queries do not model.
    let mut names = rule.tree(rule.replacement);
    names.retain(|&node| matches!(rule.nodes[node].term, Term::Value(_)));
    names.sort_unstable();
    ensure!(names.windows(2).all(|pair| pair[0] != pair[1]), "`{}` uses a value twice", rule.text);

    let kinds = &[Semantics::Llvm, Semantics::Ir][..if rule.is_for_machines { 1 } else { 2 }];
    let cases: Vec<_> = kinds
        .iter()
        .flat_map(|&kind| typings(rule).into_iter().map(move |widths| (kind, widths)))
        .collect();
    let script = tempfile::NamedTempFile::new()?;
    std::fs::write(
        &script,
        cases.iter().map(|(kind, widths)| Query::script(rule, *kind, widths)).collect::<String>(),
    )?;
    let answers = tool("z3", "z3")?.arg("-t:60000").arg("-smt2").arg(script.path()).text()?;
    let answers: Vec<_> = answers.lines().collect();
    ensure!(answers.len() == 2 * cases.len(), "Z3 answered {answers:?} for `{}`", rule.text);

    let mut proofs = 0;
    for ((kind, widths), pair) in cases.iter().zip(answers.chunks(2)) {
        match *pair {
            [applies, "unsat"] => proofs += usize::from(applies == "sat"),
            [_, "sat"] => {
                bail!("`{}` is wrong under {kind} rules, at widths {widths:?}", rule.text)
            }
            _ => bail!("`{}` is not proved under {kind} rules, at widths {widths:?}", rule.text),
        }
    }
    ensure!(proofs > 0, "`{}` never applies", rule.text);
    Ok(proofs)
}

/// Each way to give the types of `rule` widths that its casts allow.
fn typings(rule: &Rule) -> Vec<Vec<u32>> {
    use BinaryOp::*;
    let has_product = rule.nodes.iter().any(|node| {
        matches!(node.term, Term::Apply { op: Op::Binary(Mul | Div | UDiv | Rem | URem), .. })
    });
    let widths = if has_product { WIDTHS_FOR_PRODUCTS } else { WIDTHS };
    let mut all = vec![vec![1]];
    for _ in 1..rule.type_count {
        all = all
            .iter()
            .flat_map(|start| widths.iter().map(move |&width| [start, &[width][..]].concat()))
            .collect();
    }
    all.retain(|widths| rule.casts.iter().all(|&[narrow, wide]| widths[narrow] < widths[wide]));
    all
}

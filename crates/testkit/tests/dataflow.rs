//! The solvers against each other, against SCCP, and against running the program.

use ssa_opt::dataflow::internal::{AcrossCalls, Supergraph};
use ssa_opt::dataflow::{
    Available, ConstantFacts, Constants, Flat, FunctionAnalysis, Lattice, Live, Problem, Reaching,
};
use ssa_opt::dataflow::{Solver, VeryBusy, solve, solve_function, statements};
use ssa_opt::ir::internal::literal_text;
use ssa_opt::ir::{Const, Function, Module, Names, Op, parse};
use ssa_opt::sccp::Fact;
use ssa_opt::{Format, ssa};
use ssa_opt_testkit::{Behaviour, Style, generate};
use ssa_opt_text::Lines;

const SMALL: Style = Style { bril: true, errors: true, phis: true, depth: 1 };
const ITERATIVE: [Solver; 3] = [Solver::Worklist, Solver::RoundRobin, Solver::Structural];

/// A function of a few assignments on any graph, endless loops and branches to the entry included.
fn any_graph(seed: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let blocks = rng.usize(1..9);
    let mut text = "func @f(a, p: bool) {\n".to_owned();
    for block in 0..blocks {
        text += &format!("b{block}:\n");
        for _ in 0..rng.usize(..3) {
            let [to, x, y] =
                [3, 5, 5].map(|choices| ["a", "b", "c", "1", "2"][rng.usize(..choices)]);
            text += &if rng.bool() {
                format!("{to} = {y}\n")
            } else {
                format!("{to} = xor {x}, {y}\n")
            };
        }
        let [x, y, z] = [(); 3].map(|()| rng.usize(..blocks));
        text += &match rng.u8(..10) {
            0 => "return\n".to_owned(),
            1..4 => format!("jump b{x}\n"),
            4..9 => format!("branch p, b{x}, b{y}\n"),
            _ => format!("switch a, b{x} [0: b{y}, 1: b{z}]\n"),
        };
    }
    text + "dead:\n b = 0\n c = 0\n}\n"
}

/// The facts at every point; nothing if `mop` meets its limit.
fn table<A: FunctionAnalysis>(analysis: &A, solver: Solver) -> Option<Vec<A::Fact>> {
    let solution = solve_function(analysis, solver)
        .inspect_err(|e| assert_eq!(e.problem, Problem::TooManyFacts))
        .ok()?;
    Some(
        analysis
            .function()
            .cfg()
            .dominators()
            .preorder()
            .iter()
            .flat_map(|&block| statements(analysis, &solution, block))
            .collect(),
    )
}

fn table_across_calls<A: AcrossCalls>(
    module: &Module,
    analyses: &[A],
    depth: usize,
    solver: Solver,
) -> Option<Vec<Vec<Vec<A::Fact>>>> {
    let graph = Supergraph::new(module.functions(), analyses, depth).unwrap();
    let solution = solve(&graph.graph(), &graph, solver).ok()?;
    let function = |(index, func): (usize, &Function)| {
        func.blocks().iter().map(|&block| graph.statements(&solution, index, block)).collect()
    };
    Some(module.functions().iter().enumerate().map(function).collect())
}

/// Whether `mop` could be compared too.
fn solvers_agree<A: FunctionAnalysis>(analysis: &A) -> bool {
    let expected = table(analysis, Solver::Worklist);
    assert!(
        expected.is_some() && ITERATIVE.iter().all(|&solver| table(analysis, solver) == expected)
    );
    table(analysis, Solver::Mop)
        .inspect(|exact| assert!(Some(exact) == expected.as_ref()))
        .is_some()
}

fn is_at_most<L: Lattice>(low: &L, high: &L) -> bool {
    let mut met = low.clone();
    met.meet(high);
    met == *low
}

#[test]
fn all_solvers_agree_on_the_distributive_analyses() {
    for text in (0..1500).map(any_graph) {
        let mut func = parse(&text).unwrap().into_functions().remove(0);
        for _ in ["as written", "in SSA form"] {
            assert!(
                solvers_agree(&Live::new(&func))
                    && solvers_agree(&Available::new(&func))
                    && solvers_agree(&VeryBusy::new(&func)),
                "{text}"
            );
            assert!(solvers_agree(&Reaching::new(&func)) || func.is_ssa(), "{text}");
            ssa::construct(&mut func, Default::default());
        }
    }
}

#[test]
fn all_solvers_agree_across_calls() {
    for seed in 0..60 {
        let program = generate(seed, SMALL);
        let module = parse(&program.text).unwrap();
        let live: Vec<_> = module.functions().iter().map(Live::new).collect();
        let constants: Vec<_> = module.functions().iter().map(Constants::new).collect();
        for solver in [Solver::RoundRobin, Solver::Structural] {
            assert_eq!(
                table_across_calls(&module, &live, 1, solver),
                table_across_calls(&module, &live, 1, Solver::Worklist)
            );
            assert_eq!(
                table_across_calls(&module, &constants, 2, solver),
                table_across_calls(&module, &constants, 2, Solver::Worklist)
            );
        }
    }
}

#[test]
fn iteration_is_never_sharper_than_the_meet_over_paths() {
    let mut sharper = 0;
    for text in (0..3000).map(any_graph) {
        let module = parse(&text).unwrap();
        let constants = Constants::new(&module.functions()[0]);
        let exact = table(&constants, Solver::Mop).expect("`xor` makes few values");
        for solver in ITERATIVE {
            let iterated = table(&constants, solver).unwrap();
            assert!(iterated.iter().zip(&exact).all(|(low, high)| is_at_most(low, high)), "{text}");
            sharper += usize::from(iterated != exact);
        }
    }
    assert!(sharper > 0, "no program told the two apart");
}

#[test]
fn sccp_finds_every_constant_that_the_dense_analysis_does() {
    let mut found = 0;
    for text in (0..300)
        .map(|seed| generate(seed, Style { bril: false, depth: 2, ..SMALL }).text)
        .chain((0..1000).map(any_graph))
    {
        for mut func in parse(&text).unwrap().into_functions() {
            let written = func.clone();
            let constants = Constants::new(&written);
            let dense = solve_function(&constants, Solver::Worklist).unwrap();
            ssa::construct(&mut func, Default::default());
            let sparse = ssa_opt::sccp::analyze(&func).unwrap();
            for &block in written.cfg().dominators().preorder() {
                for (&inst, after) in
                    written.insts(block).iter().zip(&statements(&constants, &dense, block)[1..])
                {
                    if let Some(Flat::Exactly(constant)) =
                        written.result(inst).map(|variable| after.get(variable))
                    {
                        let fact = sparse.fact(func.result(inst).unwrap());
                        assert!(
                            [Fact::Const(constant), Fact::Const(Const::Undef), Fact::Unreached]
                                .contains(&fact),
                            "{fact:?} in\n{text}"
                        );
                        found += 1;
                    }
                }
            }
        }
    }
    assert!(found > 10_000);
}

/// `text`, printing `! value claimed` after each assignment that `facts` say is constant.
fn with_claims_printed(text: &str, module: &Module, facts: &[Vec<Vec<ConstantFacts>>]) -> String {
    let (mut lines, numbers): (Vec<_>, _) =
        (text.lines().map(str::to_owned).collect(), Lines::new(text));
    for (func, facts) in module.functions().iter().zip(facts) {
        let names = Names::new(func);
        for (&block, facts) in func.blocks().iter().zip(facts) {
            for (&inst, after) in func
                .insts(block)
                .iter()
                .zip(&facts[1..])
                .filter(|&(&inst, _)| func.op(inst) != Op::Phi)
            {
                if let Some(variable) = func.result(inst)
                    && let Flat::Exactly(constant) = after.get(variable)
                {
                    let (name, ty) = (names.value(variable), func.ty(variable));
                    lines[numbers.number(func[inst].position) - 1] +=
                        &format!("\nprint '!', {name}, {}:{ty}", literal_text(func, ty, constant));
                }
            }
        }
    }
    lines.join("\n")
}

#[test]
fn every_claimed_constant_holds_when_the_program_runs() {
    let mut checked = 0;
    for seed in 0..300 {
        let program = generate(seed, Style { bril: false, errors: false, ..SMALL });
        let module = parse(&program.text).unwrap();
        let constants: Vec<_> = module.functions().iter().map(Constants::new).collect();
        let solver = if seed % 10 == 0 { Solver::Mop } else { Solver::Worklist };
        let Some(facts) = table_across_calls(&module, &constants, seed as usize % 3, solver) else {
            continue;
        };
        let text = with_claims_printed(&program.text, &module, &facts);
        let behaviour = Behaviour::of(&text, Format::Ir, &program.args, u64::MAX).unwrap();
        for claim in behaviour.output.lines().filter_map(|line| line.strip_prefix("! ")) {
            let (actual, claimed) = claim.split_once(' ').unwrap();
            assert_eq!(actual, claimed, "seed {seed}:\n{text}");
            checked += 1;
        }
    }
    assert!(checked > 3000);
}

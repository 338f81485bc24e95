//! Each library builds the same function with its own builder, and ends with it in SSA form.
//! Cranelift does both at once, so building is timed for both. Ours includes verifying.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use ssa_opt_ir::{BinaryOp, Builder, Comparison, Function, Type};
use ssa_opt_ssa::{Placement, construct};

use crate::graphs::Graph;

const VARIABLES: usize = 32;

/// The statements `x = y + z` of one block.
type Statements = [[usize; 3]; 3];

pub fn race(graph: &Graph, repeats: usize) -> String {
    let mut random = fastrand::Rng::with_seed(2);
    let block = |_| [[(); 3]; 3].map(|names| names.map(|()| random.usize(..VARIABLES)));
    let code: Vec<Statements> = graph.iter().map(block).collect();
    crate::race(repeats, || ours(graph, &code), || theirs(graph, &code))
}

fn ours(graph: &Graph, code: &[Statements]) -> Function<'static> {
    let mut b = Builder::new("f", Type::I64);
    let variables = [(); VARIABLES].map(|()| b.param("x", Type::I64));
    let blocks: Vec<_> = graph.iter().map(|_| b.block("b")).collect();
    for ((&block, targets), statements) in blocks.iter().zip(graph).zip(code) {
        b.start(block);
        for &[x, y, z] in statements {
            let sum = b.binary(BinaryOp::Add, variables[y], variables[z]);
            b.assign(variables[x], sum);
        }
        let [x, y, _] = statements[0].map(|index| variables[index]);
        match targets[..] {
            [yes, no] => {
                let less = b.compare(Comparison::Lt, x, y);
                b.branch(less, blocks[yes], blocks[no]);
            }
            [next] => b.jump(blocks[next]),
            _ => b.ret(Some(x)),
        }
    }
    let mut func = b.finish().expect("the function is well formed");
    construct(&mut func, Placement::Pruned);
    func
}

fn theirs(graph: &Graph, code: &[Statements]) -> clif::Function {
    let (mut func, mut context) = (clif::Function::new(), FunctionBuilderContext::new());
    func.signature.params = vec![AbiParam::new(types::I64); VARIABLES];
    func.signature.returns = vec![AbiParam::new(types::I64)];
    let mut b = FunctionBuilder::new(&mut func, &mut context);
    let variables = [(); VARIABLES].map(|()| b.declare_var(types::I64));
    let blocks: Vec<_> = graph.iter().map(|_| b.create_block()).collect();
    b.append_block_params_for_function_params(blocks[0]);

    // Cranelift is fastest when each block is sealed as soon as its last predecessor is known.
    let mut unknown_preds = vec![0; graph.len()];
    graph.iter().flatten().for_each(|&target| unknown_preds[target] += 1);
    b.seal_block(blocks[0]);
    for ((&block, targets), statements) in blocks.iter().zip(graph).zip(code) {
        b.switch_to_block(block);
        if block == blocks[0] {
            for (index, &variable) in variables.iter().enumerate() {
                b.def_var(variable, b.block_params(block)[index]);
            }
        }
        for &[x, y, z] in statements {
            let (y, z) = (b.use_var(variables[y]), b.use_var(variables[z]));
            let sum = b.ins().iadd(y, z);
            b.def_var(variables[x], sum);
        }
        let [x, y, _] = statements[0].map(|index| variables[index]);
        match targets[..] {
            [yes, no] => {
                let (x, y) = (b.use_var(x), b.use_var(y));
                let less = b.ins().icmp(IntCC::SignedLessThan, x, y);
                b.ins().brif(less, blocks[yes], &[], blocks[no], &[])
            }
            [next] => b.ins().jump(blocks[next], &[]),
            _ => {
                let x = b.use_var(x);
                b.ins().return_(&[x])
            }
        };
        for &target in targets {
            unknown_preds[target] -= 1;
            if unknown_preds[target] == 0 {
                b.seal_block(blocks[target]);
            }
        }
    }
    func
}

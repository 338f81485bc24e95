//! Bril's pointers say what they point to. Where a `.ir` program wrote plain `ptr`, unification
//! across the whole module works that out.

use ssa_opt_ir::internal::{Signatures, UnionFind};
use ssa_opt_ir::{Error, ErrorKind, Function, Inst, Op, Type, Value};

/// A type being solved for. Nodes borrow the id type of values.
type Node = Value;

#[derive(Clone, Copy)]
enum Shape {
    Open,
    Scalar(Type),
    PointerTo(Node),
}

struct Solver {
    sets: UnionFind<Node>,
    shapes: Vec<Shape>,
}

pub(super) fn infer_pointees(
    functions: &mut [Function],
    signatures: &Signatures,
) -> Result<(), Error> {
    let is_vague =
        |func: &Function, value| !func.is_const(value) && base(func.ty(value)) == Type::PTR;
    if !functions.iter().any(|func| func.values().any(|value| is_vague(func, value))) {
        return Ok(());
    }
    let mut solver = Solver { sets: UnionFind::new(0), shapes: Vec::new() };
    let nodes: Vec<Vec<Node>> = functions
        .iter()
        .map(|func| func.values().map(|v| solver.node(func.ty(v))).collect())
        .collect();
    let results: Vec<Node> = functions.iter().map(|func| solver.node(func.result_type())).collect();

    for (index, func) in functions.iter().enumerate() {
        for inst in func.all_insts() {
            let node = |value: Value| {
                (!func.is_const(value) || !func.ty(value).is_pointer())
                    .then(|| nodes[index][value.index()])
            };
            let (args, result) = (func.args(inst), func.result(inst).and_then(node));
            let mut pairs = Vec::new();
            match func.op(inst) {
                Op::Copy | Op::Phi => pairs.extend(args.iter().map(|&arg| (result, node(arg)))),
                Op::Select => pairs.extend(args[1..].iter().map(|&arg| (result, node(arg)))),
                Op::PtrAdd => pairs.push((result, node(args[0]))),
                Op::Load => pairs
                    .push((node(args[0]), result.map(|cell| solver.add(Shape::PointerTo(cell))))),
                Op::Store => pairs.push((
                    node(args[0]),
                    node(args[1]).map(|cell| solver.add(Shape::PointerTo(cell))),
                )),
                Op::Return => {
                    pairs.push((Some(results[index]), args.first().and_then(|&arg| node(arg))))
                }
                _ if let Some(callee) = func.callee(inst).and_then(|name| signatures.get(name)) => {
                    let params = functions[callee.index]
                        .params()
                        .iter()
                        .map(|param| nodes[callee.index][param.index()]);
                    pairs.extend(
                        args[1..].iter().zip(params).map(|(&arg, param)| (node(arg), Some(param))),
                    );
                    pairs.push((result, Some(results[callee.index])));
                }
                _ => {}
            }
            if !pairs.into_iter().filter_map(|(a, b)| a.zip(b)).all(|(a, b)| solver.unify(a, b)) {
                return Err(mixed(func, Some(inst)));
            }
        }
    }

    for ((func, nodes), result) in functions.iter_mut().zip(nodes).zip(results) {
        for (value, node) in
            func.values().zip(nodes).filter(|&(value, _)| is_vague(func, value)).collect::<Vec<_>>()
        {
            func[value].ty = solver.solution(node).ok_or_else(|| mixed(func, None))?;
        }
        func.set_result_type(solver.solution(result).ok_or_else(|| mixed(func, None))?);
    }
    Ok(())
}

fn mixed(func: &Function, inst: Option<Inst>) -> Error {
    let what = inst.map_or("function".to_owned(), |inst| format!("`{}`", func.op(inst).name()));
    let message =
        format!("Bril cannot express this {what}: a pointer must always point to one type");
    func.error(inst, ErrorKind::Unsupported, message)
}

fn base(ty: Type) -> Type {
    std::iter::successors(Some(ty), |ty| ty.pointee()).last().unwrap_or(ty)
}

impl Solver {
    fn add(&mut self, shape: Shape) -> Node {
        self.shapes.push(shape);
        self.sets.push()
    }

    fn node(&mut self, ty: Type) -> Node {
        let shape = match ty.pointee() {
            Some(pointee) => Shape::PointerTo(self.node(pointee)),
            None if ty == Type::PTR => Shape::PointerTo(self.add(Shape::Open)),
            None => Shape::Scalar(ty),
        };
        self.add(shape)
    }

    fn unify(&mut self, mut a: Node, mut b: Node) -> bool {
        loop {
            (a, b) = (self.sets.find(a), self.sets.find(b));
            let shapes = (self.shapes[a.index()], self.shapes[b.index()]);
            if matches!(shapes.0, Shape::Open) {
                self.sets.union(b, a)
            } else {
                self.sets.union(a, b)
            }
            match shapes {
                _ if a == b => return true,
                (Shape::Open, _) | (_, Shape::Open) => return true,
                (Shape::Scalar(a), Shape::Scalar(b)) => return a == b,
                (Shape::PointerTo(x), Shape::PointerTo(y)) => (a, b) = (x, y),
                _ => return false,
            }
        }
    }

    /// The type of `node`; none if it points to itself. What is never accessed points to `int`.
    fn solution(&mut self, mut node: Node) -> Option<Type> {
        for depth in 0..=Type::MAX_POINTER_DEPTH {
            let wrap = |ty: Type| (0..depth).try_fold(ty, |ty, _| ty.pointer_to());
            match self.shapes[self.sets.find(node).index()] {
                Shape::Open => return wrap(Type::I64),
                Shape::Scalar(ty) => return wrap(ty),
                Shape::PointerTo(pointee) => node = pointee,
            }
        }
        None
    }
}

//! Recognises intrinsics, and spells the calls and landing pads that passes make or change.

use hashbrown::HashSet;
use ssa_opt_ir::internal::{CallForm, CallKind, Flags, NewCall};
use ssa_opt_ir::{
    Behaviour, BinaryOp, CastOp, Const, Context, Function, Inst, Intrinsic, Op, Type, Value,
};
use ssa_opt_text::Text;

use crate::mnemonics::FLAGS;
use crate::outline::Tables;
use crate::syntax::Cursor;

/// The starts of the names, after `llvm.`, of intrinsics that would see or do something else in
/// another function's frame.
#[rustfmt::skip]
const OF_FRAME: &[&str] = &[
    "va_start", "returnaddress", "addressofreturnaddress", "frameaddress", "sponentry",
    "localaddress", "stackprotector", "icall.branch.funnel", "eh.dwarf", "eh.return", "eh.sjlj",
    "eh.unwind", "seh.", "experimental.guard", "swift.async", "call.preallocated",
];

pub(super) fn intrinsic(name: &str) -> Option<Intrinsic> {
    let name = name.strip_prefix("llvm.")?;
    let (family, rest) = name.split_once('.').unwrap_or((name, ""));
    let is_signed = family.starts_with('s');
    let checked = |op| Intrinsic::Checked { op, is_signed };
    Some(match family {
        "memcpy" | "memmove" | "memset" => Intrinsic::Other,
        "assume" => Intrinsic::Assume,
        "expect" => Intrinsic::Expect,
        "is" if rest.starts_with("constant") => Intrinsic::IsConstant,
        "objectsize" => Intrinsic::ObjectSize,
        "scmp" | "ucmp" => Intrinsic::Order { is_signed },
        "sadd" | "uadd" if rest.starts_with("with.overflow") => checked(BinaryOp::Add),
        "ssub" | "usub" if rest.starts_with("with.overflow") => checked(BinaryOp::Sub),
        "smul" | "umul" if rest.starts_with("with.overflow") => checked(BinaryOp::Mul),
        _ if OF_FRAME.iter().any(|start| name.starts_with(start)) => Intrinsic::OfFrame,
        _ => Intrinsic::Other,
    })
}

pub(super) fn respell(func: &mut Function, call: Inst, form: CallForm) -> bool {
    let mut pieces = func.template(call).to_vec();
    let mut cursor = Cursor::probe(func.text(pieces[0]), 0);
    let is_marked = cursor.eat_word("tail") || cursor.eat_word("notail");
    if is_marked && matches!(form, CallForm::Tail) {
        return false;
    }
    cursor.advance(cursor.peek_word().len());
    // An `invoke` can have no fast-math flags.
    while matches!(form, CallForm::Unwinding(_))
        && FLAGS.iter().any(|(word, _)| cursor.eat_word(word))
    {}
    let (opcode, targets) = match &form {
        CallForm::Plain => ("call", &[][..]),
        CallForm::Tail => ("tail call", &[][..]),
        CallForm::Unwinding(targets) => ("invoke", &targets[..]),
    };
    pieces[0] = func.add_text(&[opcode, &cursor.source[cursor.end..]].concat());

    let last = func.args(call).len();
    let mut ending = func.text(pieces[last]);
    if pieces.len() > last + 1 {
        ending = without_continuation(ending);
    }
    let ending = ending.to_owned() + if targets.is_empty() { "" } else { "\n          to label " };
    pieces.truncate(last);
    pieces.push(func.add_text(&ending));
    if !targets.is_empty() {
        pieces.extend([func.add_text(" unwind label "), Text::EMPTY]);
    }
    func[call].flags.set(Flags::TAIL, matches!(form, CallForm::Tail));
    func.set_targets(call, targets);
    func.set_template(call, &pieces);
    true
}

/// The text after the last operand of an `invoke`, without its `to label`.
fn without_continuation(ending: &str) -> &str {
    let (mut cursor, mut end) = (Cursor::probe(ending, 0), 0);
    while !cursor.at_end() {
        end = if cursor.sees("to") { cursor.end } else { end };
        cursor.skip_token();
    }
    &ending[..end]
}

impl Tables {
    pub(super) fn new_call(
        &self,
        func: &mut Function,
        what: NewCall,
        pointers: &[Value],
    ) -> Vec<Inst> {
        let (context, like) = (func.shared_context(), func.ty(pointers[0]));
        if like.is_unknown() || context.address_space(like) != Some(0) {
            return Vec::new();
        }
        let (ty, p0) = if like == Type::PTR { ("ptr", "p0") } else { ("i8*", "p0i8") };
        let bytes = context.pointer_like(like, Type::I8);

        let (name, op, before, after) = match what {
            NewCall::Copy(size) => {
                let name = format!("llvm.memcpy.{p0}.{p0}.i64");
                self.declare(&context, &name, &format!("{ty}, {ty}, i64, i1"));
                let behaviour = Behaviour::INTRINSIC
                    | Behaviour::ONLY_ARGUMENTS
                    | Behaviour::WILL_RETURN
                    | Behaviour::NO_UNWIND;
                let after = vec![("i64", Type::I64, size), ("i1", Type::BOOL, 0)];
                (name, Op::call(behaviour, CallKind::MemCopy), None, after)
            }
            NewCall::LifetimeStart | NewCall::LifetimeEnd => {
                let which = if matches!(what, NewCall::LifetimeStart) { "start" } else { "end" };
                let (name, has_size) =
                    (format!("llvm.lifetime.{which}.{p0}"), self.has_sized_markers(&context));
                self.declare(
                    &context,
                    &name,
                    &format!("{}{ty}", if has_size { "i64, " } else { "" }),
                );
                (name, Op::Lifetime, has_size.then_some(("i64", Type::I64, u64::MAX)), Vec::new())
            }
        };

        let mut code = Vec::new();
        let number = |func: &mut Function, (text, ty, bits): (_, _, u64)| {
            (text, func.intern(ty, Const::Bits(bits.into())))
        };
        let mut args = Vec::from_iter(before.map(|size| number(func, size)));
        for &pointer in pointers {
            let mut arg = pointer;
            if func.ty(pointer) != bytes {
                arg = func.add_register(bytes);
                code.push(func.add_inst(Op::Cast(CastOp::Bitcast), Some(arg), &[pointer], &[]));
            }
            args.push((ty, arg));
        }
        args.extend(after.into_iter().map(|arg| number(func, arg)));
        code.push(void_call(func, op, &name, &args));
        code
    }

    fn declare(&self, context: &Context, name: &str, params: &str) {
        if context.symbol(name.as_bytes()).is_none() {
            self.new_declarations
                .lock()
                .expect("no thread panics")
                .insert(format!("declare void @{name}({params})\n"));
        }
    }

    /// Whether a lifetime marker takes a size, as it does before LLVM 22. Every version reads that
    /// form, but a module must keep to one.
    fn has_sized_markers(&self, context: &Context) -> bool {
        *self.has_sized_markers.get_or_init(|| {
            let source = context.source();
            memchr::memmem::find(source.as_bytes(), b"void @llvm.lifetime.").is_none_or(|at| {
                let mut cursor = Cursor::probe(source, at + "void ".len());
                cursor.ident().is_ok() && cursor.eat(b'(') && cursor.sees("i64")
            })
        })
    }
}

/// A call with these arguments, each after the spelling of its type.
fn void_call(func: &mut Function, op: Op, callee: &str, args: &[(&str, Value)]) -> Inst {
    let (mut operands, mut pieces) =
        (vec![func.intern_symbol(callee)], vec![func.add_text("call void ")]);
    for (index, &(ty, value)) in args.iter().enumerate() {
        pieces.push(func.add_text(&[if index == 0 { "(" } else { ", " }, ty, " "].concat()));
        operands.push(value);
    }
    pieces.push(func.add_text(")"));
    let call = func.add_inst(op, None, &operands, &[]);
    func.set_template(call, &pieces);
    call
}

/// A `landingpad`, taken apart.
struct Pad {
    /// The opcode and the type.
    head: String,
    is_cleanup: bool,
    /// Each clause's text up to its operand, such as `catch ptr `, and that operand.
    clauses: Vec<(String, Value)>,
}

impl Pad {
    fn of(func: &Function, pad: Inst) -> Self {
        let template = func.template(pad);
        let mut cursor = Cursor::probe(func.text(template[0]), 0);
        cursor.expect_word("landingpad").and_then(|()| cursor.ty()).expect("it was read before");
        let head = cursor.source[..cursor.end].to_owned();
        let is_cleanup = cursor.eat_word("cleanup");
        let others = template[1..].iter().map(|&piece| Cursor::probe(func.text(piece), 0));
        let texts =
            [cursor].into_iter().chain(others).map(|text| text.source[text.at..].to_owned());
        Self { head, is_cleanup, clauses: texts.zip(func.args(pad).iter().copied()).collect() }
    }
}

pub(super) fn add_clauses(func: &mut Function, inner: Inst, outer: Inst) {
    const NEW_LINE: &str = "\n          ";
    let (Pad { mut head, is_cleanup, mut clauses }, outer) =
        (Pad::of(func, inner), Pad::of(func, outer));
    if outer.clauses.is_empty() && is_cleanup {
        return;
    }
    if is_cleanup || outer.is_cleanup {
        head = head + NEW_LINE + "cleanup";
    }
    let own: HashSet<_> = func.args(inner).iter().copied().collect();
    clauses.extend(outer.clauses.into_iter().filter(|(_, value)| !own.contains(value)));
    let mut pieces = Vec::new();
    for (text, _) in &clauses {
        pieces.push(func.add_text(&(std::mem::take(&mut head) + NEW_LINE + text)));
    }
    pieces.push(func.add_text(&head));
    func.set_args(inner, &clauses.iter().map(|&(_, value)| value).collect::<Vec<_>>());
    func.set_template(inner, &pieces);
}

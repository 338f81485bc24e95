//! Copies of blocks, within a function and across functions.

use ssa_opt_ir::{Function, Op};
use ssa_opt_llvm::Unit;

use crate::{assert_has, block, parse, run};

/// Inlines the first call in the entry of `caller`. The callee must return a value.
fn inline(caller: &mut Function, callee: &Function) {
    let entry = caller.entry();
    let mut insts = caller.insts(entry).iter().copied();
    let call = insts.find(|&inst| caller.callee(inst) == Some(callee.name())).unwrap();
    let args = caller.args(call)[1..].iter().copied();
    let inputs: Vec<_> = callee.params().iter().copied().zip(args).collect();

    let mut editor = caller.edit();
    let rest = editor.split_block(entry, call);
    let clones = editor.clone_blocks_from(callee, callee.blocks(), &inputs, call, entry);
    editor.redirect(entry, 0, clones.block(callee.entry()).unwrap());
    let mut returned = Vec::new();
    for copy in callee.blocks().iter().filter_map(|&block| clones.block(block)) {
        let end = editor.terminator(copy);
        if editor.op(end) == Op::Return {
            returned.push((copy, editor.args(end)[0]));
            editor.set_terminator(copy, Op::Jump, &[], &[rest]);
        }
    }
    let (_, result) = editor.add_phi(rest, callee.result_type(), &returned);
    editor.replace(editor.result(call).unwrap(), result);
    editor.remove(call);
}

#[test]
fn an_inlined_function_runs_as_its_call_did() {
    let mut module = parse(
        "func @main(n) {
           r = call @triangle(n)
           print r
         }
         func @triangle(n) -> i64 {
           negative = lt n, 0
           branch negative, fail, start
         fail:
           call @complain()
           return -1
         start:
           sum = 0
         again:
           sum = add sum, n
           n = sub n, 1
           more = gt n, 0
           branch more, again, done
         done:
           return sum
         }
         func @complain() {
           print false
         }",
    );
    let [caller, callee, _] = module.functions_mut() else { unreachable!() };
    inline(caller, callee);
    assert!(!caller.to_string().contains("@triangle"));
    assert_eq!((run(&module, "4"), run(&module, "-4")), ("10\n".into(), "false\n-1\n".into()));
}

const ACROSS: &str = r#"@table = global [4 x i32] zeroinitializer
define i32 @caller(ptr %q) !dbg !3 {
  %x = call i32 @callee(ptr %q), !dbg !5
  ret i32 %x
}
define i32 @callee(ptr %p) !dbg !4 {
  %x = load i32, ptr %p, align 2, !range !8, !noalias !9, !dbg !6
    #dbg_value(i32 %x, !7, !DIExpression(), !6)
  %y = atomicrmw add ptr getelementptr (i8, ptr @table, i64 4), i32 %x seq_cst, !dbg !6
  %z = tail call noundef i32 @"other one"(i32 signext %y, <2 x i8> <i8 1, i8 2>), !dbg !6
  %w = add nsw i32 %z, 7
  ret i32 %w
}
declare i32 @"other one"(i32, <2 x i8>)
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "a.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "caller", unit: !0, spFlags: DISPFlagDefinition)
!4 = distinct !DISubprogram(name: "callee", unit: !0, spFlags: DISPFlagDefinition)
!5 = !DILocation(line: 1, scope: !3)
!6 = !DILocation(line: 2, scope: !4)
!7 = !DILocalVariable(name: "x", scope: !4)
!8 = !{i32 0, i32 9}
!9 = !{!10}
!10 = distinct !{!10, !11}
!11 = distinct !{!11}
"#;

#[test]
fn copies_in_another_function_keep_what_is_still_true_there() {
    let mut unit = Unit::parse(ACROSS).unwrap();
    let [caller, callee] = unit.functions_mut() else { unreachable!() };
    inline(caller, callee);
    let printed = unit.print();
    let expected = r#"
  %2 = load i32, ptr %q, align 2, !range !8, !dbg !13
    #dbg_value(i32 %2, !7, !DIExpression(), !13)
  %3 = atomicrmw add ptr getelementptr (i8, ptr @table, i64 4), i32 %2 seq_cst, !dbg !13
  %4 = call noundef i32 @"other one"(i32 signext %3, <2 x i8> <i8 1, i8 2>), !dbg !13
  %5 = add nsw i32 %4, 7
"#;
    assert_has(&printed, expected);
    assert_has(&printed, "!12 = distinct !DILocation(line: 1, scope: !3)");
    assert_has(&printed, "!13 = !DILocation(line: 2, scope: !4, inlinedAt: !12)");
}

#[test]
#[should_panic = "another module"]
fn blocks_of_another_module_are_refused() {
    let (mut ours, theirs) = (Unit::parse(ACROSS).unwrap(), Unit::parse(ACROSS).unwrap());
    inline(&mut ours.functions_mut()[0], &theirs.functions()[1]);
}

#[test]
fn a_cloned_block_peels_a_loop() {
    let mut module = parse(
        "func @main(n) {
         entry:
           jump again
         again:
           i = phi [entry: n], [again: next]
           next = sub i, 1
           print next
           more = gt next, 0
           branch more, again, done
         done:
           last = phi [again: i]
           print last
         }",
    );
    let before = ["1", "3"].map(|arg| run(&module, arg));
    let func = &mut module.functions_mut()[0];
    let (entry, again) = (func.entry(), block(func, "again"));
    let mut editor = func.edit();
    let first_trip = editor.clone_blocks(&[again], entry).block(again).unwrap();
    for (from, old, new) in [(entry, again, first_trip), (first_trip, first_trip, again)] {
        let args = editor.phi_args(from, old);
        editor.set_phi_args(from, new, &args);
        editor.redirect(from, 0, new);
    }
    drop(editor);
    assert_has(&func.to_string(), "last = phi [again.1: i.1], [again: i]");
    assert_eq!(["1", "3"].map(|arg| run(&module, arg)), before);
}

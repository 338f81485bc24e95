; A debug record may stand before a pad, but no new instruction may.
; args: -O0 --out-of-ssa
declare void @may_throw()
declare i32 @personality(...)

define i32 @f() personality ptr @personality !dbg !4 {
entry:
  %never_set = alloca i32, align 4
  invoke void @may_throw() to label %ok unwind label %bad
ok:
  invoke void @may_throw() to label %done unwind label %bad
done:
  ret i32 0
bad:
  %x = phi i32 [ 1, %entry ], [ 2, %ok ]
    #dbg_value(i32 %x, !7, !DIExpression(), !9)
    #dbg_declare(ptr %never_set, !10, !DIExpression(), !9)
  %l = landingpad { ptr, i32 } cleanup
  ret i32 %x
}

!llvm.dbg.cu = !{!0}

!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C99, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "a.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!4 = distinct !DISubprogram(name: "f", scope: !1, file: !1, line: 1, type: !5, spFlags: DISPFlagDefinition, unit: !0)
!5 = !DISubroutineType(types: !6)
!6 = !{null}
!7 = !DILocalVariable(name: "x", scope: !4, file: !1, line: 1, type: !8)
!8 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!9 = !DILocation(line: 1, scope: !4)
!10 = !DILocalVariable(name: "never_set", scope: !4, file: !1, line: 1, type: !8)

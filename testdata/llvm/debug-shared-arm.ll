; Two dead branches share the arm that assigns v. It is unavailable at %j, by way of either.
; args: --passes dce
declare void @u(i32)
define void @f(i1 %c, i1 %d, i1 %g) !dbg !4 {
e:
    #dbg_value(i32 0, !6, !DIExpression(), !8)
  br i1 %c, label %a, label %b
a:
  call void @u(i32 1)
  br i1 %d, label %set, label %j
b:
  call void @u(i32 2)
  br i1 %g, label %set, label %j
set:
    #dbg_value(i32 7, !6, !DIExpression(), !8)
  br label %j
j:
  call void @u(i32 3)
  ret void
}
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "a.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!4 = distinct !DISubprogram(name: "f", scope: !1, file: !1, type: !5, unit: !0, spFlags: DISPFlagDefinition)
!5 = !DISubroutineType(types: !{})
!6 = !DILocalVariable(name: "v", scope: !4, file: !1, type: !7)
!7 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!8 = !DILocation(line: 1, scope: !4)

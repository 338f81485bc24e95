; Code that is inlined twice over names both calls, and each copy has calls of its own.
; args: --passes inline,global-dce
declare void @use(i32)

define internal void @inner(i32 %x) !dbg !3 {
    #dbg_value(i32 %x, !9, !DIExpression(), !6)
  call void @use(i32 %x), !dbg !6
  ret void, !dbg !6
}

define internal void @middle(i32 %x) !dbg !4 {
  call void @inner(i32 %x), !dbg !7
  ret void, !dbg !7
}

define void @outer() !dbg !5 {
  call void @middle(i32 1), !dbg !8
  call void @middle(i32 2), !dbg !8
  ret void, !dbg !8
}

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "a.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "inner", unit: !0, spFlags: DISPFlagDefinition)
!4 = distinct !DISubprogram(name: "middle", unit: !0, spFlags: DISPFlagDefinition)
!5 = distinct !DISubprogram(name: "outer", unit: !0, spFlags: DISPFlagDefinition)
!6 = !DILocation(line: 1, scope: !3)
!7 = !DILocation(line: 2, scope: !4)
!8 = !DILocation(line: 3, scope: !5)
!9 = !DILocalVariable(name: "x", arg: 1, scope: !3)

; Each value of a promoted variable gets a record. Once its branch is gone, `unused` is unavailable.
; args: -O0 --dump-phis -o -
; args: -O1
define i32 @f(i1 %0) !dbg !3 {
  %2 = alloca i32, align 4
  %3 = alloca i32, align 4
    #dbg_declare(ptr %2, !5, !DIExpression(), !8)
    #dbg_declare(ptr %3, !6, !DIExpression(), !8)
  store i32 1, ptr %3, align 4
  store i32 4, ptr %2, align 4
  br i1 %0, label %4, label %5, !dbg !8

4:
  store i32 2, ptr %3, align 4
  store i32 4, ptr %2, align 4
  br label %5, !dbg !8

5:
  %6 = load i32, ptr %2, align 4, !dbg !8
  ret i32 %6, !dbg !8
}

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C99, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "f.c", directory: "")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "f", file: !1, type: !4, unit: !0, spFlags: DISPFlagDefinition)
!4 = !DISubroutineType(types: !{})
!5 = !DILocalVariable(name: "result", scope: !3, file: !1, line: 2, type: !7)
!6 = !DILocalVariable(name: "unused", scope: !3, file: !1, line: 3, type: !7)
!7 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!8 = !DILocation(line: 2, column: 7, scope: !3)

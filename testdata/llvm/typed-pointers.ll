; LLVM 14: typed pointers, lifetime markers through a cast, and debug info as calls.
; args: -O1
; args: -O1 --out-of-ssa
; args: check
define i32* @pick(i1 %p, i32* %a) !dbg !3 {
  %1 = alloca i32*, align 8
  %2 = bitcast i32** %1 to i8*
  call void @llvm.lifetime.start.p0i8(i64 8, i8* %2)
  call void @llvm.dbg.declare(metadata i32** %1, metadata !5, metadata !DIExpression()), !dbg !7
  br i1 %p, label %3, label %5, !dbg !7

3:
  %4 = getelementptr inbounds i32, i32* %a, i64 1, !dbg !7
  store i32* %4, i32** %1, align 8, !dbg !7
  br label %5, !dbg !7

5:
  %6 = load i32*, i32** %1, align 8, !dbg !8
  ret i32* %6, !dbg !8
}

declare void @llvm.lifetime.start.p0i8(i64, i8*)
declare void @llvm.dbg.declare(metadata, metadata, metadata)

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C99, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "pick.c", directory: "")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "pick", file: !1, type: !4, unit: !0, spFlags: DISPFlagDefinition)
!4 = !DISubroutineType(types: !{})
!5 = !DILocalVariable(name: "chosen", scope: !3, file: !1, line: 2, type: !6)
!6 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: null, size: 64)
!7 = !DILocation(line: 2, column: 8, scope: !3)
!8 = !DILocation(line: 4, column: 10, scope: !3)

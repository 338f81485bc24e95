; Each piece is a fragment of its variable, and reports call it by its field.
; args: --passes sroa
; args: --dump-phis
target datalayout = "e-i64:64-i128:128-n8:16:32:64"

declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)

define i32 @f(i1 %c, ptr %p) !dbg !3 {
entry:
  %0 = alloca [40 x i8], align 4
    #dbg_declare(ptr %0, !4, !DIExpression(), !5)
  call void @llvm.memcpy.p0.p0.i64(ptr %0, ptr %p, i64 40, i1 false)
  %1 = getelementptr i8, ptr %0, i64 8
  br i1 %c, label %then, label %join
then:
  store i32 1, ptr %0
  store i32 2, ptr %1
  br label %join
join:
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %0, i64 40, i1 false)
  ret i32 0
}

; An array of variable length has no known size, so its first element must not pass for all of it.
define i32 @unsized(i32 %n) !dbg !13 {
  %a = alloca i32, i64 3
    #dbg_declare(ptr %a, !14, !DIExpression(), !15)
  %last = getelementptr i32, ptr %a, i64 2
  store i32 %n, ptr %a
  store i32 0, ptr %last
  %r = load i32, ptr %a
  ret i32 %r
}

!llvm.dbg.cu = !{!1}
!llvm.module.flags = !{!0}
!0 = !{i32 2, !"Debug Info Version", i32 3}
!1 = distinct !DICompileUnit(language: DW_LANG_C99, file: !2, emissionKind: FullDebug)
!2 = !DIFile(filename: "shape.c", directory: ".")
!3 = distinct !DISubprogram(name: "f", file: !2, unit: !1, spFlags: DISPFlagDefinition)
!4 = !DILocalVariable(name: "shape", scope: !3, type: !6)
!5 = !DILocation(line: 1, scope: !3)
!6 = !DIDerivedType(tag: DW_TAG_typedef, name: "Shape", baseType: !7)
!7 = !DICompositeType(tag: DW_TAG_structure_type, size: 320, elements: !8)
!8 = !{!9, !10}
!9 = !DIDerivedType(tag: DW_TAG_member, name: "kind", baseType: !11, size: 32)
!10 = !DIDerivedType(tag: DW_TAG_member, name: "sides", baseType: !12, size: 288, offset: 32)
!11 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!12 = !DICompositeType(tag: DW_TAG_array_type, baseType: !11, size: 288, elements: !{!DISubrange(count: 9)})
!13 = distinct !DISubprogram(name: "unsized", file: !2, unit: !1, spFlags: DISPFlagDefinition)
!14 = !DILocalVariable(name: "a", scope: !13, type: !16)
!15 = !DILocation(line: 9, scope: !13)
!16 = !DICompositeType(tag: DW_TAG_array_type, baseType: !11, elements: !{!DISubrange(count: -1)})

; v is at %x by way of %a and at %y by way of %b. With the phi gone, no record names either.
; args: --passes simplify-cfg
declare void @u(i32)
define void @f(i1 %c, i1 %d, ptr %x, ptr %y) !dbg !4 {
e:
  br i1 %c, label %a, label %b
a:
  call void @u(i32 1)
  br label %via
b:
  call void @u(i32 2)
  br label %via
via:
  %p = phi ptr [%x, %a], [%y, %b]
  %k = phi i1 [true, %a], [%d, %b]
    #dbg_declare(ptr %p, !6, !DIExpression(), !8)
  br i1 %k, label %t, label %z
t:
  call void @u(i32 3)
  br label %z
z:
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

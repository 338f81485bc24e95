; The metadata says which struct each call is about, so the calls are neither merged nor moved.
; args: -O2
declare ptr @llvm.preserve.struct.access.index.p0.p0(ptr, i32, i32) nounwind willreturn memory(none)
declare i1 @use(ptr, ptr)

define void @f(ptr %task) {
entry:
  br label %top
top:
  %a = call ptr @llvm.preserve.struct.access.index.p0.p0(ptr elementtype({ i32, i32 }) %task, i32 1, i32 1), !llvm.preserve.access.index !0
  %b = call ptr @llvm.preserve.struct.access.index.p0.p0(ptr elementtype({ i32, i32 }) %task, i32 1, i32 1), !llvm.preserve.access.index !1
  %again = call i1 @use(ptr %a, ptr %b)
  br i1 %again, label %top, label %exit
exit:
  ret void
}

!0 = !DICompositeType(tag: DW_TAG_structure_type, name: "a")
!1 = !DICompositeType(tag: DW_TAG_structure_type, name: "b")

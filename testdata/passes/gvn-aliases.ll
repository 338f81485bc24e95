; In each function the last load stays if its name ends in `_not`, and otherwise goes.
; args: --passes gvn
declare void @unknown()
declare void @borrow(ptr)
declare void @only_arguments(ptr) memory(argmem: readwrite)
declare i32 @setjmp() returns_twice
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)

define i32 @unaliased(ptr noalias %p, ptr %q) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  call void @unknown()
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @unaliased_not(ptr noalias %p) {
  store i32 1, ptr %p
  %again = call i32 @setjmp()
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @other_field(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store i32 2, ptr %q, !tbaa !5
  %r = load i32, ptr %p, !tbaa !4
  ret i32 %r
}

define i32 @other_field_not(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store i32 2, ptr %q, !tbaa !6
  %r = load i32, ptr %p, !tbaa !4
  ret i32 %r
}

define i32 @lent() {
  %slot = alloca i32
  call void @borrow(ptr captures(none) %slot)
  store i32 1, ptr %slot
  call void @unknown()
  %r = load i32, ptr %slot
  ret i32 %r
}

define i32 @lent_not() {
  %slot = alloca i32
  call void @borrow(ptr %slot)
  store i32 1, ptr %slot
  call void @unknown()
  %r = load i32, ptr %slot
  ret i32 %r
}

define i32 @confined_call(ptr %p) {
  %slot = alloca i32
  store i32 1, ptr %p
  call void @only_arguments(ptr %slot)
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @copied(ptr %to, ptr %from) {
  store i32 1, ptr %from
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 32, i1 false)
  %r = load i32, ptr %to
  ret i32 %r
}

!0 = !{!"root"}
!1 = !{!"char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!"pair", !2, i64 0, !2, i64 4}
!4 = !{!3, !2, i64 0}
!5 = !{!3, !2, i64 4}
!6 = !{!2, !2, i64 0}

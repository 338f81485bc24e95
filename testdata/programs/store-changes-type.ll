; The last store changes no bit, but gives the memory a new type. Without it, the load of that
; type could move above the first.
; exits: 42
; args: --passes gvn
define i64 @f(ptr %p, ptr %q, i64 %v) noinline {
  store i64 7, ptr %q, !tbaa !3
  store i64 %v, ptr %p, !tbaa !1
  store i64 %v, ptr %p, !tbaa !3
  %r = load i64, ptr %q, !tbaa !3
  ret i64 %r
}
@g = global i64 0
define i32 @main() {
  %r = call i64 @f(ptr @g, ptr @g, i64 42)
  %t = trunc i64 %r to i32
  ret i32 %t
}
!0 = !{!"root"}
!1 = !{!2, !2, i64 0}
!2 = !{!"long long", !0, i64 0}
!3 = !{!4, !4, i64 0}
!4 = !{!"long", !0, i64 0}

; An alias scope holds for one trip, and rotating a loop moves the end of a trip.
; exits: 42
; args: --passes rotate-loops
declare void @llvm.experimental.noalias.scope.decl(metadata)
define i32 @g(ptr %p, ptr %q, ptr %q2) noinline {
e:
  store i32 7, ptr %q2
  br label %h
h:
  %k = phi i1 [true, %e], [false, %b]
  %s = phi ptr [%p, %e], [%q2, %b]
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  %v = load i32, ptr %s, !alias.scope !0
  br i1 %k, label %b, label %o
b:
  store i32 %v, ptr %q, !noalias !0
  br label %h
o:
  ret i32 %v
}
define i32 @main() {
  %a = alloca i32
  %b = alloca i32
  store i32 42, ptr %a
  %r = call i32 @g(ptr %a, ptr %b, ptr %b)
  ret i32 %r
}
!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}

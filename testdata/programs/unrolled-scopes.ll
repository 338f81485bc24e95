; An alias scope holds for one trip, so the copies of an unrolled loop must not share it.
; exits: 42
; args: --passes unroll
declare void @llvm.experimental.noalias.scope.decl(metadata)
define void @f(ptr %a, ptr %b, ptr %b2, ptr %c) noinline {
e:
  store i32 7, ptr %b2
  br label %h
h:
  %i = phi i32 [0, %e], [%x, %h]
  %s = phi ptr [%a, %e], [%b2, %h]
  %d = phi ptr [%b, %e], [%c, %h]
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  %v = load i32, ptr %s, !alias.scope !0
  store i32 %v, ptr %d, !noalias !0
  %x = add i32 %i, 1
  %t = icmp ult i32 %x, 2
  br i1 %t, label %h, label %o
o:
  ret void
}
define i32 @main() {
  %a = alloca i32
  %b = alloca i32
  %c = alloca i32
  store i32 42, ptr %a
  call void @f(ptr %a, ptr %b, ptr %b, ptr %c)
  %r = load i32, ptr %c
  ret i32 %r
}
!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}

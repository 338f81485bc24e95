; A switch that loses a case keeps its weights. Whatever stands for an unpredictable branch is
; unpredictable too, unless it is a plain jump.
; args: --passes simplify-cfg
declare void @g()

define void @fewer_cases(i32 %n) {
entry:
  switch i32 %n, label %other [
    i32 1, label %other
    i32 2, label %two
  ], !prof !1, !unpredictable !0
two:
  call void @g()
  ret void
other:
  ret void
}

define void @both(i1 %c, i1 %d) {
entry:
  br i1 %c, label %second, label %join, !unpredictable !0
second:
  br i1 %d, label %then, label %join
then:
  call void @g()
  br label %join
join:
  ret void
}

define void @decided() {
entry:
  br i1 true, label %again, label %done, !unpredictable !0
again:
  call void @g()
  br label %again
done:
  ret void
}
!0 = !{}
!1 = !{!"branch_weights", !"expected", i32 1, i32 1, i32 2000}

; Weights follow their edges.
; args: -O2
declare void @g()
define void @f(i1 %c) {
  %not = xor i1 %c, true
  br i1 %not, label %rare, label %join, !prof !0
rare:
  call void @g()
  br label %join
join:
  ret void
}
!0 = !{!"branch_weights", i32 1, i32 2000}

define i32 @chosen(i1 %c, i32 %a, i32 %b) {
entry:
  br i1 %c, label %then, label %join, !prof !0
then:
  br label %join
join:
  %v = phi i32 [ %a, %then ], [ %b, %entry ]
  ret i32 %v
}

define void @both(i1 %c, i1 %d) {
entry:
  br i1 %c, label %second, label %join, !prof !1
second:
  br i1 %d, label %rare, label %join, !prof !1
rare:
  call void @g()
  br label %join
join:
  ret void
}

define void @cases(i32 %n) {
entry:
  %is.1 = icmp eq i32 %n, 1
  br i1 %is.1, label %one, label %next, !prof !1
next:
  %not.2 = icmp ne i32 %n, 2
  br i1 %not.2, label %other, label %two, !prof !1
one:
  call void @f(i1 true)
  ret void
two:
  call void @f(i1 false)
  ret void
other:
  call void @g()
  ret void
}

; Case 9 cannot happen, and case 1 goes where the default does.
define void @fewer_cases(i32 %n) {
entry:
  %low = and i32 %n, 3
  switch i32 %low, label %other [
    i32 9, label %two
    i32 1, label %other
    i32 2, label %two
  ], !prof !2
two:
  call void @f(i1 false)
  ret void
other:
  call void @g()
  ret void
}
!1 = !{!"branch_weights", i32 1, i32 3}
!2 = !{!"branch_weights", i32 10, i32 20, i32 30, i32 40}

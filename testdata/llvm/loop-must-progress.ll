; The inner loop must end, and the outer one need not. An intrinsic needs no declaration.
; args: -O2
define void @spin(i32 %n) {
entry:
  br label %outer
outer:
  br label %inner
inner:
  %i = phi i32 [ %n, %outer ], [ %next, %inner ]
  %next = call i32 @llvm.usub.sat.i32(i32 %i, i32 1)
  %again = icmp ne i32 %next, 0
  br i1 %again, label %inner, label %latch, !llvm.loop !0
latch:
  br label %outer
}

define void @dispatch(ptr %p) {
entry:
  br label %outer
outer:
  store volatile i32 0, ptr %p
  br label %inner
inner:
  %op = load volatile i32, ptr %p
  switch i32 %op, label %done [
    i32 0, label %again
    i32 1, label %outer
  ]
again:
  br label %inner, !llvm.loop !0
done:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}

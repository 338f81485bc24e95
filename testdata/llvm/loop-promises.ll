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

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}

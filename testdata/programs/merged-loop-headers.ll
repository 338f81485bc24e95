; The inner loop must end, and the outer one does not. One loop made of both need not end.
; never ends
; args: --passes simplify-cfg
@text = private constant [9 x i8] c"returned\00"

declare i32 @puts(ptr)

define void @spin(i32 %start, i32 %m, i32 %stop) noinline {
entry:
  br label %outer
outer:
  %n = phi i32 [ %start, %entry ], [ %next, %step ]
  br label %inner
inner:
  %k = phi i32 [ %n, %outer ], [ %less, %shrink ]
  %is_large = icmp ugt i32 %k, 100
  br i1 %is_large, label %shrink, label %step
shrink:
  %less = udiv i32 %k, %m
  br label %inner, !llvm.loop !0
step:
  %next = add i32 %k, 2
  %is_stop = icmp eq i32 %next, %stop
  br i1 %is_stop, label %exit, label %outer
exit:
  ret void
}

define i32 @main(i32 %argc) {
  %two = add i32 %argc, 1
  %far = add i32 %argc, 1000
  call void @spin(i32 %two, i32 %two, i32 %far)
  call i32 @puts(ptr @text)
  ret i32 0
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}

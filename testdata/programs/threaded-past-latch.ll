; An edge that skips %latch must not take its `mustprogress` to the outer loop, which does not end.
; never ends
; args: --passes simplify-cfg
@text = private constant [9 x i8] c"returned\00"

declare i32 @puts(ptr)

define void @spin(i32 %start) noinline {
entry:
  br label %outer
outer:
  %n = phi i32 [ %start, %entry ], [ %next, %inner ]
  %next = add i32 %n, 2
  br label %inner
inner:
  %again = icmp ne i32 %next, 7
  br i1 %again, label %outer, label %latch
latch:
  br i1 %again, label %inner, label %exit, !llvm.loop !0
exit:
  ret void
}

define i32 @main(i32 %argc) {
  %even = add i32 %argc, 1
  call void @spin(i32 %even)
  call i32 @puts(ptr @text)
  ret i32 0
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}

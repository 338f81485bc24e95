; Loop metadata goes to whichever branches close its loop, and to no other.
; args: -O2
; args: -O2 --out-of-ssa
; args: --passes rotate-loops,merge-blocks
declare i1 @test(i32)

; Once the header is rotated to the bottom, its branch closes the loop.
define void @rotated(i32 %n, i32 %k) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %more = icmp slt i32 %i, %n
  br i1 %more, label %body, label %exit
body:
  %square = mul i32 %k, %k
  call i1 @test(i32 %square)
  %next = add i32 %i, 1
  br label %head, !llvm.loop !0
exit:
  ret void
}

; The inner loop runs once, and its `mustprogress` must not pass to the endless one around it.
define void @dissolved(ptr %p) {
entry:
  br label %outer
outer:
  br label %inner
inner:
  store volatile i32 0, ptr %p
  br i1 false, label %inner, label %outer.latch, !llvm.loop !2
outer.latch:
  br label %outer
}

; With one of its two ways in gone, the outer cycle becomes part of the loop of %inner.
define void @reducible(i32 %n) {
entry:
  br i1 true, label %inner, label %side
inner:
  %again = call i1 @test(i32 %n)
  br i1 %again, label %inner, label %side, !llvm.loop !3
side:
  call i1 @test(i32 0)
  br label %inner
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
!2 = distinct !{!2, !1}
!3 = distinct !{!3, !1}

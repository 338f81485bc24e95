; The first counter is widened. The second may wrap around, and stays narrow.
; args: --passes indvars,dce --stats
define void @wide(ptr %p, i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %index = sext i32 %i to i64
  %cell = getelementptr i32, ptr %p, i64 %index
  store i32 %i, ptr %cell
  %next = add nsw i32 %i, 1
  %more = icmp slt i32 %next, %n
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define void @narrow(ptr %p, i32 %start, i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ %start, %entry ], [ %next, %loop ]
  %index = sext i32 %i to i64
  %cell = getelementptr i32, ptr %p, i64 %index
  store i32 %i, ptr %cell
  %next = add nuw i32 %i, 1
  %more = icmp ne i32 %next, %n
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

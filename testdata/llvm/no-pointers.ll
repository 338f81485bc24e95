; LLVM 14: a file that names no pointer gets typed ones, which every version reads.
; args: --out-of-ssa
define i32 @count(i32 %n) {
entry:
  br label %top
top:
  %i = phi i32 [ 0, %entry ], [ %next, %top ]
  %next = add i32 %i, 3
  %more = icmp slt i32 %next, %n
  br i1 %more, label %top, label %done
done:
  ret i32 %next
}

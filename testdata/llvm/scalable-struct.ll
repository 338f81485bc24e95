; LLVM 14
; No slot can hold a struct of scalable vectors in this version, so its phi stays.
; args: --passes none --out-of-ssa
%pair = type { <vscale x 2 x i32>, <vscale x 2 x i32> }

define %pair @pick(i1 %c, %pair %a, %pair %b) {
entry:
  br i1 %c, label %other, label %join
other:
  br label %join
join:
  %r = phi %pair [ %a, %entry ], [ %b, %other ]
  ret %pair %r
}

; This target wants its slots in address space 5, even where no data layout says so.
; args: --passes none --out-of-ssa
target triple = "amdgcn-amd-amdhsa"

define i32 @pick(i1 %c, ptr %p) {
entry:
  br i1 %c, label %fetch, label %join
fetch:
  %v = load i32, ptr %p
  br label %join
join:
  %r = phi i32 [ 0, %entry ], [ %v, %fetch ]
  ret i32 %r
}

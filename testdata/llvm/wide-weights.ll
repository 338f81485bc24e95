; Weights follow their edges, whatever their type, and however `!prof` is spelled.
; args: --passes gvn
define i32 @pick(i1 %c) {
  %not = xor i1 %c, true
  br i1 %not, label %rare, label %usual, !pr\6Ff !0
rare:
  ret i32 1
usual:
  ret i32 2
}

!0 = !{!"branch_weights", i64 1, i64 3000000000}

; The two sums have one number, but only one may be poison, so the divisions are not alike.
; args: --passes hoist
define i32 @f(i32 %x, i1 %c) {
entry:
  br label %test

test:
  %a = add nsw i32 %x, 1
  %b = add i32 %x, 1
  br i1 %c, label %yes, label %no

yes:
  %r = udiv i32 %b, %a
  ret i32 %r

no:
  %s = udiv i32 %a, %b
  ret i32 0
}

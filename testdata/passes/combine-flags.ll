; A flag stays only where the rule's proof allows it.
; args: --passes combine,dce
define i8 @fits(i8 %x) {
  %a = add nsw i8 %x, 100
  %b = add nsw i8 %a, 20
  ret i8 %b
}

define i8 @wraps(i8 %x) {
  %a = add nsw i8 %x, 100
  %b = add nsw i8 %a, 100
  ret i8 %b
}

define i1 @is_digit(i32 %c) {
  %low = icmp uge i32 %c, 48
  %high = icmp ule i32 %c, 57
  %both = select i1 %low, i1 %high, i1 false
  ret i1 %both
}

define i16 @middle(i64 %x) {
  %a = lshr i64 %x, 16
  %b = trunc i64 %a to i8
  %c = zext i8 %b to i16
  ret i16 %c
}

define i1 @through_a_phi(i1 %p, i1 %q) {
entry:
  br i1 %p, label %then, label %join
then:
  %byte = zext i1 %q to i8
  br label %join
join:
  %either = phi i8 [ 0, %entry ], [ %byte, %then ]
  %truth = trunc i8 %either to i1
  ret i1 %truth
}

; args: --dump-sccp
; A range is described by its members or by what it leaves out, whichever is more natural.

define i64 @not_zero(i64 %x) {
entry:
  %holds = icmp ne i64 %x, 0
  br i1 %holds, label %then, label %else
then:
  %y = add i64 %x, 0
  ret i64 %y
else:
  ret i64 0
}

define i32 @not_minus_one(i32 %x) {
entry:
  %holds = icmp ne i32 %x, -1
  br i1 %holds, label %then, label %else
then:
  %y = add i32 %x, 0
  ret i32 %y
else:
  ret i32 0
}

define i8 @not_greatest(i8 %x) {
entry:
  %holds = icmp ne i8 %x, 127
  br i1 %holds, label %then, label %else
then:
  %y = add i8 %x, 0
  ret i8 %y
else:
  ret i8 0
}

define i32 @not_five(i32 %x) {
entry:
  %holds = icmp ne i32 %x, 5
  br i1 %holds, label %then, label %else
then:
  %y = add i32 %x, 0
  ret i32 %y
else:
  ret i32 0
}

define i64 @not_a_digit(i64 %x) {
entry:
  %holds = icmp uge i64 %x, 10
  br i1 %holds, label %then, label %else
then:
  %y = add i64 %x, 0
  ret i64 %y
else:
  ret i64 0
}

define i32 @not_just_below_zero(i32 %x) {
entry:
  %holds = icmp ult i32 %x, -4
  br i1 %holds, label %then, label %else
then:
  %y = add i32 %x, 0
  ret i32 %y
else:
  ret i32 0
}

define i8 @not_near_least(i8 %x) {
entry:
  %holds = icmp sgt i8 %x, -126
  br i1 %holds, label %then, label %else
then:
  %y = add i8 %x, 0
  ret i8 %y
else:
  ret i8 0
}

define i32 @small(i32 %x) {
entry:
  %holds = icmp ult i32 %x, 10
  br i1 %holds, label %then, label %else
then:
  %y = add i32 %x, 0
  ret i32 %y
else:
  ret i32 0
}

define i8 @negative(i8 %x) {
entry:
  %holds = icmp slt i8 %x, 0
  br i1 %holds, label %then, label %else
then:
  %y = add i8 %x, 0
  ret i8 %y
else:
  ret i8 0
}

define i8 @around_zero(i8 %x) {
entry:
  %holds = icmp slt i8 %x, 10
  br i1 %holds, label %then, label %else
then:
  %y = add i8 %x, 0
  ret i8 %y
else:
  ret i8 0
}

define i8 @unsigned(i8 %x) {
entry:
  %holds = icmp ule i8 %x, 200
  br i1 %holds, label %then, label %else
then:
  %y = add i8 %x, 0
  ret i8 %y
else:
  ret i8 0
}

; The first byte in memory is the high one: @first returns 1, and @joined puts %a on top.
; args: --passes sroa
target datalayout = "E-i64:64"

define i8 @first() {
  %u = alloca i32
  store i32 16909060, ptr %u
  %r = load i8, ptr %u
  ret i8 %r
}

define i32 @joined(i8 %a, i24 %b) {
  %u = alloca i32
  %rest = getelementptr i8, ptr %u, i64 1
  store i8 %a, ptr %u
  store i24 %b, ptr %rest, align 1
  %r = load i32, ptr %u
  ret i32 %r
}

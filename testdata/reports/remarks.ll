; `%kept` and `%table` stay in memory, one `step` is inlined and the other is not, and `%end` leaves the loop
; while the load of `@scale` does not.
; args: -O3 --remarks
; args: --passes ssa,licm --remarks=licm --json --function sum::all
; args: --passes ssa,dce --remarks=dce
; args: --function step
@scale = external global i32

declare void @observe(ptr)

define i32 @_ZN3sum4stepEi(i32 %x) {
  %unused = mul i32 %x, 3
  %y = add i32 %x, 1
  ret i32 %y
}

define i32 @_ZN3sum4stepEl(i64 %x) noinline {
  %y = trunc i64 %x to i32
  ret i32 %y
}

define i32 @_ZN3sum3allEPii(ptr %out, i32 %n) {
entry:
  %i = alloca i32
  %kept = alloca i32
  %table = alloca [100 x i32]
  store i32 0, ptr %i
  call void @observe(ptr %kept)
  br label %loop
loop:
  %old = load i32, ptr %i
  %end = mul i32 %n, 5
  %by = load i32, ptr @scale
  store i32 %by, ptr %out
  %cell = getelementptr i32, ptr %table, i32 %old
  store i32 %by, ptr %cell
  %new = call i32 @_ZN3sum4stepEi(i32 %old)
  store i32 %new, ptr %i
  %more = icmp slt i32 %new, %end
  br i1 %more, label %loop, label %exit
exit:
  %first = load i32, ptr %table
  %wide = sext i32 %first to i64
  %result = call i32 @_ZN3sum4stepEl(i64 %wide)
  ret i32 %result
}

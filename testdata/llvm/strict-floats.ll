; The two calls of @cbrt see different rounding modes, so both stay. So do the two sums.
; args: -O2
@format = constant [11 x i8] c"differ=%d\0A\00"

declare double @cbrt(double) nounwind willreturn memory(none)
declare i32 @fesetround(i32)
declare i32 @printf(ptr, ...)

define i32 @main() strictfp {
  call i32 @fesetround(i32 1024) strictfp
  %low = call double @cbrt(double 2.0) strictfp
  call i32 @fesetround(i32 2048) strictfp
  %high = call double @cbrt(double 2.0) strictfp
  %a = bitcast double %low to i64
  %b = bitcast double %high to i64
  %ne = icmp ne i64 %a, %b
  %differ = zext i1 %ne to i32
  call i32 (ptr, ...) @printf(ptr @format, i32 %differ) strictfp
  ret i32 0
}

define double @sums(double %x) strictfp {
  %a = fadd double %x, 1.000000e-01
  call i32 @fesetround(i32 2048) strictfp
  %b = fadd double %x, 1.000000e-01
  %c = fsub double %a, %b
  ret double %c
}

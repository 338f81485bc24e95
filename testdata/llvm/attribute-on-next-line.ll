; A line break is only space, so the call goes on.
declare i32 @g(i32)
define i32 @f(i32 %x) {
  %a = call i32 @g(i32 %x)
         willreturn memory(none)
  ret i32 %a
}

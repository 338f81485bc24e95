; An empty name takes the next number, so @f loads the second variable.
@"" = global i32 1
@"" = global i32 2
define i32 @f() {
  %v = load i32, ptr @1
  ret i32 %v
}
define i32 @""() {
  %r = call i32 @2()
  ret i32 %r
}

define i32 @f() {
  %x = ad i32 1, 2
  ret i32 %x
}

define i64 @f(i32 %x) {
  ret i64 %x
}

define void @f(i32 %x) {
  %x = add i32 1, 2
  ret void
}

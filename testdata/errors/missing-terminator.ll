define void @f() {
  %x = add i32 1, 2
next:
  ret void
}

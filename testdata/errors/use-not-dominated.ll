define i32 @f(i1 %p) {
  br i1 %p, label %a, label %b
a:
  %x = add i32 1, 2
  br label %b
b:
  ret i32 %x
}

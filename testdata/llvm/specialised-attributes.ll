; What a function comes to assume of its arguments makes some attributes false, on it and on its calls.
; args: --passes ipsccp
@g = global i32 0

define internal void @set(ptr noalias noundef initializes((0, 4)) %p, ptr noalias %q) unnamed_addr #0 align 16 {
  store i32 1, ptr %p
  store i32 2, ptr %q
  ret void
}

define internal i32 @ratio(i32 %n) speculatable nounwind willreturn memory(none) {
entry:
  %is.zero = icmp eq i32 %n, 0
  br i1 %is.zero, label %zero, label %divide
zero:
  ret i32 0
divide:
  %r = udiv i32 100, %n
  ret i32 %r
}

define i32 @main(ptr %q, i32 %n) {
  call void @set(ptr noalias @g, ptr %q) memory(argmem: write) nounwind
  %low = and i32 %n, 7
  %positive = add i32 %low, 1
  %r = call i32 @ratio(i32 %positive)
  ret i32 %r
}

attributes #0 = { nounwind alignstack=16 memory(read, argmem: write, inaccessiblemem: none) "key"="value" }

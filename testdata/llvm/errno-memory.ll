; That a function may write `errno` does not let it write the global that replaces its parameter.
; args: --passes ipsccp
@g = global i32 0

define internal void @set(ptr %p) memory(argmem: write, errnomem: write) {
  store i32 1, ptr %p
  ret void
}

define void @caller() {
  call void @set(ptr @g)
  ret void
}

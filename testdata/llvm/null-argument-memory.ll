; Once null replaces %p, @set writes memory that is no argument's, and must say so.
; args: --passes ipsccp
define internal void @set(ptr %p) noinline null_pointer_is_valid nounwind willreturn memory(argmem: write) {
  store i32 1, ptr %p
  ret void
}
define void @main() null_pointer_is_valid {
  call void @set(ptr null)
  ret void
}

; LLVM 14: `argmemonly` is false once @g replaces %p.
; args: --passes ipsccp
@g = global i32 0
define internal void @set(i32* %p) argmemonly writeonly {
  store i32 1, i32* %p
  ret void
}
define void @main() {
  call void @set(i32* @g) argmemonly
  ret void
}

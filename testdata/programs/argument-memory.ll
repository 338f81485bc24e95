; Once @g replaces %p, @set writes memory that is no argument's, and must say so.
; prints: 42
; args: --passes ipsccp
@g = global i32 0
@format = private constant [4 x i8] c"%d\0A\00"

declare i32 @printf(ptr, ...)

define internal void @set(ptr %p, i32 %v) noinline nounwind willreturn memory(argmem: write) {
  store i32 %v, ptr %p
  ret void
}

define i32 @main() {
  store i32 1, ptr @g
  call void @set(ptr @g, i32 42)
  %v = load i32, ptr @g
  call i32 (ptr, ...) @printf(ptr @format, i32 %v)
  ret i32 0
}

; A value that is wrapped as metadata need not be defined yet.
declare void @llvm.note(metadata)
define i32 @f(i32 %n) {
  call void @llvm.note(metadata i32 %later)
  %later = add i32 %n, 1
  ret i32 %later
}

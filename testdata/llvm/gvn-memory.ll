; Accesses look past writes that cannot touch them. `@kept` shows those that can, and a slot that a
; call may free.
; args: --passes gvn,dse,dce
target datalayout = "e-p:64:64-i64:64"

declare void @use(...)
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
declare void @llvm.stackrestore.p0(ptr)

define void @forwarded(ptr %p) {
  %first = alloca [32 x i8]
  %second = alloca [32 x i8]
  %q = getelementptr i8, ptr %p, i64 4
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 16, i1 false)
  store i32 9, ptr %q
  store i32 2, ptr %q
  %zero = load i32, ptr %p
  %two = load i32, ptr %q
  call void @llvm.memcpy.p0.p0.i64(ptr %first, ptr align 4 %p, i64 32, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %second, ptr align 16 %first, i64 32, i1 false)
  call void (...) @use(i32 %zero, i32 %two, ptr %second)
  ret void
}

define i32 @kept(ptr %p, ptr %other, ptr %stack, i64 %n) {
  %dynamic = alloca i8, i64 %n
  %copy = alloca [32 x i8]
  %overlapping = getelementptr i8, ptr %p, i64 2
  store i32 1, ptr %p
  store i32 2, ptr %overlapping
  %a = load i32, ptr %p
  store i32 3, ptr %other
  %b = load i32, ptr %p
  call void @llvm.memcpy.p0.p0.i64(ptr %copy, ptr %dynamic, i64 32, i1 false)
  call void @llvm.stackrestore.p0(ptr %stack)
  call void @llvm.memcpy.p0.p0.i64(ptr %other, ptr %copy, i64 32, i1 false)
  %sum = add i32 %a, %b
  ret i32 %sum
}

; Every slot here stays as it is.
; args: --passes sroa
target datalayout = "e-i64:64-ni:1"

declare void @use(ptr)
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)

define i32 @stays(i1 %c, i64 %i, ptr %p, ptr addrspace(1) %managed) {
  %passed = alloca [2 x i32]
  %indexed = alloca [2 x i32]
  %volatile = alloca [2 x i32]
  %overrun = alloca [2 x i32]
  %compared = alloca [2 x i32]
  %chosen.and.passed = alloca [2 x i32]
  %copied.by.variable = alloca [2 x i32]
  %not.integral = alloca i64
  %passed.4 = getelementptr i8, ptr %passed, i64 4
  call void @use(ptr %passed.4)
  %at = getelementptr i32, ptr %indexed, i64 %i
  store i32 1, ptr %at
  store volatile i32 1, ptr %volatile
  %overrun.6 = getelementptr i8, ptr %overrun, i64 6
  store i32 1, ptr %overrun.6
  %same = icmp eq ptr %compared, %p
  %either = select i1 %c, ptr %chosen.and.passed, ptr %p
  call void @use(ptr %either)
  call void @llvm.memcpy.p0.p0.i64(ptr %copied.by.variable, ptr %p, i64 %i, i1 false)
  store ptr addrspace(1) %managed, ptr %not.integral
  %r = load i32, ptr %not.integral
  ret i32 %r
}

; Copies and fills become loads and stores of the pieces, and shorter calls for what stays in memory.
; args: --passes sroa
target datalayout = "e-i64:64-i128:128-n8:16:32:64"

declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)

; The slot in the middle takes over the pieces of its neighbours.
define ptr @chain(ptr %p, double %d, ptr %out) {
  %a = alloca [16 x i8], align 8
  %b = alloca [16 x i8], align 8
  %c = alloca [16 x i8], align 8
  %a.8 = getelementptr i8, ptr %a, i64 8
  store ptr %p, ptr %a
  store double %d, ptr %a.8
  call void @llvm.memcpy.p0.p0.i64(ptr %b, ptr %a, i64 16, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %c, ptr %b, i64 16, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr align 16 %out, ptr %c, i64 16, i1 false)
  %r = load ptr, ptr %c
  ret ptr %r
}

; The shorter calls claim only what is true of their own addresses.
define i32 @mostly_copied(ptr %in, ptr %out) {
  %s = alloca [100 x i8], align 16
  call void @llvm.memcpy.p0.p0.i64(ptr align 16 %s, ptr align 8 dereferenceable(100) %in, i64 100, i1 false), !tbaa.struct !0
  %tag = load i32, ptr %s
  call void @llvm.memcpy.p0.p0.i64(ptr %out, ptr align 16 %s, i64 100, i1 false)
  ret i32 %tag
}

define i32 @rest_unread(ptr %in) {
  %s = alloca [100 x i8], align 16
  call void @llvm.memcpy.p0.p0.i64(ptr %s, ptr align 4 %in, i64 100, i1 false)
  %tag = load i32, ptr %s
  ret i32 %tag
}

define { ptr, float, i16 } @filled(i8 %byte) {
  %s = alloca { ptr, float, i16 }
  %s.8 = getelementptr i8, ptr %s, i64 8
  %s.12 = getelementptr i8, ptr %s, i64 12
  call void @llvm.memset.p0.i64(ptr %s, i8 0, i64 16, i1 false)
  call void @llvm.memset.p0.i64(ptr %s.8, i8 63, i64 4, i1 false)
  call void @llvm.memset.p0.i64(ptr %s.12, i8 %byte, i64 2, i1 false)
  %r = load { ptr, float, i16 }, ptr %s
  ret { ptr, float, i16 } %r
}

; It returns %b, which was read before %a took its place.
define i32 @moved_within(i32 %a, i32 %b) {
  %s = alloca [3 x i32]
  %s.4 = getelementptr i8, ptr %s, i64 4
  %s.8 = getelementptr i8, ptr %s, i64 8
  store i32 %a, ptr %s
  store i32 %b, ptr %s.4
  call void @llvm.memmove.p0.p0.i64(ptr %s.4, ptr %s, i64 8, i1 false)
  %r = load i32, ptr %s.8
  ret i32 %r
}

!0 = !{}

; LLVM 14: each new address has the type that its use needs.
; args: --passes sroa,dce
target datalayout = "e-i64:64"

%big = type { i16*, [100 x i8] }
declare void @llvm.memcpy.p0i8.p0i8.i64(i8*, i8*, i64, i1)

define i32* @f(i8* %in, i8* %out) {
  %s = alloca %big, align 8
  %bytes = bitcast %big* %s to i8*
  call void @llvm.memcpy.p0i8.p0i8.i64(i8* %bytes, i8* %in, i64 112, i1 false)
  %first = getelementptr %big, %big* %s, i32 0, i32 0
  %p = load i16*, i16** %first
  store i16 0, i16* %p
  %punned = bitcast %big* %s to i32**
  %r = load i32*, i32** %punned
  call void @llvm.memcpy.p0i8.p0i8.i64(i8* %out, i8* %bytes, i64 112, i1 false)
  ret i32* %r
}

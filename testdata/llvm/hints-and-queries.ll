; What is expected becomes weights, and each query gets its answer or else "not known".
; args: --passes lower-hints,fold-queries
target datalayout = "e-p:64:64-i64:64"

declare i64 @llvm.expect.i64(i64, i64)
declare void @llvm.assume(i1)
declare i1 @llvm.is.constant.i64(i64)
declare i64 @llvm.objectsize.i64.p0(ptr, i1, i1, i1)
declare void @use(...)

define void @f(i64 %x, ptr %unknown, i1 %sure) {
  %buffer = alloca [10 x i8]
  call void @llvm.assume(i1 %sure)
  %hinted = call i64 @llvm.expect.i64(i64 %x, i64 0)
  %test = icmp ne i64 %hinted, 0
  br i1 %test, label %rare, label %done
rare:
  %inside = getelementptr i8, ptr %buffer, i64 3
  %left = call i64 @llvm.objectsize.i64.p0(ptr %inside, i1 false, i1 true, i1 false)
  %most = call i64 @llvm.objectsize.i64.p0(ptr %unknown, i1 false, i1 true, i1 false)
  %least = call i64 @llvm.objectsize.i64.p0(ptr %unknown, i1 true, i1 true, i1 false)
  %yes = call i1 @llvm.is.constant.i64(i64 5)
  %no = call i1 @llvm.is.constant.i64(i64 %x)
  call void (...) @use(i64 %left, i64 %most, i64 %least, i1 %yes, i1 %no)
  br label %done
done:
  ret void
}

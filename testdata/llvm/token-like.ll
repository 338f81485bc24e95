; Rotating the loop would need a phi for %buffer, which its type forbids.
; args: --passes rotate-loops,licm
declare target("dx.RawBuffer", i32, 1, 0) @llvm.dx.resource.handlefrombinding(i32, i32, i32, i32, ptr) nounwind willreturn memory(none)
declare ptr @llvm.dx.resource.getpointer(target("dx.RawBuffer", i32, 1, 0), i32) nounwind willreturn memory(none)

define void @f(i32 %n, i32 %k) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %buffer = call target("dx.RawBuffer", i32, 1, 0) @llvm.dx.resource.handlefrombinding(i32 0, i32 0, i32 9, i32 %i, ptr null)
  %more = icmp slt i32 %i, %n
  br i1 %more, label %body, label %exit
body:
  %square = mul i32 %k, %k
  %p = call ptr @llvm.dx.resource.getpointer(target("dx.RawBuffer", i32, 1, 0) %buffer, i32 0)
  store i32 %square, ptr %p
  %next = add i32 %i, 1
  br label %head
exit:
  ret void
}

; Only the slots whose addresses go nowhere are promoted; `%inner` becomes so once `%holder` has.
; args: -passes=mem2reg -S
; args: --dump-phis
; args: -O1 --out-of-ssa
declare void @escape(ptr)
declare void @llvm.lifetime.start.p0(ptr)

define i32 @f(i1 %p) {
entry:
  %x = alloca i32, align 4
  %x.1 = alloca i32, align 4
  %volatile = alloca i32, align 4
  %punned = alloca i32, align 4
  %inner = alloca i32, align 4
  %holder = alloca ptr, align 8
  call void @llvm.lifetime.start.p0(ptr %x)
  call void @escape(ptr %x.1)
  store volatile i32 1, ptr %volatile, align 4
  store float 1.0, ptr %punned, align 4
  store ptr %inner, ptr %holder, align 8
  %address = load ptr, ptr %holder, align 8
  store atomic i32 7, ptr %address seq_cst, align 4
  br i1 %p, label %then, label %x.2

then:
  %seven = load i32, ptr %inner, align 4
  %sum = load i32, ptr %x.1, align 4
  %both = add nsw i32 %seven, %sum
  store i32 %both, ptr %x, align 4
  br label %x.2

x.2:
  %result = load i32, ptr %x, align 4
  ret i32 %result
}

; Identities that look into orders, checked arithmetic, addresses and pairs.
; args: --passes gvn,sccp,dce
target datalayout = "e-p:64:64-i64:64"

declare void @use(...)
declare i8 @llvm.ucmp.i8.i32(i32, i32) nounwind willreturn memory(none)
declare { i8, i1 } @llvm.smul.with.overflow.i8(i8, i8) nounwind willreturn memory(none)

define void @f(i32 %a, i32 %b, ptr %p, ptr nonnull %q, { ptr, i32 } %pair, i1 %c) {
  %slot = alloca i64, align 8
  %order = call i8 @llvm.ucmp.i8.i32(i32 %a, i32 %b)
  %less = icmp eq i8 %order, -1
  %product = call { i8, i1 } @llvm.smul.with.overflow.i8(i8 64, i8 2)
  %wrapped = extractvalue { i8, i1 } %product, 0
  %overflows = extractvalue { i8, i1 } %product, 1
  %p.address = ptrtoint ptr %p to i64
  %p.null = icmp eq i64 %p.address, 0
  %q.address = ptrtoint ptr %q to i64
  %q.null = icmp eq i64 %q.address, 0
  %low.half = ptrtoint ptr %p to i32
  %may.differ = icmp eq i32 %low.half, 0
  %slot.address = ptrtoint ptr %slot to i64
  %aligned = and i64 %slot.address, 7
  %first = extractvalue { ptr, i32 } %pair, 0
  %second = extractvalue { ptr, i32 } %pair, 1
  %half = insertvalue { ptr, i32 } poison, ptr %first, 0
  %whole = insertvalue { ptr, i32 } %half, i32 %second, 1
  %tag = select i1 %c, i64 4, i64 2
  %is.four = icmp eq i64 %tag, 4
  call void (...) @use(i1 %less, i8 %wrapped, i1 %overflows, i1 %p.null, i1 %q.null, i1 %may.differ, i64 %aligned, { ptr, i32 } %whole, i1 %is.four)
  ret void
}

; None of these calls can be inlined, though each callee is tiny.
; args: --passes inline --stats --disable-output
target triple = "x86_64-unknown-linux-gnu"

@label = global ptr blockaddress(@labelled, %target)

declare void @use(ptr)
declare i32 @setjmp(ptr) returns_twice
declare ptr @llvm.returnaddress(i32)
declare void @llvm.va_start.p0(ptr)
declare i32 @ours(...)
declare i32 @theirs(...)

define void @asks() noinline {
  ret void
}
define weak void @replaceable() {
  ret void
}
define void @variadic(...) {
  %list = alloca [24 x i8]
  call void @llvm.va_start.p0(ptr %list)
  ret void
}
define void @dynamic(i32 %n) {
  %slot = alloca i8, i32 %n
  call void @use(ptr %slot)
  ret void
}
define void @twice(ptr %buffer) {
  call i32 @setjmp(ptr %buffer)
  ret void
}
define void @labelled() {
  br label %target
target:
  ret void
}
define ptr @framed() {
  %address = call ptr @llvm.returnaddress(i32 0)
  ret ptr %address
}
define void @must_tail(ptr %p) {
  musttail call void @use(ptr %p)
  ret void
}
define void @featured() "target-features"="+avx2" {
  ret void
}
define void @sanitized() sanitize_address {
  ret void
}
define void @foreign() personality ptr @theirs {
  invoke void @use(ptr null) to label %done unwind label %cleanup
done:
  ret void
cleanup:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}
define void @empty() {
  ret void
}

define void @caller(ptr %p, i32 %n) personality ptr @ours {
  call void @asks()
  call void @replaceable()
  call void (...) @variadic()
  call void @dynamic(i32 %n)
  call void @twice(ptr %p)
  call void @labelled()
  call ptr @framed()
  call void @must_tail(ptr %p)
  call void @featured()
  call void @sanitized()
  call void @foreign()
  call void @empty() [ "deopt"() ]
  call void @empty(i32 1)
  call void @empty() noinline
  ret void
}

; A call through a constant table, and one through an argument, become direct and are inlined. The
; constant that is passed by `invoke` reaches `@kept`.
; args: -O3
target datalayout = "e-p:64:64-i64:64"

@table = internal constant [2 x ptr] [ptr @double, ptr @next]

declare void @use(i32)
declare i32 @personality(...)

define internal i32 @double(i32 %x) {
  %y = shl i32 %x, 1
  ret i32 %y
}

define internal i32 @next(i32 %x) {
  %y = add i32 %x, 1
  ret i32 %y
}

define internal i32 @apply(ptr %f, i32 %x) {
  %y = call i32 %f(i32 %x)
  ret i32 %y
}

define internal void @kept(i32 %x) noinline {
  call void @use(i32 %x)
  ret void
}

define i32 @f(i32 %x) personality ptr @personality {
  %entry = getelementptr ptr, ptr @table, i64 1
  %second = load ptr, ptr %entry
  %a = call i32 %second(i32 %x)
  %b = call i32 @apply(ptr @double, i32 %a)
  invoke void @kept(i32 7) to label %done unwind label %caught
done:
  ret i32 %b
caught:
  %exception = landingpad { ptr, i32 } catch ptr null
  ret i32 0
}

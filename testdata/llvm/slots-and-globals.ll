; A stack slot is not inside a global. The first two calls get a literal, and the rest do not.
; args: --passes gvn
@a = global [4 x i32] zeroinitializer
@elsewhere = external global i32

declare void @use(i1)

define void @f(i64 %i) {
  %slot = alloca i32
  %same = icmp eq ptr %slot, @a
  call void @use(i1 %same)
  %differs = icmp ne ptr getelementptr (i32, ptr @a, i64 3), %slot
  call void @use(i1 %differs)
  %past_the_end = icmp eq ptr %slot, getelementptr (i32, ptr @a, i64 4)
  call void @use(i1 %past_the_end)
  %unknown_size = icmp eq ptr %slot, @elsewhere
  call void @use(i1 %unknown_size)
  %anywhere = getelementptr i32, ptr %slot, i64 %i
  %wraps = icmp eq ptr %anywhere, @a
  call void @use(i1 %wraps)
  %below = icmp ult ptr %slot, @a
  call void @use(i1 %below)
  ret void
}

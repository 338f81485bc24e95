; Which comparisons of addresses are certain. Each call in @folds gets a literal; none in @stays does.
; args: --passes sccp,dce
target datalayout = "e-i64:64"

@a = global [4 x i32] zeroinitializer
@b = internal global i32 0
@elsewhere = external global i32
@weak = weak global i32 0
@maybe = extern_weak global i32
@empty = global [0 x i32] zeroinitializer
@text = private unnamed_addr constant i32 0
@other = private constant i32 0
@twin = alias i32, ptr @b

declare void @use(i1)

define void @folds(i64 %i, i1 %c) {
entry:
  %slot = alloca [4 x i32]
  %second = alloca i32
  %is_null = icmp eq ptr %slot, null
  call void @use(i1 %is_null)
  %element = getelementptr inbounds [4 x i32], ptr %slot, i64 0, i64 %i
  %either = select i1 %c, ptr %element, ptr %second
  %exists = icmp ne ptr null, %either
  call void @use(i1 %exists)
  %same = icmp eq ptr @a, @b
  call void @use(i1 %same)
  %inside = icmp ne ptr getelementptr (i32, ptr getelementptr (i32, ptr @a, i64 1), i64 2), @b
  call void @use(i1 %inside)
  %apart = icmp eq ptr getelementptr (i32, ptr @a, i64 1), @a
  call void @use(i1 %apart)
  %again = icmp eq ptr getelementptr (i32, ptr @a, i64 1), getelementptr (i8, ptr @a, i64 4)
  call void @use(i1 %again)
  ret void
}

define void @stays(i64 %i, i1 %c) {
entry:
  %slot = alloca i32
  %anywhere = getelementptr i32, ptr %slot, i64 %i
  %wraps = icmp eq ptr %anywhere, null
  call void @use(i1 %wraps)
  %or_undef = select i1 %c, ptr %slot, ptr undef
  %unknown = icmp eq ptr %or_undef, null
  call void @use(i1 %unknown)
  %past_the_end = icmp eq ptr getelementptr (i32, ptr @a, i64 4), @b
  call void @use(i1 %past_the_end)
  %unseen = icmp eq ptr @elsewhere, @a
  call void @use(i1 %unseen)
  %replaced = icmp eq ptr @weak, @a
  call void @use(i1 %replaced)
  %absent = icmp eq ptr @maybe, null
  call void @use(i1 %absent)
  %no_size = icmp eq ptr @empty, @b
  call void @use(i1 %no_size)
  %merged = icmp eq ptr @text, @other
  call void @use(i1 %merged)
  %aliased = icmp eq ptr @twin, @b
  call void @use(i1 %aliased)
  ret void
}

define i1 @in_a_kernel() null_pointer_is_valid {
  %slot = alloca i32
  %is_null = icmp eq ptr %slot, null
  ret i1 %is_null
}

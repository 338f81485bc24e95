; Nothing here may be merged or folded.
; args: --passes ipsccp,hoist
target triple = "i686-unknown-linux-gnu"

@a = global i8 0
@b = global i8 0
@table = constant [3 x ptr] [ptr @a, ptr @a, ptr @b]

define ptr @pointers_of_unknown_size() {
  %p = getelementptr i8, ptr @table, i32 8
  %v = load ptr, ptr %p
  ret ptr %v
}

define i1 @one_operand_may_be_poison(i32 %x, i1 %c) {
  %a = add nsw i32 %x, 1
  %b = add i32 %x, 1
  br i1 %c, label %left, label %right
left:
  %p = icmp sgt i32 %a, %x
  ret i1 %p
right:
  %q = icmp sgt i32 %b, %x
  ret i1 %q
}

define internal i32 @three() {
  ret i32 3
}

define i32 @tail() {
  %r = musttail call i32 @three()
  %same = bitcast i32 %r to i32
  ret i32 %same
}

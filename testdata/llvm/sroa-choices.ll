; An access through a chosen address goes to whichever place was chosen.
; args: --passes sroa,dce
target datalayout = "e-i64:64-i128:128-n8:16:32:64"

define i32 @selected(i1 %c, i32 %x, i32 %y) {
  %a = alloca i32
  %b = alloca i32
  store i32 %x, ptr %a
  store i32 %y, ptr %b
  %p = select i1 %c, ptr %a, ptr %b
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @stored(i1 %c) {
entry:
  %a = alloca [2 x i32]
  %b = alloca [2 x i32]
  store [2 x i32] zeroinitializer, ptr %a
  store [2 x i32] zeroinitializer, ptr %b
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %p = phi ptr [ %a, %then ], [ %b, %entry ]
  %second = getelementptr i32, ptr %p, i64 1
  store i32 5, ptr %second
  %a.4 = getelementptr i8, ptr %a, i64 4
  %r = load i32, ptr %a.4
  ret i32 %r
}

; %other may not be valid where it is not chosen, so it is loaded only behind a branch.
define i32 @slot_or_other(i1 %c, ptr %other) {
  %a = alloca i32
  store i32 1, ptr %a
  %p = select i1 %c, ptr %a, ptr %other
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @swapped(i32 %n) {
entry:
  %a = alloca i32
  %b = alloca i32
  store i32 1, ptr %a
  store i32 2, ptr %b
  br label %top
top:
  %p = phi ptr [ %a, %entry ], [ %q, %top ]
  %q = phi ptr [ %b, %entry ], [ %p, %top ]
  %r = load i32, ptr %p
  %again = icmp slt i32 %r, %n
  br i1 %again, label %top, label %exit
exit:
  ret i32 %r
}

define i32 @chosen_index(i1 %c, i32 %x, i32 %y) {
  %a = alloca [2 x i32]
  %a.4 = getelementptr i8, ptr %a, i64 4
  store i32 %x, ptr %a
  store i32 %y, ptr %a.4
  %index = select i1 %c, i32 0, i32 1
  %wide = sext i32 %index to i64
  %p = getelementptr [2 x i32], ptr %a, i64 0, i64 %wide
  %r = load i32, ptr %p
  ret i32 %r
}

; A branch for the store would take the call out of the entry, so %a stays.
declare void @llvm.localescape(...)
define void @before_entry_code(i1 %c, ptr %other) {
  %a = alloca i32
  %escaped = alloca i32
  %p = select i1 %c, ptr %a, ptr %other
  store i32 1, ptr %p
  call void (...) @llvm.localescape(ptr %escaped)
  ret void
}

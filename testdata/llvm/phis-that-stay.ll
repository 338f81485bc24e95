; The first phi becomes a stack slot. The second has no room for one, and gets a note.
; args: --out-of-ssa
declare target("spirv.Event") @make()
declare void @take(target("spirv.Event"))
define void @handle(i1 %c) {
entry:
  %a = call target("spirv.Event") @make()
  br i1 %c, label %again, label %join
again:
  %b = call target("spirv.Event") @make()
  br label %join
join:
  %e = phi target("spirv.Event") [ %a, %entry ], [ %b, %again ]
  call void @take(target("spirv.Event") %e)
  ret void
}

declare i32 @__CxxFrameHandler3(...)
declare void @step(i32)
define void @guarded() personality ptr @__CxxFrameHandler3 {
entry:
  invoke void @step(i32 0) to label %second unwind label %which
second:
  invoke void @step(i32 0) to label %done unwind label %which
which:
  %at = phi i32 [ 1, %entry ], [ 2, %second ]
  %cs = catchswitch within none [label %caught] unwind to caller
caught:
  %pad = catchpad within %cs [ptr null, i32 64, ptr null]
  call void @step(i32 %at) [ "funclet"(token %pad) ]
  catchret from %pad to label %done
done:
  ret void
}

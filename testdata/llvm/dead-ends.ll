; The branch to `unreachable` and the cleanup that does nothing go. The one that resumes another
; exception stays.
; args: --passes merge-blocks
declare void @may_throw()
declare i32 @personality(...)

define void @f(i1 %c, { ptr, i32 } %other) personality ptr @personality {
  br i1 %c, label %never, label %first
never:
  unreachable
first:
  invoke void @may_throw() to label %second unwind label %idle
second:
  invoke void @may_throw() to label %done unwind label %swaps
done:
  ret void
idle:
  %exception = landingpad { ptr, i32 } cleanup
  br label %resume
swaps:
  %ignored = landingpad { ptr, i32 } cleanup
  br label %resume
resume:
  %resumed = phi { ptr, i32 } [ %exception, %idle ], [ %other, %swaps ]
  resume { ptr, i32 } %resumed
}

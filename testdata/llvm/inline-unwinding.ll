; Inlined through an `invoke`: a call gets the unwind edge, the inner pad gets the outer one's clause,
; and `resume` joins the outer handler. `@plain` takes on the personality that its callee needs.
; args: --passes inline,global-dce
@type = external constant ptr

declare void @may_throw(i32)
declare void @release() nounwind
declare i32 @personality(...)

define internal void @guarded() alwaysinline personality ptr @personality {
  call void @may_throw(i32 1)
  invoke void @may_throw(i32 2) to label %done unwind label %cleanup
done:
  ret void
cleanup:
  %exception = landingpad { ptr, i32 } cleanup
  call void @release()
  resume { ptr, i32 } %exception
}

define i32 @catching() personality ptr @personality {
entry:
  invoke void @may_throw(i32 0) to label %second unwind label %caught
second:
  invoke void @guarded() to label %fine unwind label %caught
fine:
  ret i32 0
caught:
  %where = phi i32 [ 1, %entry ], [ 2, %second ]
  %exception = landingpad { ptr, i32 } catch ptr @type
  ret i32 %where
}

define void @plain() {
  call void @guarded()
  ret void
}

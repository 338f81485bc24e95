; The callee's slot and its copy of a `byval` argument go to the entry, with lifetime markers. Its
; `tail` call may now reach a slot, and its scoped `noalias` held for one call only.
; args: --passes inline,global-dce
target datalayout = "e-p:64:64-i64:64"
%pair = type { i64, i64 }

declare void @use(ptr)

define internal void @callee(ptr byval(%pair) align 8 %copy, ptr %other) {
  %local = alloca i32, align 4
  store i64 1, ptr %copy, align 8, !noalias !0
  call void @use(ptr %local)
  tail call void @use(ptr %other)
  ret void
}

define void @caller(ptr %original, i1 %again) {
entry:
  %own = alloca i32, align 4
  br label %loop
loop:
  call void @callee(ptr byval(%pair) align 8 %original, ptr %own)
  br i1 %again, label %loop, label %done
done:
  ret void
}

!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}

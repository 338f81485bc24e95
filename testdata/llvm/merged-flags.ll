; A merged instruction keeps only the flags and metadata that both had.
; args: --passes gvn
declare void @use(...)

define void @f(i32 %a, ptr %p, float %x) {
  %sum = add nuw nsw i32 %a, 1
  %same.sum = add nsw i32 1, %a
  %field = getelementptr inbounds nuw i32, ptr %p, i64 1
  %same.field = getelementptr nusw i32, ptr %p, i64 1
  %other.field = getelementptr inbounds i64, ptr %p, i64 1
  %square = fmul fast float %x, %x
  %same.square = fmul nnan arcp float %x, %x
  %loaded = load i32, ptr %p, align 4, !range !0, !noundef !1
  %reloaded = load i32, ptr %p, align 4, !noundef !1
  %volatile = load volatile i32, ptr %p, align 4
  %after = load i32, ptr %p, align 4
  call void (...) @use(i32 %same.sum, ptr %same.field, ptr %other.field, float %same.square, i32 %reloaded, i32 %after)
  ret void
}

!0 = !{i32 0, i32 9}
!1 = !{}

; A call is marked `tail` unless its callee might reach a slot, or it asks not to be. The linker may
; give `@weak` another body, so its call to itself is no loop.
; args: --passes tail-calls
declare void @use(ptr)

define void @marked(ptr %p) {
  call void @use(ptr %p)
  ret void
}

define void @has_slot() {
  %slot = alloca i32
  call void @has_slot()
  ret void
}

define void @asks(ptr %p) {
  notail call void @use(ptr %p)
  ret void
}

define weak void @weak() {
  call void @weak()
  ret void
}

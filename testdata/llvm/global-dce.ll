; Whatever is called `dead` goes, even in a cycle. A comdat stays or goes as a whole, and a body that
; must be inlined but is still called becomes this module's own.
; args: --passes global-dce --stats
$live.group = comdat any
$dead.group = comdat any

@llvm.used = appending global [1 x ptr] [ptr @used], section "llvm.metadata"
@dead.table = internal constant [1 x ptr] [ptr @dead.cycle]
@member = linkonce_odr global i32 0, comdat($live.group)
@dead.member = linkonce_odr global i32 0, comdat($dead.group)
@dead.but.described = internal global i32 0

declare void @dead.declaration()

define internal void @used() {
  ret void
}

; The comment goes with it.
define internal ptr @dead.cycle() {
  call void @dead.declaration()
  ret ptr @dead.table
}

define linkonce_odr void @called() comdat($live.group) {
  ret void
}

define linkonce_odr void @dead.function() comdat($dead.group) {
  ret void
}

define available_externally void @dead.copy() {
  ret void
}

define available_externally void @forced() alwaysinline {
  ret void
}

define weak_odr void @exported() {
  call void @called()
  call void @forced()
  ret void
}

!named = !{!0}
!0 = !DITemplateValueParameter(name: "p", value: ptr @dead.but.described)

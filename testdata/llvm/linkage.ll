; Only @private has all its callers in sight, and only @weak may not be the body that runs.
; args: --passes ipsccp
@pointer = global ptr @stored

define internal i32 @private(i32 %x) {
  ret i32 %x
}
define internal i32 @stored(i32 %x) {
  ret i32 %x
}
define internal i32 @miscalled(i32 %x) {
  ret i32 %x
}
define i32 @exported(i32 %x) {
  %y = and i32 %x, 0
  ret i32 %y
}
define weak i32 @weak() {
  ret i32 1
}
define internal i32 @tail(i32 %x) {
  %r = musttail call i32 @private(i32 1)
  ret i32 %r
}

declare void @use(...)

define void @caller() {
  %a = call i32 @private(i32 1)
  %b = call i32 @stored(i32 2)
  %c = call i32 @miscalled(i32 3)
  %d = call i32 @miscalled(i64 4)
  %e = call i32 @exported(i32 5)
  %f = call i32 @weak()
  %g = call i32 @tail(i32 6)
  call void (...) @use(i32 %a, i32 %b, i32 %c, i32 %d, i32 %e, i32 %f, i32 %g)
  ret void
}

declare void @helper()
define void @f() {
  call void @helpr()
  ret void
}

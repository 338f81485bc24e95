; Inside an attribute group, an alignment is spelled with `=`.
define void @f() #0 {
  ret void
}
attributes #0 = { nounwind align=16 }

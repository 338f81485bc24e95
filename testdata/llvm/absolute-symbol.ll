; The linker may make an absolute symbol zero, but no other that is not weak.
; args: --passes sccp
@absolute = external global i8, !absolute_symbol !0
@ordinary = external global i8

define i1 @is_absolute_null() {
  %r = icmp eq ptr @absolute, null
  ret i1 %r
}

define i1 @is_ordinary_null() {
  %r = icmp eq ptr @ordinary, null
  ret i1 %r
}

!0 = !{i64 0, i64 256}

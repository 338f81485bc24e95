; With no layout given, the padding after the first field is a guess. A slot is split only if that cannot matter.
; args: --passes sroa
define i64 @by_field(i64 %n) {
  %s = alloca { i32, i64 }
  %field = getelementptr { i32, i64 }, ptr %s, i32 0, i32 1
  store i64 %n, ptr %field
  %r = load i64, ptr %field
  ret i64 %r
}

define i64 @by_offset(i64 %n) {
  %s = alloca { i32, i64 }
  %field = getelementptr { i32, i64 }, ptr %s, i32 0, i32 1
  %s.8 = getelementptr i8, ptr %s, i64 8
  store i64 %n, ptr %field
  %r = load i64, ptr %s.8
  ret i64 %r
}

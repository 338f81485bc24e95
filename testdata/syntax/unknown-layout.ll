; One entry of the layout is beyond us, so no offset is certain, and the load stays.
target datalayout = "e-i64:64-p:64:64-q:1"
@table = constant { ptr, i64, i64 } { ptr null, i64 1, i64 2 }
define i64 @f() {
  %v = load i64, ptr getelementptr (i8, ptr @table, i64 16)
  ret i64 %v
}

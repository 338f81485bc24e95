; The entry `pe200` is about address space 200. A `ptr` has 8 bytes, so @f returns 2.
target datalayout = "e-pe200:128:128:128:64-i64:64"

@table = constant { ptr, i64, i64 } { ptr null, i64 1, i64 2 }

define i64 @f() {
  %v = load i64, ptr getelementptr (i8, ptr @table, i64 16)
  ret i64 %v
}

; An address whose base is known only after its index has been looked at must still follow the index.
; args: --passes ipsccp
@table = internal constant [2 x i32] [i32 10, i32 20]

define internal ptr @base() {
  ret ptr @table
}

define internal i32 @get(i64 %index) {
  %base = call ptr @base()
  %address = getelementptr i32, ptr %base, i64 %index
  %element = load i32, ptr %address
  ret i32 %element
}

define i32 @main() {
  %first = call i32 @get(i64 0)
  %is_ten = icmp eq i32 %first, 10
  br i1 %is_ten, label %again, label %out
out:
  ret i32 0
again:
  %second = call i32 @get(i64 1)
  ret i32 %second
}

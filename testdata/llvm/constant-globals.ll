; Loads from constants fold, through padding and pointers; those that may change do not.
; args: -O1
target datalayout = "e-p:64:64-i64:64"
%row = type { i8, i64, ptr }

@name = private constant [3 x i8] c"hi\00"
@rows = constant [2 x %row] [%row zeroinitializer, %row { i8 1, i64 -5, ptr @name }]
@variable = global i32 1
@replaceable = weak constant i32 2
@absent = extern_weak global i32

declare void @use(...)

define void @f() {
  %field = getelementptr [2 x %row], ptr @rows, i64 0, i64 1, i32 2
  %text = load ptr, ptr %field
  %second = getelementptr i8, ptr %text, i64 1
  %letter = load i8, ptr %second
  %number = load i64, ptr getelementptr (i8, ptr @rows, i64 32)
  %zero = load i32, ptr @rows
  %straddles = load i16, ptr @name
  %a = load i32, ptr @variable
  %b = load i32, ptr @replaceable
  %exists = icmp ne ptr @variable, null
  %may.exist = icmp ne ptr @absent, null
  call void (...) @use(i8 %letter, i64 %number, i32 %zero, i16 %straddles, i32 %a, i32 %b, i1 %exists, i1 %may.exist)
  ret void
}

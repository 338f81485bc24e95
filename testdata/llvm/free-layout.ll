; Line ends mean nothing, numbers may be implied, and braces may hide in comments and strings.
; args: --passes none
; args: -O1
@text = constant [4 x i8] c"}{;\00" @"quoted name" = global i32 0 declare i32 @get(ptr) nounwind
define
  i32 @"\66"(i32, i8 %"a b") /* } */ { add i32 %0, ; a }
    1
  call i32 @get(ptr @text) nounwind %5 = load i32, ptr @"quoted name"
    ,align 4,!annotation!0
  switch i8 %"a b", label %"7" [ i8 255, label %-x  i8 1, label %-x ]
"7": ret i32 %3
-x: %v = phi i32 [%2, %1], [%2, %1]
  ret i32 %v }
!0 = !{!"}"}

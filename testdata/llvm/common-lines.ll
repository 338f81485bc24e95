; Lines in clang's exact layout, which the reader takes a short cut through.
; args: --passes none
define i64 @f(ptr %0, i16 %1, i1 %2) {
  %4 = load ptr, ptr %0, align 8
  %5 = load i8, ptr %4, align 1
  %6 = load i32, ptr %4
  store i16 %1, ptr %4, align 1024
  store i8 %5, ptr %0, align 1, !nontemporal !0
  store i32 %6, ptr %0
  , align 4
  br i1 %2, label %7, label %1234567

7:                                                ; preds = %3
  %8 = getelementptr [100 x i64], ptr %0, i32 0, i64 99
  %9 = getelementptr [100 x i64], ptr %8, i64 0, i32 99
  store ptr %9, ptr %8, align 8
  br label %1234567

1234567:                                          ; preds = %7, %3
  %1234568 = load i64, ptr %4, align 8
  %12345678 = load i64, ptr %0, align 8
  store i64 %1234568, ptr %0, align 8
  ret i64 %12345678
}

; The short cut looks ahead by a fixed amount, and so is not taken close to the end of a file.
; This comment keeps the end away.
!0 = !{}

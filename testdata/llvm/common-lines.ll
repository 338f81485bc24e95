; Lines in clang's exact layout, which the reader takes a short cut through, and some nearly so.
; args: --passes none
%struct.S = type { i32, [4 x i64] }
%"struct.quoted" = type { i32 }

@g = global i32 0
@"q" = global i32 0

declare i32 @printf(ptr, ...)
declare signext i8 @pure(i16, double) #0
declare i32 @setjmp(ptr) #1
declare void @llvm.lifetime.start.p0(ptr)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)

define i64 @f(ptr %0, i16 %1, i1 %2) {
  %4 = load ptr, ptr %0, align 8
  %5 = load i8, ptr %4, align 1, !tbaa !3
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

define void @everything(ptr %0, double %1) {
  %3 = alloca i32, align 4
  %4 = alloca [2 x %struct.S], align 16
  %5 = alloca float, align 4
  call void @llvm.lifetime.start.p0(ptr %3)
  call void @llvm.memset.p0.i64(ptr align 16 %4, i8 0, i64 80, i1 false)
  store i32 -7, ptr %3, align 4
  store ptr null, ptr %0, align 8
  store ptr @g, ptr @q, align 8
  br label %6

6:                                                ; preds = %19, %2
  %7 = getelementptr inbounds nuw %struct.S, ptr %0, i32 0, i32 1
  %8 = getelementptr inbounds [2 x %struct.S], ptr %4, i64 0, i64 1
  %9 = getelementptr inbounds %struct.quoted, ptr %8, i64 1
  %10 = load i32, ptr @g, align 4
  %11 = add nuw nsw i32 %10, 1000
  %12 = trunc i32 %11 to i16
  %13 = call signext i8 @pure(i16 noundef zeroext %12, double noundef %1)
  %14 = sext i8 %13 to i64
  %15 = icmp slt i64 %14, 64
  br i1 %15, label %16, label %22

16:                                               ; preds = %6
  %17 = call i32 (ptr, ...) @printf(ptr noundef %7, i64 noundef %14) #0
  %18 = call i32 @setjmp(ptr %9)
  switch i32 %18, label %19 [
    i32 0, label %22
    i32 -7, label %19
  ]

19:                                               ; preds = %16
  %20 = ptrtoint ptr %7 to i64
  %21 = sdiv exact i64 %20, 8
  call void %0(i64 %21)
  br i1 true, label %6, label %23, !llvm.loop !2

22:                                               ; preds = %6
  unreachable

23:                                               ; preds = %19
  ret void
}

; The short cut looks ahead by a fixed amount, and so is not taken close to the end of a file.
; This comment, the attributes and the metadata after it are together long enough to keep the end
; away from the last function.
attributes #0 = { nounwind willreturn memory(none) }
attributes #1 = { returns_twice }
!0 = !{i32 1}
!2 = distinct !{!2}
!3 = !{!4, !4, i64 0}
!4 = !{!"byte", !5, i64 0}
!5 = !{!"root"}

; Blocks are renumbered in the table too, and one that only the table names is kept.
; args: -O2
@table = constant [3 x ptr] [ptr blockaddress(@run, %5), ptr blockaddress(@run, %7), ptr blockaddress(@run, %8)]
@decoy = constant [22 x i8] c"blockaddress(@run, %5)"

define i32 @run(ptr %0, i32 %1) {
  %3 = alloca i32
  store i32 %1, ptr %3
  %4 = load i32, ptr %3
  indirectbr ptr %0, [label %5, label %7]
5:
  %6 = load i32, ptr %3
  ret i32 %6
7:
  br label %5
8:
  ret i32 0
}

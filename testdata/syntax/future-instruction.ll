; An instruction from some later LLVM passes through, with its operands kept alive and filled in.
; args: -O2
define i32 @f(i32 %0) {
  %2 = add i32 20, 22
  %3 = mul i32 %0, %0
  %4 = teleport eagerly i32 %2, i32 %3
  ret i32 %0
}

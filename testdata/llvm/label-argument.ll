; LLVM 14
; A block that assembly is given must keep its name and its code.
; args: -O2 --out-of-ssa
define i32 @jumps() {
entry:
  call void asm sideeffect "# $0", "X"(label %target)
  br label %middle
middle:
  ret i32 0
target:
  ret i32 1
}

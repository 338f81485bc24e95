define void @jumps() {
  call void asm sideeffect "# $0", "X"(label %1)
  br label %1
1:
  ret void
}

; LLVM 14
; Spacing changes no meaning: the division may trap and stays behind its branch, and the assembly
; runs twice.
; args: -O2
@g = extern_weak global i32

define i32addrspace(1)* @step(i32addrspace(1)* %p) {
  %q = getelementptr i32, i32addrspace(1)* %p, i64-1
  ret i32addrspace(1)* %q
}

declare void @use(i32)

define void @literal() {
  %x = add i32 2, 3
  call void @use(i32%x)
  ret void
}

define double @negative() {
  ret double-2.5
}

define i64 @guarded(i1 %c, i64 %n) {
entry:
  br i1 %c, label %divide, label %join
divide:
  %sum = add i64 %n, udiv(i64 1, i64 ptrtoint(i32* @g to i64))
  br label %join
join:
  %r = phi i64 [ 0, %entry ], [ %sum, %divide ]
  ret i64 %r
}

define i32 @twice() {
  %a = call i32 asm  sideeffect "", "=r"() nounwind readnone willreturn
  %b = call i32 asm  sideeffect "", "=r"() nounwind readnone willreturn
  %r = sub i32 %a, %b
  ret i32 %r
}

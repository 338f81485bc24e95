; LLVM 14. A call reads what it copies, a constant may trap, and a phi needs a type.
; args: -O2
@weak = extern_weak global i32

declare i32 @first(i32* byval(i32)) readnone nounwind willreturn

define i32 @copies(i32* %p) {
  %before = call i32 @first(i32* byval(i32) %p)
  store i32 1, i32* %p
  %after = call i32 @first(i32* byval(i32) %p)
  %sum = add i32 %before, %after
  ret i32 %sum
}

define i32 @guarded(i1 %c, i32 %x) {
entry:
  br i1 %c, label %then, label %join
then:
  %d = add i32 %x, sdiv (i32 7, i32 ptrtoint (i32* @weak to i32))
  br label %join
join:
  %r = phi i32 [ %d, %then ], [ 0, %entry ]
  ret i32 %r
}

define void @callee({ void (i32)* }* %p, i1 %c, i32 %m) {
entry:
  br label %head
head:
  %s = load { void (i32)* }, { void (i32)* }* %p
  %f = extractvalue { void (i32)* } %s, 0
  br i1 %c, label %body, label %exit
body:
  %k = mul i32 %m, %m
  call void %f(i32 %k)
  br label %head
exit:
  ret void
}

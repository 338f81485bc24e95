; %s stays in memory: a branch at the store would move `convergence.loop` out of the header.
; args: --passes sroa
declare token @llvm.experimental.convergence.entry()
declare token @llvm.experimental.convergence.loop()
declare void @cv() convergent
define i32 @f(i1 %c, ptr %q, i1 %d) convergent {
entry:
  %s = alloca i32
  %t = call token @llvm.experimental.convergence.entry()
  store i32 0, ptr %s
  %p = select i1 %c, ptr %s, ptr %q
  br label %h
h:
  store i32 1, ptr %p
  %l = call token @llvm.experimental.convergence.loop() [ "convergencectrl"(token %t) ]
  call void @cv() [ "convergencectrl"(token %l) ]
  br i1 %d, label %h, label %x
x:
  %r = load i32, ptr %s
  ret i32 %r
}

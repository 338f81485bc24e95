; %h is not merged into %entry: `convergence.loop` may not follow a convergent call in its block.
; args: -O2
declare token @llvm.experimental.convergence.entry()
declare token @llvm.experimental.convergence.loop()
declare void @cv() convergent
define void @f() convergent {
entry:
  %t = call token @llvm.experimental.convergence.entry()
  br label %h
h:
  %l = call token @llvm.experimental.convergence.loop() [ "convergencectrl"(token %t) ]
  call void @cv() [ "convergencectrl"(token %l) ]
  br i1 false, label %h, label %x
x:
  ret void
}

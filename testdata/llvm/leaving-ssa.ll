; A slot's address stays out of variables, undef is stored, and a tile's phi stays.
; args: -O0 --out-of-ssa
declare void @use(ptr)
declare void @llvm.lifetime.start.p0(ptr)

define void @walk() {
entry:
  %buffer = alloca [8 x i8]
  call void @llvm.lifetime.start.p0(ptr %buffer)
  br label %loop
loop:
  %p = phi ptr [ %buffer, %entry ], [ %next, %loop ]
  call void @use(ptr %p)
  %next = getelementptr i8, ptr %p, i64 1
  br label %loop
}

define i32 @undef_is_not_poison(i1 %c, i32 %x) {
entry:
  %maybe_poison = add nsw i32 %x, 1
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %p = phi i32 [ undef, %then ], [ %maybe_poison, %entry ]
  %zero = and i32 %p, 0
  ret i32 %zero
}

define target("tile") @unsized(i1 %c, target("tile") %a, target("tile") %b) {
entry:
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %p = phi target("tile") [ %a, %then ], [ %b, %entry ]
  ret target("tile") %p
}

; A coroutine keeps its phis. A stack slot would move into its frame, and be written once that is freed.
; exits: 0
; args: --out-of-ssa
@frame = global [64 x i8] zeroinitializer, align 16

@place = global ptr @frame
@handle = global ptr null

define void @release(ptr %p) noinline {
  call void @llvm.memset.p0.i64(ptr %p, i8 -91, i64 64, i1 false)
  ret void
}

define i32 @co() presplitcoroutine {
entry:
  %id = call token @llvm.coro.id(i32 0, ptr null, ptr null, ptr null)
  %room = load volatile ptr, ptr @place
  %handle = call ptr @llvm.coro.begin(token %id, ptr %room)
  store volatile ptr %handle, ptr @handle
  %how = call i8 @llvm.coro.suspend(token none, i1 false)
  switch i8 %how, label %end [ i8 0, label %again
                               i8 1, label %body ]
again:
  %then = call i8 @llvm.coro.suspend(token none, i1 false)
  switch i8 %then, label %end [ i8 0, label %body
                                i8 1, label %body ]
body:
  %memory = call ptr @llvm.coro.free(token %id, ptr %handle)
  call void @release(ptr %memory)
  br label %end
end:
  %status = phi i32 [ 1, %entry ], [ 2, %again ], [ 3, %body ]
  call void @llvm.coro.end(ptr %handle, i1 false, token none)
  ret i32 %status
}

; Returns how many bytes of the released frame were overwritten.
define i32 @main() {
entry:
  %status = call i32 @co()
  %handle = load volatile ptr, ptr @handle
  call void @llvm.coro.resume(ptr %handle)
  call void @llvm.coro.resume(ptr %handle)
  br label %scan
scan:
  %i = phi i64 [ 0, %entry ], [ %next, %scan ]
  %n = phi i32 [ 0, %entry ], [ %sum, %scan ]
  %at = getelementptr i8, ptr %handle, i64 %i
  %byte = load volatile i8, ptr %at
  %changed = icmp ne i8 %byte, -91
  %one = zext i1 %changed to i32
  %sum = add i32 %n, %one
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, 64
  br i1 %more, label %scan, label %done
done:
  ret i32 %sum
}

; args: --passes dse --stats
@state = global i32 0
declare void @may_unwind() memory(none)
declare void @llvm.lifetime.start.p0(ptr)

define void @seen_by_a_handler(ptr %p) {
  store i32 1, ptr %p
  call void @may_unwind()
  store i32 2, ptr %p
  ret void
}

define i32 @read_by_a_marked_load(ptr %p) {
  store i32 1, ptr %p
  %r = load i32, ptr %p, !pcsections !0
  store i32 2, ptr %p
  ret i32 %r
}

define void @before_an_endless_loop() {
  store i32 1, ptr @state
  br label %spin
spin:
  br label %spin
}

define void @another_place_each_trip(ptr %first, ptr %end) {
entry:
  br label %loop
loop:
  %p = phi ptr [ %first, %entry ], [ %next, %loop ]
  store i8 0, ptr %p
  %next = getelementptr i8, ptr %p, i64 1
  %more = icmp ne ptr %next, %end
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define i32 @another_slot_each_trip(ptr %first, i64 %index) {
entry:
  br label %loop
loop:
  %old = phi ptr [ %first, %entry ], [ %cell, %keep ]
  %is_first = phi i1 [ true, %entry ], [ false, %keep ]
  %slot = alloca [2 x i32]
  call void @llvm.lifetime.start.p0(ptr %slot)
  br i1 %is_first, label %keep, label %exit
keep:
  %cell = getelementptr i32, ptr %slot, i64 %index
  store i32 42, ptr %cell
  br label %loop
exit:
  %r = load i32, ptr %old
  ret i32 %r
}

!0 = !{!"section"}

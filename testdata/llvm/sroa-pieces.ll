; Slots are split by how they are accessed, whatever their types say.
; args: --passes sroa
target datalayout = "e-i64:64-i128:128-n8:16:32:64"

%pair = type { i32, ptr }
declare void @llvm.lifetime.start.p0(ptr)

define i32 @fields(i1 %c, i32 %a) {
entry:
  %s = alloca { i32, [2 x i16] }, align 4
  %last = getelementptr inbounds { i32, [2 x i16] }, ptr %s, i32 0, i32 1, i64 1
  store i32 %a, ptr %s
  store i16 1, ptr %last
  br i1 %c, label %then, label %join
then:
  store i16 2, ptr %last
  br label %join
join:
  %x = load i32, ptr %s
  %y = load i16, ptr %last
  %wide = zext i16 %y to i32
  %sum = add i32 %x, %wide
  ret i32 %sum
}

define i64 @joined(i32 %low, float %high) {
  %u = alloca [8 x i8], align 8
  %upper = getelementptr i8, ptr %u, i64 4
  store i32 %low, ptr %u
  store float %high, ptr %upper
  %r = load i64, ptr %u
  ret i64 %r
}

define i16 @overlapping(i32 %n) {
  %u = alloca i32
  %middle = getelementptr i8, ptr %u, i64 1
  store i32 %n, ptr %u
  %r = load i16, ptr %middle
  ret i16 %r
}

define i1 @narrow(i8 %byte) {
  %u = alloca i8
  store i8 %byte, ptr %u
  %r = load i1, ptr %u
  ret i1 %r
}

; One element may be poison, so the vector is not taken apart as an integer.
define float @element(<2 x float> %v) {
  %u = alloca <2 x float>
  %second = getelementptr float, ptr %u, i64 1
  store <2 x float> %v, ptr %u
  %r = load float, ptr %second
  ret float %r
}

define %pair @whole(%pair %p) {
  %s = alloca %pair
  store %pair %p, ptr %s
  store i32 7, ptr %s
  %r = load %pair, ptr %s
  ret %pair %r
}

; Splitting %holder frees %held.
define i32 @nested(i32 %n) {
  %held = alloca [2 x i32]
  %holder = alloca %pair
  %field = getelementptr %pair, ptr %holder, i32 0, i32 1
  store ptr %held, ptr %field
  %p = load ptr, ptr %field
  %second = getelementptr i32, ptr %p, i64 1
  store i32 %n, ptr %second
  %r = load i32, ptr %second
  ret i32 %r
}

; Each trip starts with nothing in the slot, so the loop's header needs no phi.
define i32 @fresh_each_trip(i1 %c, i1 %again) {
entry:
  %s = alloca [4 x i8]
  br label %top
top:
  call void @llvm.lifetime.start.p0(ptr %s)
  br i1 %c, label %then, label %join
then:
  store i32 1, ptr %s
  br label %join
join:
  %r = load i32, ptr %s
  br i1 %again, label %top, label %exit
exit:
  ret i32 %r
}

define i8 @mask(<8 x i1> %bits) {
  %u = alloca <8 x i1>
  store atomic i8 0, ptr %u seq_cst, align 1
  store <8 x i1> %bits, ptr %u
  %r = load i8, ptr %u
  ret i8 %r
}

define i64 @pointers(<2 x ptr> %v) {
  %u = alloca <2 x ptr>
  store <2 x ptr> %v, ptr %u
  %r = load i64, ptr %u
  ret i64 %r
}

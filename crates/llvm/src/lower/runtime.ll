declare i32 @printf(i8*, ...)

declare i32 @dprintf(i32, i8*, ...)

declare i32 @putchar(i32)

declare i32 @fflush(i8*)

declare i8* @calloc(i64, i64)

declare void @free(i8*)

declare void @exit(i32)

declare double @strtod(i8*, i8**)

declare float @strtof(i8*, i8**)

declare i32 @strcmp(i8*, i8*)

declare double @llvm.fabs.f64(double)

declare double @llvm.copysign.f64(double, double)

define internal void @rt.require(i1 %ok, i8* %problem) alwaysinline {
  br i1 %ok, label %done, label %fail
fail:
  call i32 @fflush(i8* null)
  call i32 (i32, i8*, ...) @dprintf(i32 2, i8* $"error: %s\n", i8* %problem)
  call void @exit(i32 1)
  unreachable
done:
  ret void
}

define internal void @rt.free(i8* %p) alwaysinline {
  call void @free(i8* %p)
  ret void
}

define internal void @rt.space() {
  call i32 @putchar(i32 32)
  ret void
}

define internal void @rt.newline() {
  call i32 @putchar(i32 10)
  ret void
}

define internal void @rt.text(i8* %text) {
  call i32 (i8*, ...) @printf(i8* $"%s", i8* %text)
  ret void
}

define internal void @rt.print.bool(i1 %a) {
  %text = select i1 %a, i8* $"true", i8* $"false"
  call void @rt.text(i8* %text)
  ret void
}

define internal void @rt.print.ptr(i8* %p) {
  %null = icmp eq i8* %p, null
  %text = select i1 %null, i8* $"null", i8* $"<pointer>"
  call void @rt.text(i8* %text)
  ret void
}

define internal void @rt.print.i128(i128 %a) {
  %negative = icmp slt i128 %a, 0
  %sign = select i1 %negative, i8* $"-", i8* $""
  call void @rt.text(i8* %sign)
  %negated = sub i128 0, %a
  %magnitude = select i1 %negative, i128 %negated, i128 %a
  call void @rt.digits(i128 %magnitude)
  ret void
}

define internal void @rt.digits(i128 %a) {
  %high = udiv i128 %a, 1000000000000000000
  %rest = urem i128 %a, 1000000000000000000
  %low = trunc i128 %rest to i64
  %long = icmp ne i128 %high, 0
  br i1 %long, label %first, label %last
first:
  call void @rt.digits(i128 %high)
  br label %last
last:
  %format = select i1 %long, i8* $"%018lld", i8* $"%lld"
  call i32 (i8*, ...) @printf(i8* %format, i64 %low)
  ret void
}

define internal void @rt.print.f32(float %a) {
  %wide = fpext float %a to double
  call void @rt.print.f64(double %wide)
  ret void
}

define internal void @rt.print.f64(double %a) {
  %size = call double @llvm.fabs.f64(double %a)
  %huge = fcmp oge double %size, 1.0e10
  %small = fcmp ole double %size, 1.0e-10
  %nonzero = fcmp one double %size, 0.0
  %tiny = and i1 %small, %nonzero
  %extreme = or i1 %huge, %tiny
  %number = select i1 %extreme, i8* $"%.17e", i8* $"%.17f"
  %negative = fcmp olt double %a, 0.0
  %infinity = select i1 %negative, i8* $"-Infinity", i8* $"Infinity"
  %infinite = fcmp oeq double %size, 0x7FF0000000000000
  %ordered = select i1 %infinite, i8* %infinity, i8* %number
  %nan = fcmp uno double %a, %a
  %format = select i1 %nan, i8* $"NaN", i8* %ordered
  call i32 (i8*, ...) @printf(i8* %format, double %a)
  ret void
}

define internal void @rt.print.char(i32 %c) {
entry:
  %ascii = icmp ult i32 %c, 128
  br i1 %ascii, label %single, label %multiple
single:
  call i32 @putchar(i32 %c)
  ret void
multiple:
  %two = icmp ult i32 %c, 2048
  %three = icmp ult i32 %c, 65536
  %long.shift = select i1 %three, i32 12, i32 18
  %first.shift = select i1 %two, i32 6, i32 %long.shift
  %long.mark = select i1 %three, i32 224, i32 240
  %first.mark = select i1 %two, i32 192, i32 %long.mark
  br label %byte
byte:
  %shift = phi i32 [ %first.shift, %multiple ], [ %next, %byte ]
  %mark = phi i32 [ %first.mark, %multiple ], [ 128, %byte ]
  %shifted = lshr i32 %c, %shift
  %bits = and i32 %shifted, 63
  %marked = or i32 %bits, %mark
  call i32 @putchar(i32 %marked)
  %next = sub i32 %shift, 6
  %more = icmp sge i32 %next, 0
  br i1 %more, label %byte, label %done
done:
  ret void
}

define internal i32 @rt.int2char(i64 %a) {
  %small = icmp ule i64 %a, 1114111
  %block = and i64 %a, -2048
  %no.surrogate = icmp ne i64 %block, 55296
  %ok = and i1 %small, %no.surrogate
  call void @rt.require(i1 %ok, i8* $"no character has this code point")
  %c = trunc i64 %a to i32
  ret i32 %c
}

define internal float @rt.frem.f32(float %a, float %b) {
  %x = fpext float %a to double
  %y = fpext float %b to double
  %wide = call double @rt.frem.f64(double %x, double %y)
  %result = fptrunc double %wide to float
  ret float %result
}

; Long division, in which every step is exact. LLVM's own frem would need the maths library.
define internal double @rt.frem.f64(double %a, double %b) {
entry:
  %x = call double @llvm.fabs.f64(double %a)
  %y = call double @llvm.fabs.f64(double %b)
  %finite = fcmp olt double %x, 0x7FF0000000000000
  %nonzero = fcmp ogt double %y, 0.0
  %ok = and i1 %finite, %nonzero
  br i1 %ok, label %grow, label %invalid
invalid:
  ret double 0x7FF8000000000000
grow:
  %step = phi double [ %y, %entry ], [ %doubled, %grow ]
  %doubled = fmul double %step, 2.0
  %fits = fcmp ole double %doubled, %x
  br i1 %fits, label %grow, label %shrink
shrink:
  %left = phi double [ %x, %grow ], [ %rest, %shrink ]
  %part = phi double [ %step, %grow ], [ %half, %shrink ]
  %enough = fcmp oge double %left, %part
  %less = fsub double %left, %part
  %rest = select i1 %enough, double %less, double %left
  %half = fmul double %part, 0.5
  %more = fcmp ogt double %part, %y
  br i1 %more, label %shrink, label %done
done:
  %result = call double @llvm.copysign.f64(double %rest, double %a)
  ret double %result
}

; A decimal integer whose magnitude is at most one limit if positive, and the other if negative.
define internal i128 @rt.integer(i8* %text, i128 %positive.limit, i128 %negative.limit) {
entry:
  %sign = load i8, i8* %text
  %negative = icmp eq i8 %sign, 45
  %plus = icmp eq i8 %sign, 43
  %signed = or i1 %negative, %plus
  %skip = zext i1 %signed to i64
  %start = getelementptr i8, i8* %text, i64 %skip
  %limit = select i1 %negative, i128 %negative.limit, i128 %positive.limit
  %tenth = udiv i128 %limit, 10
  br label %digit
digit:
  %at = phi i8* [ %start, %entry ], [ %next, %digit ]
  %so.far = phi i128 [ 0, %entry ], [ %sum, %digit ]
  %byte = load i8, i8* %at
  %narrow = sub i8 %byte, 48
  %value = zext i8 %narrow to i128
  %is.digit = icmp ult i8 %narrow, 10
  %has.room = icmp ule i128 %so.far, %tenth
  %tens = mul i128 %so.far, 10
  %left = sub i128 %limit, %tens
  %fits = icmp ule i128 %value, %left
  %small = and i1 %has.room, %fits
  %ok = and i1 %is.digit, %small
  call void @rt.require(i1 %ok, i8* $"an argument is not an integer of its type")
  %sum = add i128 %tens, %value
  %next = getelementptr i8, i8* %at, i64 1
  %following = load i8, i8* %next
  %more = icmp ne i8 %following, 0
  br i1 %more, label %digit, label %done
done:
  %negated = sub i128 0, %sum
  %result = select i1 %negative, i128 %negated, i128 %sum
  ret i128 %result
}

define internal i1 @rt.argument.bool(i8* %text) {
  %true.order = call i32 @strcmp(i8* %text, i8* $"true")
  %false.order = call i32 @strcmp(i8* %text, i8* $"false")
  %true = icmp eq i32 %true.order, 0
  %false = icmp eq i32 %false.order, 0
  %ok = or i1 %true, %false
  call void @rt.require(i1 %ok, i8* $"an argument is neither true nor false")
  ret i1 %true
}

define internal void @rt.require.number(i8* %text, i8** %end.place) {
  %end = load i8*, i8** %end.place
  %after = load i8, i8* %end
  %whole = icmp eq i8 %after, 0
  %some = icmp ne i8* %end, %text
  %ok = and i1 %whole, %some
  call void @rt.require(i1 %ok, i8* $"an argument is not a number")
  ret void
}

define internal double @rt.argument.f64(i8* %text) {
  %end = alloca i8*
  %a = call double @strtod(i8* %text, i8** %end)
  call void @rt.require.number(i8* %text, i8** %end)
  ret double %a
}

define internal float @rt.argument.f32(i8* %text) {
  %end = alloca i8*
  %a = call float @strtof(i8* %text, i8** %end)
  call void @rt.require.number(i8* %text, i8** %end)
  ret float %a
}

; One character in UTF-8. The first byte gives up one more bit for each byte that follows it.
define internal i32 @rt.argument.char(i8* %text) {
entry:
  %first = load i8, i8* %text
  %some = icmp ne i8 %first, 0
  call void @rt.require(i1 %some, i8* $"an argument is not one character")
  %start = zext i8 %first to i32
  br label %test
test:
  %at = phi i8* [ %text, %entry ], [ %next, %byte ]
  %bits = phi i32 [ %start, %entry ], [ %joined, %byte ]
  %mask = phi i32 [ 127, %entry ], [ %wider, %byte ]
  %base = phi i32 [ 63, %entry ], [ %wider, %byte ]
  %next = getelementptr i8, i8* %at, i64 1
  %following = load i8, i8* %next
  %continues = icmp slt i8 %following, -64
  br i1 %continues, label %byte, label %done
byte:
  %payload = and i8 %following, 63
  %low = zext i8 %payload to i32
  %high = shl i32 %bits, 6
  %joined = or i32 %high, %low
  %shifted = shl i32 %base, 5
  %wider = or i32 %shifted, 31
  br label %test
done:
  %whole = icmp eq i8 %following, 0
  call void @rt.require(i1 %whole, i8* $"an argument is not one character")
  %c = and i32 %bits, %mask
  ret i32 %c
}

; What has no one defined result is left for the machine: undef, poison, NaNs, and strict floats.
; args: -O2
declare void @use(...)

define void @integers(i1 %p, i32 %maybe.poison) {
entry:
  %wide = shl i32 1, 40
  %overflow = sdiv i32 -2147483648, -1
  %huge = fptosi double 1.0e30 to i32
  %masked = and i32 undef, 1
  %frozen = freeze i32 undef
  %again = freeze i32 undef
  %odd = add i37 68719476735, 1
  %long = add i256 1, 2
  br i1 %p, label %then, label %join
then:
  call void (...) @use()
  br label %join
join:
  %kept = phi i32 [ undef, %entry ], [ %maybe.poison, %then ]
  %gone = phi i32 [ poison, %entry ], [ %maybe.poison, %then ]
  call void (...) @use(i32 %wide, i32 %overflow, i32 %huge, i32 %masked, i32 %frozen, i32 %again, i37 %odd, i256 %long, i32 %kept, i32 %gone)
  ret void
}

define void @floats() {
  %nan = fdiv double 0.0, 0.0
  %third = fdiv float 1.0, 3.0
  %signalling = fneg float 0x7FF4000000000000
  %extended = fadd x86_fp80 0xK3FFF8000000000000000, 0xK3FFF8000000000000000
  %half = fadd half 0xH3C00, 1.0
  call void (...) @use(double %nan, float %third, float %signalling, x86_fp80 %extended, half %half)
  ret void
}

define float @flushes() "denormal-fp-math"="preserve-sign,preserve-sign" {
  %tiny = fmul float 0x3810000000000000, 0.5
  ret float %tiny
}

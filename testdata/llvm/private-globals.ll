; ipsccp follows a global that only plain loads and stores can reach: here @fixed, @small and
; @guarded. A function that is never called loses its body.
; args: --passes ipsccp,dce
@fixed = internal global i32 7
@small = internal global i32 0
@guarded = internal global i32 1
@exported = global i32 7
@passed = internal global i32 7
@listed = internal global i32 7
@list = global ptr @listed
@punned = internal global i32 7
@shared = internal global i32 7
@placed = internal global i32 7, section "table"
@assembled = internal global i32 7

declare void @use(i32)
declare void @lend(ptr)

define void @change(i1 %c) {
  store i32 7, ptr @fixed
  %bit = zext i1 %c to i32
  store i32 %bit, ptr @small
  call void @lend(ptr @passed)
  store i8 7, ptr @punned
  store volatile i32 7, ptr @shared
  call void asm sideeffect "nop\0Aincl assembled(%rip)", "~{memory}"()
  ret void
}

define internal void @start() section ".init" {
  ret void
}

define internal void @never() {
  store i32 2, ptr @guarded
  ret void
}

define void @known() {
entry:
  %a = load i32, ptr @fixed
  call void @use(i32 %a)
  %b = load i32, ptr @small
  %half = lshr i32 %b, 1
  call void @use(i32 %half)
  %c = load i32, ptr @guarded
  %changed = icmp ne i32 %c, 1
  br i1 %changed, label %again, label %done

again:
  call void @never()
  br label %done

done:
  ret void
}

define void @unknown() {
  %a = load i32, ptr @exported
  call void @use(i32 %a)
  %b = load i32, ptr @passed
  call void @use(i32 %b)
  %c = load i32, ptr @listed
  call void @use(i32 %c)
  %d = load i32, ptr @punned
  call void @use(i32 %d)
  %e = load i32, ptr @shared
  call void @use(i32 %e)
  %f = load i32, ptr @placed
  call void @use(i32 %f)
  %g = load i32, ptr @assembled
  call void @use(i32 %g)
  ret void
}

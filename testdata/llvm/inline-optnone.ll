; What `clang -O0` writes loses its `optnone`, and at `-O3` gets a note.
; args: -O3
define i32 @f() #0 {
  ret i32 1
}

define i32 @g() noinline optnone {
  %x = call i32 @f()
  ret i32 %x
}

attributes #0 = { noinline nounwind optnone }

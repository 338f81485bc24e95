; Plain `clang -O0` marks every function so.
; args: -O2
; args: -O2 --respect-optnone
define i32 @f() #0 {
  %1 = alloca i32
  store i32 1, ptr %1
  %2 = load i32, ptr %1
  ret i32 %2
}

attributes #0 = { noinline optnone }

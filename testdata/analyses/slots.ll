; A slot that could be promoted is a variable, and a fresh load of it stands for it.
; args: analyze available
; args: check --deny-warnings
define i32 @f(i32 %n, i1 %p) {
entry:
  %x = alloca i32
  %y = alloca i32
  store i32 %n, ptr %x
  br i1 %p, label %then, label %join
then:
  store i32 1, ptr %y
  br label %join
join:
  %a = load i32, ptr %x
  %b = load i32, ptr %y
  %product = mul i32 %a, %b
  store i32 %product, ptr %x
  ret i32 %product
}

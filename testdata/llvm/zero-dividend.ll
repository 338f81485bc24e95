; Dividing by zero is undefined here, so zero over anything is zero.
; args: --passes sccp,dce
define i32 @f(i32 %n) {
  %quotient = sdiv i32 0, %n
  %remainder = urem i32 %quotient, %n
  %shifted = shl i32 %remainder, %n
  ret i32 %shifted
}

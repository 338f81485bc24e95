; A literal that is too wide for its type loses its high bits, with a warning.
@flag = global i1 2
define i8 @f(i8 %n) {
  %a = add i8 %n, 257
  %b = add i8 %a, -129
  %c = add i8 %b, 340282366920938463463374607431768211459
  ret i8 %c
}

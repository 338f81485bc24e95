; A constant that holds poison may not stand for undef, so the phi stays.
; args: --passes copy-prop
; args: --passes sccp
define <2 x i8> @f(i1 %c) {
entry:
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %v = phi <2 x i8> [ undef, %entry ], [ <i8 poison, i8 1>, %then ]
  ret <2 x i8> %v
}

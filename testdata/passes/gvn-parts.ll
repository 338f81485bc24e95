; A part that was inserted is known when it is extracted, past insertions elsewhere. It is not past
; an insertion that overlaps it, or whose index is unknown.
; args: --passes gvn
define i32 @known({ i32, i32 } %whole, i32 %a, i32 %b) {
  %first = insertvalue { i32, i32 } %whole, i32 %a, 0
  %both = insertvalue { i32, i32 } %first, i32 %b, 1
  %part = extractvalue { i32, i32 } %both, 0
  ret i32 %part
}

define i32 @element(<2 x i32> %whole, i32 %a) {
  %with = insertelement <2 x i32> %whole, i32 %a, i64 1
  %part = extractelement <2 x i32> %with, i32 1
  ret i32 %part
}

define i32 @overlapped({ [2 x i32] } %whole, i32 %a, [2 x i32] %pair) {
  %inner = insertvalue { [2 x i32] } %whole, i32 %a, 0, 1
  %outer = insertvalue { [2 x i32] } %inner, [2 x i32] %pair, 0
  %part = extractvalue { [2 x i32] } %outer, 0, 1
  ret i32 %part
}

define i32 @anywhere(<2 x i32> %whole, i32 %a, i32 %b, i32 %i) {
  %first = insertelement <2 x i32> %whole, i32 %a, i32 0
  %both = insertelement <2 x i32> %first, i32 %b, i32 %i
  %part = extractelement <2 x i32> %both, i32 0
  ret i32 %part
}

; Instructions that no pass understands get their operands filled in, and keep the rest.
; args: -O1
; args: --to ir
%pair = type { i32, <2 x float> }

declare i32 @may.throw(i32)
declare i32 @personality(...)
declare i32 @pure(i32) nounwind willreturn memory(none)

define i32 @f(ptr addrspace(1) %far, %pair %pair) personality ptr @personality {
entry:
  %three = add i32 1, 2
  %unused = call i32 @pure(i32 %three)
  %built = insertvalue %pair %pair, i32 %three, 0
  %lanes = extractvalue %pair %built, 1
  %turned = shufflevector <2 x float> %lanes, <2 x float> poison, <2 x i32> <i32 1, i32 0>
  %near = addrspacecast ptr addrspace(1) %far to ptr
  store <2 x float> %turned, ptr %near
  %old = atomicrmw volatile add ptr addrspace(1) %far, i32 %three syncscope("agent") monotonic, align 4
  %swap = cmpxchg weak ptr %near, i32 %old, i32 %three acq_rel acquire
  fence seq_cst
  %got = invoke i32 @may.throw(i32 signext %three) [ "deopt"(i32 %three, ptr null) ]
      to label %next unwind label %pad
next:
  callbr void asm sideeffect "", "r,!i"(i32 %three) to label %done [label %done]
pad:
  %caught = landingpad { ptr, i32 } cleanup catch ptr null filter [0 x ptr] zeroinitializer
  resume { ptr, i32 } %caught
done:
  ret i32 %got
}

; Attributes are inferred only of a body that the linker must keep, and `memory` claims that nothing is
; written only if the function is sure to return. The call to `@reads` needs no landing pad.
; args: --passes function-attrs
@global = global i32 0

declare void @unknown() #0
declare i32 @personality(...)

define i32 @reads(ptr writable dereferenceable(4) %p) {
  %x = load i32, ptr %p
  ret i32 %x
}

define void @writes_argument(ptr %p) {
  store i32 1, ptr %p
  ret void
}

define i32 @reads_global() {
  %x = load i32, ptr @global
  ret i32 %x
}

define i32 @volatile(ptr %p) {
  %x = load volatile i32, ptr %p
  ret i32 %x
}

define void @spins() {
  br label %again
again:
  br label %again
}

define linkonce_odr void @one_of_equals() {
  ret void
}

define void @throws() {
  call void @unknown()
  ret void
}

define i32 @caller(ptr %p) personality ptr @personality {
  %x = invoke i32 @reads(ptr %p) to label %done unwind label %cleanup
done:
  ret i32 %x
cleanup:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}

attributes #0 = { memory(read) }

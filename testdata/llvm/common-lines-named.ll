; The reader's short cut on LLVM 14's layout, with typed pointers and with names.
; args: --passes none
%struct.S = type { i32, %struct.S*, [4 x i8] }
%struct.with_a_name_of_more_than_32_bytes = type { i64 }

@g = global %struct.S zeroinitializer
@a_global_with_a_name_of_more_than_32_bytes = global i64 0

declare i32 @printf(i8*, ...)
declare %struct.S* @next(%struct.S*)

define %struct.S* @walk(%struct.S* %list, i32 (i8*)* %visit, double %scale) {
entry:
  %list.addr = alloca %struct.S*, align 8
  %long = alloca %struct.with_a_name_of_more_than_32_bytes, align 8
  %pair = alloca { i32, i8* }, align 8
  store %struct.S* %list, %struct.S** %list.addr, align 8
  br label %for.cond

for.cond:                                         ; preds = %for.body, %entry
  %0 = load %struct.S*, %struct.S** %list.addr, align 8
  %tobool = icmp ne %struct.S* %0, null
  br i1 %tobool, label %for.body, label %after

for.body:
  %text = getelementptr inbounds %struct.S, %struct.S* %0, i32 0, i32 2
  %arraydecay = getelementptr inbounds [4 x i8], [4 x i8]* %text, i64 0, i64 0
  %call = call i32 (i8*, ...) @printf(i8* noundef %arraydecay, double noundef 1.500000e+00)
  %1 = bitcast %struct.with_a_name_of_more_than_32_bytes* %long to i8*
  %call1 = call i32 %visit(i8* noundef %1)
  %conv = sitofp i32 %call1 to double
  %mul = fmul double %conv, %scale
  %2 = load volatile i32, i32* getelementptr inbounds (%struct.S, %struct.S* @g, i32 0, i32 0), align 8
  store volatile i64 12345678901, i64* @a_global_with_a_name_of_more_than_32_bytes, align 8
  %a_result_with_a_name_of_more_than_32_bytes = call %struct.S* @next(%struct.S* noundef %0)
  store %struct.S* %a_result_with_a_name_of_more_than_32_bytes, %struct.S** %list.addr, align 8
  br label %for.cond

after:                                            ; preds = %for.cond
  ret %struct.S* @g
}

; The short cut looks ahead by a fixed amount, and so is not taken close to the end of a file.
; This comment is here for no other reason than to be long, and so to keep the end of the file well
; away from the last function in it, every line of which the short cut should get to see.

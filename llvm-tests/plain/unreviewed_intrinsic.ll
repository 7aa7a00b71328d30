; An intrinsic that is on no reviewed list may touch memory, or be undefined for some operands.
; incomplete: the intrinsic `llvm.sdiv.fix.i32`
define i32 @main() {
  %quotient = call i32 @llvm.sdiv.fix.i32(i32 1, i32 0, i32 4)
  ret i32 %quotient
}

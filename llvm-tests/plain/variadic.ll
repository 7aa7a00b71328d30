; `va_start` leads to the arguments. The third member of the list points to those on the stack.
target triple = "x86_64-unknown-linux-gnu"

define i32 @first_of(i32 %count, ...) {
  %list = alloca { i32, i32, ptr, ptr }, align 16
  call void @llvm.va_start.p0(ptr %list)
  %member = getelementptr inbounds i8, ptr %list, i64 8
  %area = load ptr, ptr %member
  %first = load i32, ptr %area
  call void @llvm.va_end.p0(ptr %list)
  ret i32 %first
}

define void @proved() {
  %r = call i32 (i32, ...) @first_of(i32 1, i32 3)
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %r = call i32 (i32, ...) @first_of(i32 1, i32 0)
  %q = udiv i32 1, %r
  ret void
}

define i32 @main() {
  %which = call i32 @tp_any_int(i32 0, i32 1)
  switch i32 %which, label %proved [ i32 1, label %caught ]
proved:
  call void @proved()
  ret i32 0
caught:
  call void @caught()
  ret i32 0
}

declare i32 @tp_any_int(i32, i32)

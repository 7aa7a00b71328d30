; An alloca with a count lives until the stack is restored.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %x = call i32 @tp_any_int(i32 1, i32 9)
  %stack = call ptr @llvm.stacksave.p0()
  %array = alloca i32, i32 %x
  store i32 1, ptr %array
  call void @llvm.stackrestore.p0(ptr %stack)
  ret void
}

define void @caught() {
  ; alarm: dangling-pointer
  %x = call i32 @tp_any_int(i32 1, i32 9)
  %stack = call ptr @llvm.stacksave.p0()
  %array = alloca i32, i32 %x
  call void @llvm.stackrestore.p0(ptr %stack)
  store i32 1, ptr %array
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

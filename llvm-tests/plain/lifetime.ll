; A variable is gone after its lifetime ends.
target triple = "x86_64-unknown-linux-gnu"

@kept = global ptr null

define void @proved() {
  %local = alloca [2 x i32]
  call void @llvm.lifetime.start.p0(ptr %local)
  store ptr %local, ptr @kept
  %again = load ptr, ptr @kept
  store i32 1, ptr %again
  ret void
}

define void @caught() {
  ; alarm: dangling-pointer
  %local = alloca [2 x i32]
  call void @llvm.lifetime.start.p0(ptr %local)
  store ptr %local, ptr @kept
  %again = load ptr, ptr @kept
  call void @llvm.lifetime.end.p0(ptr %local)
  store i32 1, ptr %again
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

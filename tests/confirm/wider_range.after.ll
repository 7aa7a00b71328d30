; A computed value has a wider range, which may be no more than lost precision.
; prints: warning[introduced-write]: once optimized, thread `worker` may write `x` with a value
; prints: may only be less precise
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  %a = call i32 @tp_any_int(i32 0, i32 9)
  store i32 %a, ptr @x
  ret ptr null
}

declare i32 @tp_any_int(i32, i32)

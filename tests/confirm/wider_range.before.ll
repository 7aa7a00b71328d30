target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  %a = call i32 @tp_any_int(i32 0, i32 9)
  %half = lshr i32 %a, 1
  store i32 %half, ptr @x
  ret ptr null
}

declare i32 @tp_any_int(i32, i32)

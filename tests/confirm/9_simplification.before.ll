target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  %a = call i32 @tp_any_int(i32 0, i32 9)
  %twice = add nsw i32 %a, %a
  %four = mul nsw i32 %twice, 2
  store i32 %four, ptr @x
  ret ptr null
}

declare i32 @tp_any_int(i32, i32)

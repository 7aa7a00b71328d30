; `input + 1` is computed once.
; prints: verdict: confirmed
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@y = external global i32
@input = external global i32

define ptr @worker(ptr %unused) {
  %in = load i32, ptr @input
  %first = add nsw i32 %in, 1
  store i32 %first, ptr @x
  store i32 %first, ptr @y
  ret ptr null
}

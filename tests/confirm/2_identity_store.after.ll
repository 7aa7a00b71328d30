; `x = x` is left out.
; prints: verdict: confirmed
target triple = "x86_64-unknown-linux-gnu"

@y = external global i32

define ptr @worker(ptr %unused) {
  store i32 1, ptr @y
  ret ptr null
}

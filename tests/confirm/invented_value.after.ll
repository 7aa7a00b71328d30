; A flag holds 42 for a moment, before it is set.
; prints: error[introduced-write]: once optimized, thread `worker` writes `x` with a value that it never writes
; prints: of 42
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  store i32 42, ptr @x
  store i32 1, ptr @x
  ret ptr null
}

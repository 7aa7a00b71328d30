; A neighbour is stored back.
; prints: error[introduced-write]: once optimized, thread `worker` writes `y`, which it never does
; prints: can erase another thread's write
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@y = external global i32

define ptr @worker(ptr %unused) {
  %old = load i32, ptr @y
  store i32 1, ptr @x
  store i32 %old, ptr @y
  ret ptr null
}

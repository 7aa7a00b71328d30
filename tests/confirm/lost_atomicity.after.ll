; An atomic store becomes a plain one.
; prints: error[introduced-write]: once optimized, thread `worker` writes `x` under weaker protection
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  store i32 1, ptr @x
  ret ptr null
}

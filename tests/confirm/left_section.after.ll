; A store leaves its critical section.
; prints: error[introduced-write]: once optimized, thread `worker` writes `x` under weaker protection
; prints: holding `mutex`
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@mutex = external global [40 x i8]

define ptr @worker(ptr %unused) {
  %locked = call i32 @pthread_mutex_lock(ptr @mutex)
  %unlocked = call i32 @pthread_mutex_unlock(ptr @mutex)
  store i32 1, ptr @x
  ret ptr null
}

declare i32 @pthread_mutex_lock(ptr)
declare i32 @pthread_mutex_unlock(ptr)

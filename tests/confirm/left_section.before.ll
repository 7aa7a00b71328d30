target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@mutex = external global [40 x i8]

define ptr @worker(ptr %unused) {
  %locked = call i32 @pthread_mutex_lock(ptr @mutex)
  store i32 1, ptr @x
  %unlocked = call i32 @pthread_mutex_unlock(ptr @mutex)
  ret ptr null
}

declare i32 @pthread_mutex_lock(ptr)
declare i32 @pthread_mutex_unlock(ptr)

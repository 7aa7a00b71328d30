; A volatile variable that the program defines races like any other.
target triple = "x86_64-unknown-linux-gnu"

@flag = global i32 0

define ptr @worker(ptr %unused) {
  ; alarm: data-race
  store volatile i32 1, ptr @flag
  ret ptr null
}

define i32 @main() {
  %thread = alloca i64
  %status = call i32 @pthread_create(ptr %thread, ptr null, ptr @worker, ptr null)
  ; alarm: data-race
  %flag = load volatile i32, ptr @flag
  ret i32 0
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)

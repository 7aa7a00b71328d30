; A speculated load races only if its value is used. Here it is not.
target triple = "x86_64-unknown-linux-gnu"

@owned = global i32 0
@sink = global i32 0

define ptr @worker(ptr %unused) #0 {
  store i32 1, ptr @owned
  ret ptr null
}

define i32 @main() #0 {
  %thread = alloca i64
  %status = call i32 @pthread_create(ptr %thread, ptr null, ptr @worker, ptr null)
  %x = call i32 @tp_any_int(i32 0, i32 0)
  %is_allowed = icmp ne i32 %x, 0
  %owned = load i32, ptr @owned
  %r = select i1 %is_allowed, i32 %owned, i32 0
  store volatile i32 %r, ptr @sink
  ret i32 0
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)

declare i32 @tp_any_int(i32, i32)

; What clang gives to optimized functions.
attributes #0 = { "no-trapping-math"="true" }

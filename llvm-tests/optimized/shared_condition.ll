; Selects on one condition share a branch, so a load that both use is made only under it.
target triple = "x86_64-unknown-linux-gnu"

@pair = global i64 0
@sink = global i32 0

define ptr @worker(ptr %unused) #0 {
  store i64 1, ptr @pair
  ret ptr null
}

define i32 @main() #0 {
  %thread = alloca i64
  %status = call i32 @pthread_create(ptr %thread, ptr null, ptr @worker, ptr null)
  %x = call i32 @tp_any_int(i32 0, i32 0)
  %is_allowed = icmp ne i32 %x, 0
  %pair = load i64, ptr @pair
  %low = trunc i64 %pair to i32
  %shifted = lshr i64 %pair, 32
  %high = trunc i64 %shifted to i32
  %first = select i1 %is_allowed, i32 %low, i32 1
  %second = select i1 %is_allowed, i32 %high, i32 2
  %both = xor i32 %first, %second
  %r = udiv i32 1, %both
  store volatile i32 %r, ptr @sink
  ret i32 0
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)

declare i32 @tp_any_int(i32, i32)

; What clang gives to optimized functions.
attributes #0 = { "no-trapping-math"="true" }

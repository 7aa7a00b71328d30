; Atomic accesses do not race, but they see each other.
target triple = "x86_64-unknown-linux-gnu"

@state = global i32 1

define ptr @worker(ptr %unused) {
  %old = atomicrmw or ptr @state, i32 2 seq_cst
  %swap = cmpxchg ptr @state, i32 3, i32 0 seq_cst seq_cst
  fence release
  ret ptr null
}

define i32 @main() {
  %thread = alloca i64
  %status = call i32 @pthread_create(ptr %thread, ptr null, ptr @worker, ptr null)
  ; alarm: division-by-zero
  %state = load atomic i32, ptr @state acquire, align 4
  %q = udiv i32 1, %state
  ret i32 0
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)

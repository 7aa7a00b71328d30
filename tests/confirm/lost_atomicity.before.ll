target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  store atomic i32 1, ptr @x monotonic, align 4
  ret ptr null
}

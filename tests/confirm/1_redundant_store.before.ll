target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  store i32 1, ptr @x
  store i32 2, ptr @x
  ret ptr null
}

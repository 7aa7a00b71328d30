target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@y = external global i32

define ptr @worker(ptr %unused) {
  store i32 1, ptr @y
  %old = load i32, ptr @x
  store i32 %old, ptr @x
  ret ptr null
}

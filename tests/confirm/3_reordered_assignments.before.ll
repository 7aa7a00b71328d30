target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@y = external global i32
@input = external global i32

define ptr @worker(ptr %unused) {
  %in = load i32, ptr @input
  store i32 %in, ptr @x
  store i32 2, ptr @y
  ret ptr null
}

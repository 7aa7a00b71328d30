target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@y = external global i32
@input = external global i32

define ptr @worker(ptr %unused) {
  %in = load i32, ptr @input
  %first = add nsw i32 %in, 1
  store i32 %first, ptr @x
  %again = load i32, ptr @input
  %second = add nsw i32 %again, 1
  store i32 %second, ptr @y
  ret ptr null
}

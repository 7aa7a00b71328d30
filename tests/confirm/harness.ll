; Runs `worker` against a thread that sets `input` and reads all else. Each pair of files defines `worker` twice.
target triple = "x86_64-unknown-linux-gnu"

@x = global i32 0
@y = global i32 0
@input = global i32 0
@mutex = global [40 x i8] zeroinitializer, align 8

define i32 @main() {
  %thread = alloca i64
  %status = call i32 @pthread_create(ptr %thread, ptr null, ptr @worker, ptr null)
  %input = call i32 @tp_any_int(i32 0, i32 9)
  store i32 %input, ptr @input
  %x = load i32, ptr @x
  %y = load i32, ptr @y
  ret i32 0
}

declare ptr @worker(ptr)
declare i32 @pthread_create(ptr, ptr, ptr, ptr)
declare i32 @tp_any_int(i32, i32)

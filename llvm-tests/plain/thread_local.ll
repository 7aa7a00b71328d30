; Each thread has its own instance of a thread-local variable.
target triple = "x86_64-unknown-linux-gnu"

@own = thread_local global i32 1

define ptr @worker(ptr %unused) {
  %address = call ptr @llvm.threadlocal.address.p0(ptr @own)
  store i32 0, ptr %address
  ret ptr null
}

define i32 @main() {
  %thread = alloca i64
  %status = call i32 @pthread_create(ptr %thread, ptr null, ptr @worker, ptr null)
  %address = call ptr @llvm.threadlocal.address.p0(ptr @own)
  %own = load i32, ptr %address
  %q = udiv i32 1, %own
  ret i32 0
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)

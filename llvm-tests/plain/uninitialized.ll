; An alloca has no value until it is stored to.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %local = alloca i32
  %x = call i32 @tp_any_int(i32 1, i32 2)
  %is_set = icmp sgt i32 %x, 0
  br i1 %is_set, label %set, label %use
set:
  store i32 1, ptr %local
  br label %use
use:
  %value = load i32, ptr %local
  %r = xor i32 %value, 1
  ret void
}

define void @caught() {
  ; alarm: uninitialized-read
  %local = alloca i32
  %x = call i32 @tp_any_int(i32 0, i32 2)
  %is_set = icmp sgt i32 %x, 0
  br i1 %is_set, label %set, label %use
set:
  store i32 1, ptr %local
  br label %use
use:
  %value = load i32, ptr %local
  %r = xor i32 %value, 1
  ret void
}

define i32 @main() {
  %which = call i32 @tp_any_int(i32 0, i32 1)
  switch i32 %which, label %proved [ i32 1, label %caught ]
proved:
  call void @proved()
  ret i32 0
caught:
  call void @caught()
  ret i32 0
}

declare i32 @tp_any_int(i32, i32)

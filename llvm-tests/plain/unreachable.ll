; Reaching `unreachable` is an error.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %x = call i32 @tp_any_int(i32 0, i32 3)
  %is_valid = icmp ult i32 %x, 4
  br i1 %is_valid, label %valid, label %invalid
invalid:
  unreachable
valid:
  ret void
}

define void @caught() {
  ; alarm: unreachable
  %x = call i32 @tp_any_int(i32 0, i32 4)
  %is_valid = icmp ult i32 %x, 4
  br i1 %is_valid, label %valid, label %invalid
invalid:
  unreachable
valid:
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

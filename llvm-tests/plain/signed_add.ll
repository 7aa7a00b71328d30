; `nsw` makes an overflow an error.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %x = call i32 @tp_any_int(i32 0, i32 7)
  %r = add nsw i32 %x, 2147483640
  ret void
}

define void @caught() {
  ; alarm: integer-overflow
  %x = call i32 @tp_any_int(i32 0, i32 8)
  %r = add nsw i32 %x, 2147483640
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

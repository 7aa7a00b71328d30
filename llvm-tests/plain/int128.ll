; A product of 128 bits keeps its upper half.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %x = call i32 @tp_any_int(i32 2, i32 9)
  %wide = zext i32 %x to i128
  %product = mul i128 %wide, 9223372036854775808
  %upper = lshr i128 %product, 64
  %r = trunc i128 %upper to i32
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %x = call i32 @tp_any_int(i32 1, i32 9)
  %wide = zext i32 %x to i128
  %product = mul i128 %wide, 9223372036854775808
  %upper = lshr i128 %product, 64
  %r = trunc i128 %upper to i32
  %q = udiv i32 1, %r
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

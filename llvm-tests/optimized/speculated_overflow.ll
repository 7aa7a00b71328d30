; Poison is an error only where it is used.
target triple = "x86_64-unknown-linux-gnu"

@sink = global i32 0

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 0, i32 9999)
  %product = mul nsw i32 %x, 1000000
  %is_small = icmp slt i32 %x, 2148
  %r = select i1 %is_small, i32 %product, i32 0
  store volatile i32 %r, ptr @sink
  ret void
}

define void @caught() #0 {
  ; alarm: integer-overflow
  %x = call i32 @tp_any_int(i32 0, i32 9999)
  %product = mul nsw i32 %x, 1000000
  %is_small = icmp slt i32 %x, 2149
  %r = select i1 %is_small, i32 %product, i32 0
  store volatile i32 %r, ptr @sink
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

; What clang gives to optimized functions.
attributes #0 = { "no-trapping-math"="true" }

; What the optimizer assumes is taken as true.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 -9, i32 9)
  %is_above = icmp sgt i32 %x, 0
  call void @llvm.assume(i1 %is_above)
  %r = add i32 %x, 0
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %x = call i32 @tp_any_int(i32 -9, i32 9)
  %is_above = icmp sgt i32 %x, -1
  call void @llvm.assume(i1 %is_above)
  %r = add i32 %x, 0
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

; What clang gives to optimized functions.
attributes #0 = { "no-trapping-math"="true" }

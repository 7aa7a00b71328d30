; A shift that is hoisted above its guard is checked under it.
target triple = "x86_64-unknown-linux-gnu"

@sink = global i32 0

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 0, i32 99)
  %bit = shl i32 1, %x
  %is_small = icmp slt i32 %x, 32
  br i1 %is_small, label %small, label %done
done:
  ret void
small:
  %r = or i32 %bit, 1
  store volatile i32 %r, ptr @sink
  ret void
}

define void @caught() #0 {
  ; alarm: invalid-shift
  %x = call i32 @tp_any_int(i32 0, i32 99)
  %bit = shl i32 1, %x
  %is_small = icmp slt i32 %x, 33
  br i1 %is_small, label %small, label %done
done:
  ret void
small:
  %r = or i32 %bit, 1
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

; A frozen value is any value, and no longer indeterminate.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() #0 {
  %frozen = freeze i32 poison
  %r = or i32 %frozen, 1
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %frozen = freeze i32 poison
  %r = or i32 %frozen, 0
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

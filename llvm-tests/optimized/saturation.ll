; A saturating difference stays between 0 and its left side.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 0, i32 99)
  %rest = call i32 @llvm.usub.sat.i32(i32 7, i32 %x)
  %r = sub i32 8, %rest
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %x = call i32 @tp_any_int(i32 0, i32 99)
  %rest = call i32 @llvm.usub.sat.i32(i32 7, i32 %x)
  %r = sub i32 7, %rest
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

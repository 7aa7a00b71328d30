; Lanes stay apart through arithmetic and shuffles.
target triple = "x86_64-unknown-linux-gnu"

@lanes = global [4 x i32] [i32 1, i32 2, i32 3, i32 4], align 16

define void @proved() #0 {
  %vector = load <4 x i32>, ptr @lanes
  %less = add <4 x i32> %vector, splat (i32 -1)
  %reversed = shufflevector <4 x i32> %less, <4 x i32> poison, <4 x i32> <i32 3, i32 2, i32 1, i32 0>
  %r = extractelement <4 x i32> %reversed, i32 0
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %vector = load <4 x i32>, ptr @lanes
  %less = add <4 x i32> %vector, splat (i32 -1)
  %reversed = shufflevector <4 x i32> %less, <4 x i32> poison, <4 x i32> <i32 3, i32 2, i32 1, i32 0>
  %r = extractelement <4 x i32> %reversed, i32 3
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

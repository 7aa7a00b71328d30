; A reduction by shuffles computes with poison in the lanes that it does not use.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() #0 {
  %upper = shufflevector <2 x i32> <i32 3, i32 4>, <2 x i32> poison, <2 x i32> <i32 1, i32 poison>
  %sum = add nsw <2 x i32> %upper, <i32 3, i32 0>
  %r = extractelement <2 x i32> %sum, i32 0
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %upper = shufflevector <2 x i32> <i32 3, i32 -3>, <2 x i32> poison, <2 x i32> <i32 1, i32 poison>
  %sum = add nsw <2 x i32> %upper, <i32 3, i32 0>
  %r = extractelement <2 x i32> %sum, i32 0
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

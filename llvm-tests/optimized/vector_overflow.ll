; Each lane is checked.
target triple = "x86_64-unknown-linux-gnu"

@sink = global [2 x i32] zeroinitializer, align 8

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 0, i32 7)
  %vector = insertelement <2 x i32> <i32 1, i32 poison>, i32 %x, i32 1
  %sum = add nsw <2 x i32> %vector, splat (i32 2147483640)
  store <2 x i32> %sum, ptr @sink
  ret void
}

define void @caught() #0 {
  ; alarm: integer-overflow
  %x = call i32 @tp_any_int(i32 0, i32 8)
  %vector = insertelement <2 x i32> <i32 1, i32 poison>, i32 %x, i32 1
  %sum = add nsw <2 x i32> %vector, splat (i32 2147483640)
  store <2 x i32> %sum, ptr @sink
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

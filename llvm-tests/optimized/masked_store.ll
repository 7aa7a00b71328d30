; Only the active lanes of a masked access take place.
target triple = "x86_64-unknown-linux-gnu"

@three = global [3 x i32] zeroinitializer

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 0, i32 3)
  %active = call <4 x i1> @llvm.get.active.lane.mask.v4i1.i32(i32 0, i32 %x)
  call void @llvm.masked.store.v4i32.p0(<4 x i32> splat (i32 1), ptr @three, <4 x i1> %active)
  ret void
}

define void @caught() #0 {
  ; alarm: out-of-bounds
  %x = call i32 @tp_any_int(i32 0, i32 4)
  %active = call <4 x i1> @llvm.get.active.lane.mask.v4i1.i32(i32 0, i32 %x)
  call void @llvm.masked.store.v4i32.p0(<4 x i32> splat (i32 1), ptr @three, <4 x i1> %active)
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

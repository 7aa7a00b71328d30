; A gather loads through each of its active pointers.
target triple = "x86_64-unknown-linux-gnu"

@table = constant [3 x i32] [i32 1, i32 2, i32 0]

define void @proved() #0 {
  %addresses = getelementptr i32, ptr @table, <2 x i32> <i32 0, i32 1>
  %values = call <2 x i32> @llvm.masked.gather.v2i32.v2p0(<2 x ptr> %addresses, <2 x i1> splat (i1 true), <2 x i32> poison)
  %r = extractelement <2 x i32> %values, i32 1
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %addresses = getelementptr i32, ptr @table, <2 x i32> <i32 0, i32 2>
  %values = call <2 x i32> @llvm.masked.gather.v2i32.v2p0(<2 x ptr> %addresses, <2 x i1> splat (i1 true), <2 x i32> poison)
  %r = extractelement <2 x i32> %values, i32 1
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

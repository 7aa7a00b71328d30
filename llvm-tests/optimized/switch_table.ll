; A switch becomes a table, whose entries keep their range.
target triple = "x86_64-unknown-linux-gnu"

@switch.table = private unnamed_addr constant [4 x i32] [i32 17, i32 255, i32 3, i32 0]

define void @proved() #0 {
  %x = call i32 @tp_any_int(i32 0, i32 2)
  %entry = getelementptr inbounds [4 x i32], ptr @switch.table, i32 0, i32 %x
  %r = load i32, ptr %entry
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  %x = call i32 @tp_any_int(i32 0, i32 3)
  %entry = getelementptr inbounds [4 x i32], ptr @switch.table, i32 0, i32 %x
  %r = load i32, ptr %entry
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

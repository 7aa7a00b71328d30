; Neighbouring stores become one.
target triple = "x86_64-unknown-linux-gnu"

@pair = global { i32, i32 } { i32 1, i32 1 }, align 8

define void @proved() #0 {
  store i64 7, ptr @pair
  %member = getelementptr inbounds i8, ptr @pair, i64 0
  %r = load i32, ptr %member
  %q = udiv i32 1, %r
  ret void
}

define void @caught() #0 {
  ; alarm: division-by-zero
  store i64 7, ptr @pair
  %member = getelementptr inbounds i8, ptr @pair, i64 4
  %r = load i32, ptr %member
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

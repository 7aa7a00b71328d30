; A loop that ends on `!=` stays below its bound.
target triple = "x86_64-unknown-linux-gnu"

@bytes = global [5000 x i8] zeroinitializer

define void @proved() #0 {
entry:
  %x = call i32 @tp_any_int(i32 1, i32 5000)
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %element = getelementptr inbounds i8, ptr @bytes, i32 %i
  store volatile i8 1, ptr %element
  %next = add i32 %i, 1
  %is_done = icmp eq i32 %next, %x
  br i1 %is_done, label %done, label %loop
done:
  ret void
}

define void @caught() #0 {
  ; alarm: out-of-bounds
entry:
  %x = call i32 @tp_any_int(i32 0, i32 5000)
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %element = getelementptr inbounds i8, ptr @bytes, i32 %i
  store volatile i8 1, ptr %element
  %next = add i32 %i, 1
  %is_done = icmp eq i32 %next, %x
  br i1 %is_done, label %done, label %loop
done:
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

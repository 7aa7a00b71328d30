; An element must lie in its object.
target triple = "x86_64-unknown-linux-gnu"

@table = global [8 x i32] zeroinitializer

define void @proved() {
  %x = call i32 @tp_any_int(i32 0, i32 7)
  %element = getelementptr inbounds [8 x i32], ptr @table, i32 0, i32 %x
  store i32 1, ptr %element
  ret void
}

define void @caught() {
  ; alarm: out-of-bounds
  %x = call i32 @tp_any_int(i32 0, i32 8)
  %element = getelementptr inbounds [8 x i32], ptr @table, i32 0, i32 %x
  store i32 1, ptr %element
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

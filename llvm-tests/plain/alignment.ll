; An access needs the alignment that it states.
target triple = "x86_64-unknown-linux-gnu"

@words = global [2 x i32] zeroinitializer, align 4

define void @proved() {
  %inside = getelementptr inbounds i8, ptr @words, i64 2
  store i16 1, ptr %inside, align 2
  ret void
}

define void @caught() {
  ; alarm: misaligned-access
  %inside = getelementptr inbounds i8, ptr @words, i64 2
  store i32 1, ptr %inside, align 4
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

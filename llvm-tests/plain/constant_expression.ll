; An address in an initializer keeps its offset.
target triple = "x86_64-unknown-linux-gnu"

@table = constant [2 x i32] [i32 1, i32 0]
@first = global ptr @table
@second = global ptr getelementptr inbounds (i8, ptr @table, i64 4)

define void @proved() {
  %address = load ptr, ptr @first
  %r = load i32, ptr %address
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %address = load ptr, ptr @second
  %r = load i32, ptr %address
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

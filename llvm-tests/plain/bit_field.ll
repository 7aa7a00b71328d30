; A bit-field is a part of its storage unit.
target triple = "x86_64-unknown-linux-gnu"

@flags = global i8 -52

define void @proved() {
  %unit = load i8, ptr @flags
  %shifted = lshr i8 %unit, 2
  %field = and i8 %shifted, 3
  %r = zext i8 %field to i32
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %unit = load i8, ptr @flags
  %shifted = lshr i8 %unit, 4
  %field = and i8 %shifted, 3
  %r = zext i8 %field to i32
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

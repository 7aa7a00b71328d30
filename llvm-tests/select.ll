; A select passes on only the operand that it picks.
declare i1 @flag()

define i32 @picks_divisor() { ; alarm: division-by-zero
  %c = call i1 @flag()
  %d = select i1 %c, i32 0, i32 4
  %q = sdiv i32 100, %d
  ret i32 %q
}

define i32 @never_zero() {
  %c = call i1 @flag()
  %d = select i1 %c, i32 -4, i32 4
  %q = sdiv i32 100, %d
  ret i32 %q
}

define i32 @main() {
  %a = call i32 @never_zero()
  %b = call i32 @picks_divisor()
  ret i32 0
}

; `indirectbr` goes only to the labels that its address may be.
target triple = "x86_64-unknown-linux-gnu"

define void @run() {
  %x = call i32 @tp_any_int(i32 0, i32 1)
  %is_odd = trunc i32 %x to i1
  %label = select i1 %is_odd, ptr blockaddress(@run, %odd), ptr blockaddress(@run, %even)
  indirectbr ptr %label, [label %odd, label %even, label %never]
odd:
  ret void
even:
  call void @caught(i32 0)
  ret void
never:
  call void @proved(i32 0)
  ret void
}

define void @proved(i32 %divisor) {
  %q = udiv i32 1, %divisor
  ret void
}

define void @caught(i32 %divisor) {
  ; alarm: division-by-zero
  %q = udiv i32 1, %divisor
  ret void
}

define i32 @main() {
  call void @run()
  ret i32 0
}

declare i32 @tp_any_int(i32, i32)

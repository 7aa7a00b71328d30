; Two guards change places.
; prints: verdict: confirmed
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32
@input = external global i32

define ptr @worker(ptr %unused) {
  %a = call i32 @tp_any_int(i32 0, i32 9)
  %is_small = icmp slt i32 %a, 5
  br i1 %is_small, label %small, label %done
small:
  %in = load i32, ptr @input
  %is_ready = icmp ne i32 %in, 0
  br i1 %is_ready, label %ready, label %done
ready:
  store i32 %a, ptr @x
  br label %done
done:
  ret ptr null
}

declare i32 @tp_any_int(i32, i32)

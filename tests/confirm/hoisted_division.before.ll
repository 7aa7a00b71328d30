target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  %a = call i32 @tp_any_int(i32 0, i32 9)
  %is_set = icmp ne i32 %a, 0
  br i1 %is_set, label %set, label %done
set:
  %share = udiv i32 90, %a
  store i32 %share, ptr @x
  br label %done
done:
  ret ptr null
}

declare i32 @tp_any_int(i32, i32)

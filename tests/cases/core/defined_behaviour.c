// options: --enable unsigned-wrap,lossy-conversion
// message: `small - 1` may wrap around an unsigned 32-bit integer
// message: `wide` in [0, 256], and only [0, 255] is kept
#include <stdint.h>
#include <threadproof.h>

uint32_t u32;
int32_t i32;
uint8_t u8;
int8_t i8;
uint64_t u64;

static void wrapping(void) {
  unsigned small = tp_any_int(0, 9);
  u32 = small + 1;
  u32 = small * 1000;
  u32 = small - 1;            // alarm: unsigned-wrap
  u32 = small + 0xfffffff7u;  // alarm: unsigned-wrap
  u32 = small * 0x20000000u;  // alarm: unsigned-wrap
  u32 = -small;               // alarm: unsigned-wrap
  u32 = 0u - 1;               // alarm: unsigned-wrap
  // The executions that wrapped go on.
  u32 = 9 / small;            // alarm: division-by-zero
  for (unsigned i = 2000; i > 0; i--) u32 = i;
}

static void converting(void) {
  int wide = tp_any_int(0, 256), any_sign = tp_any_int(-1, 1);
  unsigned byte = tp_any_int(0, 255);
  u8 = byte;
  u8 = (uint8_t)wide;
  i8 = any_sign;
  i8 = byte / 2;
  u32 = wide;
  u8 = wide;        // alarm: lossy-conversion
  i8 = byte;        // alarm: lossy-conversion
  u8 = any_sign;    // alarm: lossy-conversion
  u32 = any_sign;   // alarm: lossy-conversion
  u64 = any_sign;   // alarm: lossy-conversion
  i32 = u32;        // alarm: lossy-conversion
  i8 = u32;         // alarm: lossy-conversion
  u8 = 300;         // alarm: lossy-conversion
  u8 = byte;
  u8++;             // alarm: lossy-conversion
  i32 = 9 / (wide - 256);  // alarm: division-by-zero
}

int main(void) {
  wrapping();
  converting();
  return 0;
}

// PendSV and SVCall start where the program raises them, and IPSR tells a handler from a task.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static volatile uint32_t ready;
uint32_t result;

void PendSV_Handler(void) { result = 100 / ready / READ(ipsr); }
void SVC_Handler(void) { result = 100 / ready; } // alarm: division-by-zero

int main(void) {
  ASSEMBLY("svc 0");
  ready = 1 + READ(ipsr);
  REGISTER(0xe000ed04) = 1u << 28;
  for (;;) {}
}

VECTORS([11] = SVC_Handler, [14] = PendSV_Handler);

#include "board.h"
#include "doser.h"

int main(void);
void vPortSVCHandler(void), xPortPendSVHandler(void), xPortSysTickHandler(void);

// The linker script defines these.
extern uint32_t _sidata[], _sdata[], _edata[], _sbss[], _ebss[], _estack[];

void Reset_Handler(void) {
  for (uint32_t *from = _sidata, *to = _sdata; to < _edata;)
    *to++ = *from++;
  for (uint32_t *to = _sbss; to < _ebss;)
    *to++ = 0;
  main();
}

__attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))_estack,
    Reset_Handler,
    [11] = vPortSVCHandler,
    [14] = xPortPendSVHandler,
    [15] = xPortSysTickHandler,
    [16 + UART_LINE] = UART_IRQHandler,
    [16 + METER_LINE] = METER_IRQHandler,
};

/* A heater's firmware. Nothing here starts a thread or bounds an input: threadproof.toml says all that. */
#include <stdint.h>

#define ADC_DATA (*(volatile uint32_t *)0x40012040)
#define PWM_DUTY (*(volatile uint32_t *)0x40000034)

void board_init(void);
void irq_disable(void);
void irq_enable(void);
int dial_position(void);

static const int16_t celsius[16] = {-20, -10, 0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130};
static const int16_t targets[4] = {5, 18, 21, 60};

static int temperature;
static uint8_t has_sample;

void adc_handler(void)
{
    temperature = celsius[ADC_DATA >> 8];
    has_sample = 1;
}

int main(void)
{
    temperature = 20;
    board_init();
    for (;;) {
        irq_disable();
        int now = temperature, is_new = has_sample;
        has_sample = 0;
        irq_enable();
        if (is_new) {
            int shortfall = targets[dial_position()] - now;
            PWM_DUTY = shortfall > 0 ? shortfall * 100 : 0;
        }
    }
}

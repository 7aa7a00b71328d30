/* What avr-gcc has built in and clang lacks. threadproof includes this before each C file for AVR. */
#ifndef THREADPROOF_AVR_H
#define THREADPROOF_AVR_H

/* An avr-gcc that was asked has given these itself. */
#ifndef __BUILTIN_AVR_NOP
#define __FLASH 1
#define __WITH_AVRLIBC__ 1

#ifdef __AVR_HAVE_MUL__
#define __AVR_ENHANCED__ 1
#endif
#ifdef __AVR_HAVE_JMP_CALL__
#define __AVR_MEGA__ 1
#endif
#if __AVR_ARCH__ > 100
#define __AVR_XMEGA__ 1
#endif
#if __AVR_ARCH__ >= 100
#define __AVR_SFR_OFFSET__ 0x0
#else
#define __AVR_SFR_OFFSET__ 0x20
#endif
#if __AVR_ARCH__ == 105 || __AVR_ARCH__ == 107
#define __AVR_HAVE_RAMPD__ 1
#define __AVR_HAVE_RAMPX__ 1
#define __AVR_HAVE_RAMPY__ 1
#endif
#if defined __AVR_HAVE_ELPM__ || defined __AVR_HAVE_RAMPD__
#define __AVR_HAVE_RAMPZ__ 1
#endif
#if __AVR_ARCH__ == 6 || __AVR_ARCH__ == 106 || __AVR_ARCH__ == 107
#undef __AVR_2_BYTE_PC__
#define __AVR_3_BYTE_PC__ 1
#define __AVR_HAVE_EIJMP_EICALL__ 1
#endif

#define __BUILTIN_AVR_CLI 1
#define __BUILTIN_AVR_DELAY_CYCLES 1
#define __BUILTIN_AVR_NOP 1
#define __BUILTIN_AVR_SEI 1
#define __BUILTIN_AVR_SLEEP 1
#define __BUILTIN_AVR_SWAP 1
#define __BUILTIN_AVR_WDR 1
#endif

/* These are functions, since avr-libc declares them again, which a macro would break. */
#if !__has_builtin(__builtin_avr_sei)
static __inline__ void __builtin_avr_sei(void) { __asm__ __volatile__("sei" ::: "memory"); }
static __inline__ void __builtin_avr_cli(void) { __asm__ __volatile__("cli" ::: "memory"); }
static __inline__ void __builtin_avr_nop(void) { __asm__ __volatile__("nop"); }
static __inline__ void __builtin_avr_sleep(void) { __asm__ __volatile__("sleep"); }
static __inline__ void __builtin_avr_wdr(void) { __asm__ __volatile__("wdr"); }
static __inline__ void __builtin_avr_nops(unsigned __count) { (void)__count; }
static __inline__ void __builtin_avr_delay_cycles(unsigned long __cycles) { (void)__cycles; }
static __inline__ unsigned char __builtin_avr_swap(unsigned char __byte) { return (__byte & 15) << 4 | __byte >> 4; }
#endif

#endif

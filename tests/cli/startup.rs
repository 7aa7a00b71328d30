//! Vector tables and start-up code, in C and in assembly.

use crate::project::{Project, items};

const CORTEX_M: &str = "-- --target=thumbv7m-none-eabi -ffreestanding";

const FIRMWARE: &str = "\
volatile int ticks, bytes;
int clock;
void SystemInit(void) { clock = 72; }
void NMI_Handler(void) {}
void SysTick_Handler(void) { ticks = 1; }
void UART_IRQHandler(void) { bytes = 1; }
void Misspelt_IRQHandler(void) { bytes = 2; }
int main(void) { return 144 / clock; }
";
const HANDLERS: [&str; 2] = ["SysTick_Handler on line 15", "UART_IRQHandler on line 18"];

const GNU: &str = "\
  .syntax unified
  .thumb
  .section .text.Reset_Handler
  .weak Reset_Handler
Reset_Handler:            @ the first instruction
  ldr r0, =_sbss
  b 2f
1: str r2, [r0], #4
2: cmp r0, r1
  bcc 1b
  bl SystemInit /* before
                   main */
  bl main
  bx lr
  .section .text.Default_Handler,\"ax\",%progbits
Default_Handler:
  b Default_Handler
  .section .isr_vector,\"a\",%progbits
vectors:
  .word _estack, Reset_Handler, NMI_Handler
  .word 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
  .word SysTick_Handler
  .long TIMER_IRQHandler; .long 0
  .word UART_IRQHandler
  .weak NMI_Handler, SysTick_Handler, TIMER_IRQHandler, UART_IRQHandler
  .thumb_set NMI_Handler, Default_Handler
  .thumb_set SysTick_Handler, Default_Handler
  .thumb_set TIMER_IRQHandler, Default_Handler
  .thumb_set UART_IRQHandler, Default_Handler
";

const MACROS: &str = "\
#include \"part.h\"
  .syntax unified
  .macro vector name
  .weak \\name
  .set \\name, idle
  .long \\name
  .endm
  .section .vectors
  .long __StackTop, Reset_Handler
  vector NMI_Handler
  .space 12 * 4
  vector SysTick_Handler
  .rept UART_NUMBER
  .long idle
  .endr
#if HAS_UART
  vector UART_IRQHandler
#else
  vector Misspelt_IRQHandler
#endif
  .text
idle: b .
  .globl Reset_Handler
Reset_Handler:
  ldr r0, =SystemInit
  blx r0
  ldr r0, =_start
  bx r0
";

const KEIL: &str = "\
;/***** Start-up code
                AREA    STACK, NOINIT, READWRITE, ALIGN=3
Stack_Mem       SPACE   0x400
__initial_sp
                AREA    RESET, DATA, READONLY
__Vectors       DCD     __initial_sp        ; Top of stack
                DCD     Reset_Handler
                DCD     NMI_Handler
                DCD     0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
                DCD     SysTick_Handler
                DCD     TIMER_IRQHandler
                DCD     0
                DCD     UART_IRQHandler
                AREA    |.text|, CODE, READONLY
Reset_Handler   PROC
                EXPORT  Reset_Handler       [WEAK]
                IMPORT  __main
                LDR     R0, =SystemInit
                BLX     R0
                LDR     R0, =__main
                BX      R0
                ENDP
Default_Handler PROC
                EXPORT  NMI_Handler         [WEAK]
                EXPORT  SysTick_Handler     [WEAK]
                EXPORT  TIMER_IRQHandler    [WEAK]
                EXPORT  UART_IRQHandler     [WEAK]
NMI_Handler
SysTick_Handler
TIMER_IRQHandler
UART_IRQHandler
                B       .
                ENDP
                END
";

const IAR: &str = "\
        MODULE  ?cstartup
        SECTION .intvec:CODE:NOROOT(2)
        DATA
__vector_table
        DCD     sfe(CSTACK)
        DCD     Reset_Handler
        DCD     NMI_Handler, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
        DCD     SysTick_Handler, 0, 0
        DCD     UART_IRQHandler
        THUMB
        PUBWEAK Reset_Handler
        SECTION .text:CODE:REORDER:NOROOT(2)
Reset_Handler
        LDR     R0, =SystemInit
        BLX     R0
        LDR     R0, =__iar_program_start
        BX      R0
        PUBWEAK UART_IRQHandler
UART_IRQHandler
        B UART_IRQHandler
        END
";

fn firmware() -> Project {
    let project = Project::with("main.c", FIRMWARE);
    project.write("part.h", "#define UART_NUMBER 2\n#define HAS_UART 1\n");
    for (name, text) in [("gnu.s", GNU), ("macros.S", MACROS), ("keil.s", KEIL), ("iar.s", IAR)] {
        project.write(name, text);
    }
    project
}

#[track_caller]
fn handlers(project: &Project, arguments: &str) -> Vec<String> {
    let run = project.check(&format!("--dump-ir {arguments}"));
    run.exits(0).stdout.lines().filter_map(|line| Some(line.strip_prefix("handler ")?.to_owned())).collect()
}

#[test]
fn a_vector_table_is_read_in_each_syntax() {
    let project = firmware();
    for file in ["gnu.s", "macros.S", "keil.s", "iar.s"] {
        assert_eq!(handlers(&project, &format!("main.c {file} {CORTEX_M}")), HANDLERS, "{file}");
    }
}

#[test]
fn an_instruction_that_clang_rejects_loses_no_vector_and_no_call() {
    let project = firmware();
    project.write("macros.S", MACROS.replace("blx r0", "blx r0\n  frobnicate r0"));
    assert_eq!(handlers(&project, &format!("main.c macros.S {CORTEX_M}")), HANDLERS);
    project.check(&format!("main.c macros.S {CORTEX_M}")).exits(0).prints("`macros.S` that clang cannot assemble");
}

#[test]
fn a_routine_that_only_jumps_stands_for_its_target() {
    let project = firmware();
    let forward = "  .text\nTIMER_IRQHandler:\n  ldr r0, =Misspelt_IRQHandler\n  bx r0\n";
    project.write("gnu.s", GNU.replace("  .thumb_set TIMER_IRQHandler, Default_Handler\n", forward));
    assert_eq!(handlers(&project, &format!("main.c gnu.s {CORTEX_M}"))[1], "Misspelt_IRQHandler on line 16");
}

#[test]
fn without_a_table_the_names_of_cmsis_count() {
    let project = Project::with("main.c", format!("typedef enum {{ UART_IRQn = 2 }} IRQn_Type;\n{FIRMWARE}"));
    let expected = [HANDLERS[0], HANDLERS[1], "Misspelt_IRQHandler on line any"];
    assert_eq!(handlers(&project, &format!("main.c {CORTEX_M}")), expected);
    assert_eq!(handlers(&project, "main.c"), [""; 0]);
}

#[test]
fn a_table_in_c_is_known_by_its_section_or_its_shape() {
    let project = firmware();
    let table = "\
extern char _stack[];
int main(void);
void SysTick_Handler(void);
void idle(void) { for (;;) {} }
void begin(void) { main(); }
void UART_IRQHandler(void) __attribute__((weak, alias(\"idle\")));
void TIMER_IRQHandler(void) __attribute__((weak, alias(\"idle\")));
PLACE struct { void *stack; void (*core[15])(void); void (*irq[3])(void); } table =
    { _stack, { begin, [14] = SysTick_Handler }, { TIMER_IRQHandler, 0, UART_IRQHandler } };
";
    for place in ["", "__attribute__((section(\".vectors\")))", "__attribute__((used)) static const"] {
        project.write("table.c", table.replace("PLACE", place));
        assert_eq!(handlers(&project, &format!("table.c main.c {CORTEX_M}")), HANDLERS, "{place}");
    }
}

#[test]
fn the_configuration_and_the_program_can_schedule_a_handler_themselves() {
    let project = firmware();
    project.write("threadproof.toml", "scheduler = \"priority\"\n[interrupts]\nSysTick_Handler = { priority = 1 }\n");
    assert_eq!(handlers(&project, &format!("main.c gnu.s {CORTEX_M}")), [HANDLERS[1]]);
    let declared = FIRMWARE.replace("return 144 / clock;", "tp_declare_interrupt(UART_IRQHandler, 2); tp_start();");
    project.write("main.c", format!("#include <threadproof.h>\n{declared}"));
    assert_eq!(handlers(&project, &format!("main.c gnu.s {CORTEX_M}")), [""; 0]);
}

#[test]
fn avr_and_risc_v_handlers_are_known_by_their_attributes() {
    let project = Project::with(
        "avr.c",
        "volatile char n;
         __attribute__((signal)) void __vector_3(void) { n = 1; }
         __attribute__((alias(\"__vector_3\"))) void __vector_4(void);
         __attribute__((interrupt)) void __vector_5(void) { n = 2; }
         __attribute__((signal)) void __vector_6(void) {}
         int main(void) { return 0; }",
    );
    let expected = ["__vector_3 on line 3", "__vector_3 on line 4", "__vector_5 on line 5, unmasked"];
    assert_eq!(handlers(&project, "avr.c -- --target=avr -mmcu=atmega328p -ffreestanding"), expected);
    project.write("riscv.c", "int n; __attribute__((interrupt)) void trap(void) { n++; } int main(void) { return 0; }");
    assert_eq!(handlers(&project, "riscv.c -- --target=riscv32-unknown-elf -ffreestanding"), ["trap on line any"]);
}

#[test]
fn an_archive_gives_the_members_that_hold_handlers() {
    let project = firmware();
    project.write("main.c", "int main(void) { return 0; }\n");
    project.write("uart.c", "int bytes; void UART_IRQHandler(void) { bytes = 1; }\n");
    project.prepare("clang-22 -c -g -flto --target=thumbv7m-none-eabi uart.c && llvm-ar-22 rc lib.a uart.o");
    assert_eq!(handlers(&project, &format!("main.c gnu.s lib.a {CORTEX_M}")), [HANDLERS[1]]);
    assert_eq!(handlers(&project, &format!("main.c lib.a {CORTEX_M}")), ["UART_IRQHandler on line any"]);
}

#[test]
fn what_assembly_calls_before_main_runs_first() {
    let project = firmware();
    assert_eq!(project.findings(&format!("main.c {CORTEX_M}")), ["division-by-zero main.c:8:25"]);
    for file in ["gnu.s", "macros.S", "keil.s", "iar.s"] {
        let run = project.check(&format!("main.c {file} {CORTEX_M}"));
        run.exits(0).prints("`SystemInit`, `main`").prints("so not analysed: SysTick_Handler, UART_IRQHandler");
    }
}

#[test]
fn a_handler_of_an_assembly_table_runs_once_its_line_is_enabled() {
    let project = firmware();
    let enabling = FIRMWARE.replace("return 144 / clock;", "*(volatile int *)0xe000e100 = 1 << 2; for (;;) {}");
    project.write("main.c", enabling.replace("bytes = 1;", "bytes = 1 / ticks;"));
    assert_eq!(project.findings(&format!("main.c gnu.s {CORTEX_M}")), ["division-by-zero main.c:6:38"]);
    let verdict = &project.check(&format!("--format json main.c gnu.s {CORTEX_M}")).json()["verdict"];
    let names = |field: &str| items(&verdict[field]).iter().map(|place| place["function"].clone()).collect::<Vec<_>>();
    assert_eq!(names("unreached_functions"), ["SysTick_Handler", "Misspelt_IRQHandler"]);
    assert_eq!(names("unreferenced_functions"), ["Misspelt_IRQHandler"]);
    assert_eq!(names("referenced_unreached_functions"), ["SysTick_Handler"]);
    assert_eq!(names("never_enabled_handlers"), ["SysTick_Handler"]);
}

#[test]
fn what_a_handler_in_assembly_calls_is_a_gap_until_the_configuration_lists_it() {
    let project = firmware();
    let handler = "  .text\nTIMER_IRQHandler:\n  push {lr}\n  bl Misspelt_IRQHandler\n  pop {pc}\n";
    project.write("gnu.s", GNU.replace("  .thumb_set TIMER_IRQHandler, Default_Handler\n", handler));
    let check = || project.check(&format!("main.c gnu.s {CORTEX_M}"));
    check().exits(3).prints("`Misspelt_IRQHandler` is never analysed").prints("`TIMER_IRQHandler` calls it");
    project.write("threadproof.toml", "[interrupts]\nMisspelt_IRQHandler = { priority = 1 }\n");
    check().exits(0).prints("interrupt handlers in assembly").prints("main, Misspelt_IRQHandler");
    project.write("threadproof.toml", "never-runs = [\"Misspelt_IRQHandler\"]\n");
    check().exits(0).prints("ever starts `Misspelt_IRQHandler`");
}

#[test]
fn an_unused_routine_in_assembly_is_dead_code() {
    let project = firmware();
    project.write("spare.s", "  .globl spare\nspare:\n  push {lr}\n  bl Misspelt_IRQHandler\n  pop {pc}\n");
    project.check(&format!("main.c gnu.s spare.s {CORTEX_M}")).exits(0);
    project.write("main.c", format!("void spare(void);\n{}", FIRMWARE.replace("clock = 72;", "clock = 72; spare();")));
    project.check(&format!("main.c gnu.s spare.s {CORTEX_M}")).exits(3).prints("`spare.s` refers to it");
}

#[test]
fn start_up_code_that_loads_a_trap_vector_does_not_call_it() {
    let project = firmware();
    let start = "  .globl _start\n_start:\n  la t0, trap # the vector\n  csrw mtvec, t0\n  call SystemInit\n  \
                 call main\n1: j 1b\ntrap:\n  call UART_IRQHandler\n  mret\n";
    project.write("start.S", start);
    let run = project.check("--format json main.c start.S -- --target=riscv32-unknown-elf -ffreestanding");
    let report = run.exits(3).prints("`UART_IRQHandler` is never analysed").json();
    assert_eq!((items(&report["gaps"]).len(), items(&report["findings"]).len()), (1, 0));
}

#[test]
fn the_configuration_says_what_an_unknown_function_does_with_an_address() {
    let source = "void hand_over(void (*)(void));\nint table[2], at = 2;\nvoid work(void) { table[at] = 1; }\n\
                  int main(void) { hand_over(work); return 0; }\n";
    let project = Project::with("main.c", source);
    project.check("main.c").exits(3).prints("`hand_over` gets its address");
    for (config, findings) in
        [("[threads]\nwork = {}", 1), ("call-backs = [\"work\"]", 1), ("never-runs = [\"work\"]", 0)]
    {
        project.write("threadproof.toml", config);
        assert_eq!(project.findings("main.c"), ["out-of-bounds main.c:3:19"][..findings], "{config}");
    }
    for (config, fault) in [
        ("never-runs = [\"wrok\"]", "did you mean `work`?"),
        ("never-runs = [\"main\"]", "is the entry function"),
        ("never-runs = [\"work\"]\n[threads]\nwork = {}", "remove one"),
    ] {
        project.write("threadproof.toml", config);
        project.check("main.c").is_refused(&["threadproof.toml:1", fault]);
    }
}

//! `examples/freertos`, and builds that have a kernel's sources in them.

use crate::project::{Project, in_repository};

const CORTEX_M: &str = "-- --target=thumbv7m-none-eabi -ffreestanding -I. -Ikernel";

fn example() -> Project {
    let project = Project::new();
    project.prepare(&format!("cp -R '{}'/. .", in_repository("examples/freertos").display()));
    project
}

fn mend(project: &Project, file: &str, faulty: &str, mended: &str) {
    assert!(project.read(file).contains(faulty));
    project.write(file, project.read(file).replace(faulty, mended));
}

fn mended_example() -> Project {
    let project = example();
    mend(&project, "console.c", "digit <= RECIPES", "digit < RECIPES");
    mend(&project, "meter.c", "METER_LINE, 2", "METER_LINE, 5");
    project
}

#[test]
fn the_example_has_a_bad_index_and_a_lost_update() {
    let project = example();
    project.prepare("cmake -B build && cmake --build build");
    assert_eq!(project.findings("--verify -p build"), ["out-of-bounds console.c:39:18", "data-race meter.c:11:3"]);
    let run = project.check("-p build");
    run.exits(1).prints("index in [0, 4], array has 4 elements").prints("`pulses` (lost update)");
    for thread in ["UART_IRQHandler", "METER_IRQHandler", "console_task", "pump_task", "tick_interrupt"] {
        assert!(run.stdout.split_once("\n  threads").unwrap().1.contains(thread), "{thread}");
    }
}

#[test]
fn the_example_is_proved_once_mended() {
    mended_example().check(&format!("*.c {CORTEX_M}")).exits(0).prints("verdict: no findings");
}

#[test]
fn a_change_of_the_configuration_is_followed() {
    let project = mended_example();
    mend(&project, "FreeRTOSConfig.h", "(5 << 4)", "(7 << 4)");
    assert_eq!(project.findings(&format!("*.c {CORTEX_M}")), ["assertion console.c:19:5", "data-race meter.c:11:3"]);
}

/// Each body would be a finding if it were analysed.
fn with_kernel() -> Project {
    let project = mended_example();
    project.write(
        "tasks.c",
        "#include \"FreeRTOS.h\"\nint zero;\nvoid before_sleep(void);\n\
         BaseType_t xTaskIncrementTick(void) { before_sleep(); return 1 / zero; }\n\
         void vTaskDelay(TickType_t ticks) { zero = 1 / zero; }\n\
         void vendor_switch_task(void) { zero = 1 / zero; }\n",
    );
    project.write(
        "port.c",
        "#include \"FreeRTOS.h\"\nextern int zero;\nBaseType_t xPortStartScheduler(void) { return 0; }\n\
         void xPortPendSVHandler(void) { zero = 1 / zero; }\n",
    );
    project.write("sleep.c", "void before_sleep(void) {}\n");
    project
}

#[test]
fn the_model_replaces_the_kernel_and_says_what_that_hides() {
    let report = with_kernel().check(&format!("--format json *.c {CORTEX_M}"));
    report.exits(0).prints("stands in for the kernel's code in `port.c`, `tasks.c`");
    report.prints("own calls of these functions are not analysed: `before_sleep`");
}

#[test]
fn a_handler_of_the_port_may_have_any_name() {
    let project = with_kernel();
    project.write("FreeRTOSConfig.h", project.read("FreeRTOSConfig.h") + "#define xPortPendSVHandler on_pend_sv\n");
    project.check(&format!("*.c {CORTEX_M}")).exits(0).prints("verdict: no findings");
}

#[test]
fn a_function_of_a_replaced_file_that_the_model_lacks_is_a_gap() {
    let project = with_kernel();
    mend(
        &project,
        "pump.c",
        "uint32_t flow =",
        "void vendor_switch_task(void);\nvendor_switch_task();\nuint32_t flow =",
    );
    project.check(&format!("*.c {CORTEX_M}")).exits(3).prints("`vendor_switch_task`, which the model `freertos` lacks");
}

#[test]
fn a_users_model_can_replace_a_kernel_and_read_its_macros() {
    let project =
        Project::with("os.h", "enum { BASE = 3 };\n#define OS_LEVELS ((char)(BASE + 1))\n#define OS_PORT {\n");
    project.write("os.c", "int os_levels(void) { return 100; }\nvoid os_schedule(void) {}\n");
    project.write("main.c", "int os_levels(void), table[4];\nint main(void) { return table[os_levels() - 1]; }\n");
    project.write(
        "model.c",
        "// replaces-files-with: os_schedule\n// reserves: os_*\n// configured-by: os.h\n#include <threadproof_model.h>\n\
         int os_levels(void) { return tp_macro(OS_LEVELS, 50) * tp_has_macro(OS_PORT) + tp_macro(OS_PORT, 0); }\n",
    );
    project.check("main.c os.c").exits(1);
    project.check("main.c os.c --model model.c").exits(0);
    mend(&project, "os.h", "BASE = 3", "BASE = 4");
    project.check("main.c os.c --model model.c").exits(1).prints("out-of-bounds");
}

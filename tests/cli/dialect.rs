//! C that GCC accepts for a microcontroller, and that clang by itself does not.

use crate::project::Project;

const CORTEX_M: &str = "-- --target=thumbv7m-none-eabi";

#[test]
fn a_program_may_define_what_only_clang_has_built_in() {
    let project = Project::with("main.c", "#include \"sync.h\"\nint main(void) { __wfi(); __dmb(); return 0; }\n");
    let inline =
        ["wfi", "wfe", "sev", "nop", "dsb", "isb"].map(|name| format!("static inline void __{name}(void) {{}}\n"));
    project.write("sync.h", inline.concat() + "void __dmb(void);\n");
    project.write("sync.c", "#include \"sync.h\"\nint count;\nvoid __dmb(void) { count = 1 / count; }\n");
    assert_eq!(project.findings(&format!("main.c sync.c {CORTEX_M}")), ["division-by-zero sync.c:3:28"]);
}

#[test]
fn an_error_with_no_remedy_is_still_shown() {
    let project = Project::with("main.c", "void __dmb(void) {}\nint main(void) { return nothing; }\n");
    project.check(&format!("main.c {CORTEX_M}")).is_refused(&["undeclared identifier 'nothing'"]);
}

#[test]
fn avr_has_the_builtins_and_macros_of_gcc() {
    let source = "extern void __builtin_avr_delay_cycles(unsigned long);\n\
        _Static_assert(__AVR_XMEGA__ && __AVR_3_BYTE_PC__ && __AVR_SFR_OFFSET__ == 0, \"\");\n\
        int main(void) {\n  __builtin_avr_delay_cycles(100000);\n  return 1 / (__builtin_avr_swap(0x12) - 0x21);\n}\n";
    let project = Project::with("main.c", source);
    for target in ["--target=avr", "-target avr-unknown-unknown"] {
        let arguments = format!("main.c -- {target} -mmcu=atxmega128a1");
        assert_eq!(project.findings(&arguments), ["division-by-zero main.c:5:10"]);
        project.check(&arguments).omits("__builtin_avr_delay_cycles");
    }
}

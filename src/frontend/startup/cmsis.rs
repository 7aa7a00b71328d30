//! The names that CMSIS gives to the handlers of a Cortex-M.

/// The slot of the first peripheral's interrupt.
pub const FIRST_INTERRUPT: u16 = 16;
pub const RESET: &str = "Reset_Handler";
pub const SYSTEM_INIT: &str = "SystemInit";

const EXCEPTIONS: [(&str, u16); 10] = [
    ("NMI_Handler", 2),
    ("HardFault_Handler", 3),
    ("MemManage_Handler", 4),
    ("BusFault_Handler", 5),
    ("UsageFault_Handler", 6),
    ("SecureFault_Handler", 7),
    ("SVC_Handler", 11),
    ("DebugMon_Handler", 12),
    ("PendSV_Handler", 14),
    ("SysTick_Handler", 15),
];

pub fn exception_named(name: &str) -> Option<u16> {
    EXCEPTIONS.iter().find(|(own, _)| *own == name).map(|(_, slot)| *slot)
}

/// The enumerator that holds the interrupt's number, if the name may be that of a peripheral's handler. Microchip
/// writes `X_Handler`.
pub fn enumerator_of(name: &str) -> Option<String> {
    name.strip_suffix("_IRQHandler").or(name.strip_suffix("_Handler")).map(|peripheral| format!("{peripheral}_IRQn"))
}

pub fn is_handler(name: &str) -> bool {
    name.ends_with("_IRQHandler") || exception_named(name).is_some()
}

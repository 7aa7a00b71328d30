//! The names that libopencm3 gives to the handlers of a Cortex-M. Its table is often in a prebuilt library.

const EXCEPTIONS: [(&str, u16); 9] = [
    ("nmi_handler", 2),
    ("hard_fault_handler", 3),
    ("mem_manage_handler", 4),
    ("bus_fault_handler", 5),
    ("usage_fault_handler", 6),
    ("sv_call_handler", 11),
    ("debug_monitor_handler", 12),
    ("pend_sv_handler", 14),
    ("sys_tick_handler", 15),
];

pub fn exception_named(name: &str) -> Option<u16> {
    EXCEPTIONS.iter().find(|(own, _)| *own == name).map(|(_, slot)| *slot)
}

pub fn is_handler(name: &str) -> bool {
    name.ends_with("_isr") || exception_named(name).is_some()
}

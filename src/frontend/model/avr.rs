//! avr-libc's twins of library functions, which read program memory.

use crate::ir::{Processor, Target};

/// `strcpy` for `strcpy_P`.
pub fn twin_in_data_memory<'a>(target: &Target, name: &'a str) -> Option<&'a str> {
    let name = name.trim_start_matches('_');
    let twin = name.strip_suffix("_P").or(name.strip_suffix("_PF")).or((name == "strtok_rP").then_some("strtok_r"));
    twin.filter(|_| target.processor.is_some_and(Processor::is_avr))
}

//! avr-libc: its own table, and the twins of library functions that read program memory.

use super::{EMBEDDED, Table};
use crate::ir::{Processor, Target};

pub(super) fn table(target: &Target) -> Option<Table> {
    let file = EMBEDDED.get_file("libraries/avr-libc.model").filter(|_| target.processor == Some(Processor::Avr))?;
    Some(Table::embedded(file, 0))
}

/// `strcpy` for `strcpy_P`.
pub fn twin_in_data_memory<'a>(target: &Target, name: &'a str) -> Option<&'a str> {
    let name = name.trim_start_matches('_');
    let twin = name.strip_suffix("_P").or(name.strip_suffix("_PF")).or((name == "strtok_rP").then_some("strtok_r"));
    twin.filter(|_| target.processor == Some(Processor::Avr))
}

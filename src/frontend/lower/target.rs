//! What the C ABI of a target says beyond the module's data layout.

use anyhow::{Result, ensure};

use crate::frontend::llvm::Layout;
use crate::ir::{AvrCore, Processor, Target, VaList};

pub fn describe(triple: &str, layout: Layout) -> Result<Target> {
    let pointer_bytes = layout.pointer_bytes();
    ensure!(
        matches!(pointer_bytes, 2 | 4 | 8),
        "the target `{triple}` has pointers of {pointer_bytes} bytes; build for one with 2, 4 or 8"
    );
    let processor = triple.split('-').next().unwrap_or_default();
    let is_windows = triple.contains("windows");
    Ok(Target {
        big_endian: layout.is_big_endian(),
        is_linux: triple.contains("linux"),
        processor: microcontroller(triple),
        pointer_bytes,
        int_bytes: pointer_bytes.min(4),
        long_bytes: if is_windows { 4 } else { pointer_bytes.max(4) },
        long_double_bytes: long_double_bytes(triple),
        wchar_bytes: if is_windows { 2 } else { pointer_bytes.min(4) },
        heap_alignment: if matches!(processor, "i386" | "i486" | "i586" | "i686") {
            16
        } else {
            2 * u64::from(pointer_bytes)
        },
        va_list: va_list(processor, is_windows || triple.contains("apple"), is_windows, pointer_bytes.into()),
    })
}

fn long_double_bytes(triple: &str) -> u32 {
    let is = |prefixes: &[&str]| prefixes.iter().any(|prefix| triple.starts_with(prefix));
    match () {
        _ if is(&["avr"]) => 4,
        _ if triple.contains("msvc") => 8,
        _ if is(&["i386", "i486", "i586", "i686"]) => 12,
        _ if is(&["aarch64", "arm64"]) && (triple.contains("apple") || triple.contains("windows")) => 8,
        _ if is(&[
            "x86_64",
            "aarch64",
            "arm64",
            "riscv",
            "mips64",
            "powerpc",
            "ppc",
            "s390x",
            "loongarch",
            "wasm",
            "sparcv9",
        ]) =>
        {
            16
        }
        _ => 8,
    }
}

/// A triple that names an operating system is not that of bare metal.
pub fn is_bare_metal(triple: &str) -> bool {
    let is_none = |system| matches!(system, "none" | "unknown" | "elf" | "eabi" | "eabihf");
    !triple.is_empty() && !triple.contains("linux") && triple.split('-').nth(2).is_none_or(is_none)
}

/// `features` are a function's, as clang lists them.
pub fn has_fused_multiply_add(triple: &str, features: &str) -> bool {
    let fuses = |feature: &str| {
        matches!(feature, "+fma" | "+fma4" | "+f" | "+zfinx")
            || ["+vfp4", "+fp-armv8"].iter().any(|name| feature.starts_with(name))
    };
    features.split(',').any(fuses)
        || ["aarch64", "arm64", "powerpc", "ppc", "s390"].iter().any(|name| triple.starts_with(name))
}

fn microcontroller(triple: &str) -> Option<Processor> {
    let name = triple.split('-').next()?;
    let profile = name.strip_prefix("thumb").or(name.strip_prefix("arm")).map(|rest| rest.trim_start_matches("eb"));
    match (name, profile) {
        _ if !is_bare_metal(triple) => None,
        (_, Some("v6m" | "v6sm" | "v8m.base")) => Some(Processor::CortexM { is_baseline: true }),
        (_, Some("v7m" | "v7em" | "v8m.main" | "v8.1m.main")) => Some(Processor::CortexM { is_baseline: false }),
        ("avr", _) => Some(Processor::Avr(AvrCore::Classic)),
        ("riscv32" | "riscv64", _) => Some(Processor::RiscV),
        _ => None,
    }
}

/// The core of the chip that `-mmcu` names, unless it is the classic one.
pub fn avr_core(chip: &str) -> Option<AvrCore> {
    // In the later series a name is the size of the flash, the series and the count of pins.
    let is_of_series = |family: &str, series: &str, pins: &str| {
        let rest = chip.strip_prefix(family).unwrap_or_default();
        rest.split_at_checked(rest.len().saturating_sub(2)).is_some_and(|(flash, last)| {
            ["2", "4", "8", "16", "32", "48"].contains(&flash)
                && last.starts_with(|digit| series.contains(digit))
                && last.ends_with(|digit| pins.contains(digit))
        })
    };
    let is_lettered = chip.strip_prefix("avr").is_some_and(|rest| {
        rest.starts_with(|first: char| first.is_ascii_digit()) && rest.contains(|one: char| one.is_ascii_alphabetic())
    });
    if chip.contains("xmega")
        || is_lettered
        || is_of_series("attiny", "012", "2467")
        || is_of_series("atmega", "0", "89")
    {
        return Some(AvrCore::Xmega);
    }
    let is_reduced = |number| ["4", "5", "9", "10", "20", "40", "102", "104"].contains(&number);
    (chip == "avrtiny" || chip.strip_prefix("attiny").is_some_and(is_reduced)).then_some(AvrCore::Reduced)
}

fn va_list(processor: &str, is_vendor_abi: bool, is_windows: bool, word: u64) -> Option<VaList> {
    let pointer = |slot_bytes, max_alignment| VaList {
        bytes: word,
        area_offset: 0,
        counters: Vec::new(),
        slot_bytes,
        max_alignment,
    };
    let is = |prefixes: &[&str]| prefixes.iter().any(|prefix| processor.starts_with(prefix));
    Some(match processor {
        "x86_64" if is_windows => pointer(8, 8),
        "x86_64" => {
            VaList { bytes: 8 + 2 * word, area_offset: 8, counters: vec![(0, 4, 48), (4, 4, 176)], ..pointer(8, 16) }
        }
        "i386" | "i486" | "i586" | "i686" => pointer(4, 4),
        _ if is(&["aarch64", "arm64"]) => VaList { bytes: if is_vendor_abi { word } else { 32 }, ..pointer(8, 16) },
        _ if is(&["arm", "thumb", "riscv", "mips"]) => pointer(word, 2 * word),
        _ if is(&["powerpc64", "ppc64"]) => pointer(8, 16),
        _ if is(&["powerpc", "ppc"]) => {
            VaList { bytes: 12, area_offset: 4, counters: vec![(0, 1, 8), (1, 1, 8)], ..pointer(4, 8) }
        }
        "sparc" | "sparcel" => pointer(4, 4),
        "msp430" => pointer(2, 2),
        "avr" => pointer(1, 1),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_of_an_avr_chip_tells_its_core() {
        for chip in ["atxmega128a1", "avrxmega3", "atmega4809", "atmega808", "attiny3217", "attiny412", "avr128da48"] {
            assert_eq!(avr_core(chip), Some(AvrCore::Xmega), "{chip}");
        }
        for chip in
            ["atmega328p", "atmega88", "atmega2560", "attiny2313", "attiny828", "attiny1634", "attiny24", "avr51"]
        {
            assert_eq!(avr_core(chip), None, "{chip}");
        }
        assert_eq!(avr_core("attiny10"), Some(AvrCore::Reduced));
    }
}

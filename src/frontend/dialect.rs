//! Makes clang accept the C that firmware is written in for GCC.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

/// GCC allows it, and start-up code has it. The attribute changes only the prologue.
const C_IN_NAKED_FUNCTION: &str = "non-ASM statement in naked function";
/// What stands before and after the name, where a program declares a function that clang has built in.
const BUILTIN_CLASHES: [(&str, &str); 3] = [
    ("error: definition of builtin function '", "'"),
    ("error: cannot redeclare builtin function '", "'"),
    ("note: '", "' is a builtin with type"),
];

/// The header of ours that goes before the file. `flags` are all that clang will get.
pub fn prelude<'a>(flags: impl IntoIterator<Item = &'a OsString>) -> Option<&'static str> {
    let flags: Vec<_> = flags.into_iter().map(|flag| flag.to_string_lossy()).collect();
    let target_at = |index: usize| match &*flags[index] {
        "-target" => flags.get(index + 1).map(|triple| &**triple),
        flag => flag.strip_prefix("--target="),
    };
    match (0..flags.len()).rev().find_map(target_at).and_then(|triple| triple.split('-').next()) {
        Some("avr") => Some("threadproof_avr.h"),
        _ => None,
    }
}

/// The flags that may get a file past these errors of clang's.
pub fn remedies(diagnostics: &str) -> Vec<String> {
    let mut flags = Vec::new();
    if diagnostics.contains(C_IN_NAKED_FUNCTION) {
        flags.extend(["-Dnaked=noinline".into(), "-D__naked__=__noinline__".into()]);
    }
    // GCC has no `__dmb` or `__wfi`, so libraries define their own. Every file that clashes gets the same new name.
    flags.extend(diagnostics.lines().filter_map(clashing_builtin).map(|name| format!("-D{name}={name}_")));
    flags
}

/// CMSIS 4 names the flags of the floating-point unit among its clobbers, which only GCC knows as a register.
pub fn files_with_old_clobber(diagnostics: &str) -> impl Iterator<Item = &str> {
    let places =
        diagnostics.lines().filter_map(|line| line.strip_suffix(": error: unknown register name 'vfpcc' in asm"));
    places.filter_map(|place| place.rsplitn(3, ':').nth(2))
}

/// Writes the file without that clobber, and yields the flags that make clang read the copy under the file's own name.
pub fn read_mended_copy(file: &str, copy: &Path) -> Option<[String; 2]> {
    let mut text = fs::read(file).ok()?;
    while let Some(start) = text.windows(7).position(|window| window == b"\"vfpcc\"") {
        text[start..start + 7].copy_from_slice(b"\"cc\"   ");
    }
    fs::write(copy, text).ok()?;
    Some(["-Xclang=-remap-file".into(), format!("-Xclang={file};{}", copy.display())])
}

fn clashing_builtin(line: &str) -> Option<&str> {
    let name =
        BUILTIN_CLASHES.iter().find_map(|(before, after)| Some(line.split_once(before)?.1.split_once(after)?.0))?;
    // A function of the C library must keep its name, by which its model finds it.
    (name.starts_with("__") && name.chars().all(|one| one.is_ascii_alphanumeric() || one == '_')).then_some(name)
}

//! Makes clang accept the C that firmware is written in for GCC.

use std::ffi::OsString;

/// GCC allows it, and start-up code has it. The attribute changes only the prologue.
const C_IN_NAKED_FUNCTION: &str = "non-ASM statement in naked function";
/// What stands before and after the name, where a program declares a function that clang has built in.
const BUILTIN_CLASHES: [(&str, &str); 3] = [
    ("error: definition of builtin function '", "'"),
    ("error: cannot redeclare builtin function '", "'"),
    ("note: '", "' is a builtin with type"),
];

/// They go before the file's own flags. `flags` are all that clang will get.
pub fn prelude<'a>(flags: impl IntoIterator<Item = &'a OsString>) -> &'static [&'static str] {
    let flags: Vec<_> = flags.into_iter().map(|flag| flag.to_string_lossy()).collect();
    let target_at = |index: usize| match &*flags[index] {
        "-target" => flags.get(index + 1).map(|triple| &**triple),
        flag => flag.strip_prefix("--target="),
    };
    match (0..flags.len()).rev().find_map(target_at).and_then(|triple| triple.split('-').next()) {
        Some("avr") => &["-include", "threadproof_avr.h"],
        _ => &[],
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

fn clashing_builtin(line: &str) -> Option<&str> {
    let name =
        BUILTIN_CLASHES.iter().find_map(|(before, after)| Some(line.split_once(before)?.1.split_once(after)?.0))?;
    // A function of the C library must keep its name, by which its model finds it.
    (name.starts_with("__") && name.chars().all(|one| one.is_ascii_alphanumeric() || one == '_')).then_some(name)
}

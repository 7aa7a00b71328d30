//! What a compiler's name and place tell of its target. The compiler itself is never run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

const LAUNCHERS: [&str; 6] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "env"];
const DRIVERS: [&str; 6] = ["gcc", "cc", "clang", "c89", "c99", "mpicc"];
/// Wrappers of the host's compiler, as in `musl-gcc`.
const HOST_PREFIXES: [&str; 6] = ["", "musl", "llvm", "afl", "c89", "c99"];
/// Where a cross GCC keeps its C library, from the folder above its own. `*` is the target.
const LIBRARY_HEADERS: [&str; 5] =
    ["*/include", "lib/*/include", "*/libc/usr/include", "*/sysroot/usr/include", "sysroot/usr/include"];

/// The compiler, and its arguments.
pub fn split_command(words: &[String]) -> (&str, &[String]) {
    let is_prelude =
        |word: &String| LAUNCHERS.contains(&name_of(word)) || word.contains('=') && !word.starts_with(['-', '/']);
    match &words[words.iter().take_while(|word| is_prelude(word)).count()..] {
        [compiler, arguments @ ..] if !compiler.starts_with('-') => (compiler, arguments),
        arguments => ("cc", arguments),
    }
}

fn name_of(program: &str) -> &str {
    program.rsplit(['/', '\\']).next().unwrap_or(program).trim_end_matches(".exe")
}

/// The flags that make clang stand in for the compiler. They go before `own`, the command's.
pub fn implied_flags(compiler: &str, directory: &Path, has_target: bool, own: &[OsString]) -> Result<Vec<OsString>> {
    let parts: Vec<&str> = name_of(compiler).split('-').collect();
    let Some(driver) = parts.iter().rposition(|part| DRIVERS.contains(part)) else {
        if has_target {
            return Ok(Vec::new());
        }
        bail!("`{compiler}` is neither GCC nor clang, so its target is not known; give --target=TRIPLE after `--`")
    };
    let triple = parts[..driver].join("-");
    if HOST_PREFIXES.contains(&triple.as_str()) {
        return Ok(Vec::new());
    }
    let mut flags = vec![OsString::from(format!("--target={triple}"))];
    if parts[driver] != "clang" && triple.starts_with("arm") && triple.ends_with("-eabi") {
        // GCC's default for bare-metal Arm, and not clang's.
        flags.push("-fshort-enums".into());
    }
    let has_library = own.iter().any(|flag| flag == "-nostdinc" || flag.to_string_lossy().starts_with("--sysroot"));
    if !has_library && let Some(headers) = library_headers(compiler, directory, &triple) {
        flags.extend(["-nostdlibinc".into(), "-idirafter".into(), headers.into()]);
    }
    Ok(flags)
}

fn library_headers(compiler: &str, directory: &Path, triple: &str) -> Option<PathBuf> {
    let program = which::which_in(compiler, std::env::var_os("PATH"), directory).ok()?.canonicalize().ok()?;
    let root = program.parent()?.parent()?;
    LIBRARY_HEADERS
        .iter()
        .map(|folder| root.join(folder.replace('*', triple)))
        .find(|folder| folder.join("stdio.h").exists())
}

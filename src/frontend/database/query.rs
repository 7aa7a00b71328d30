//! Asks a GCC or clang for its predefined macros and its folders of headers.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, ensure};

use super::paths::resolved;
use crate::frontend::{child, headers};

pub struct Answer {
    /// By name, with the parameters if there are any.
    pub macros: BTreeMap<String, String>,
    /// Those of the C library, in order. The compiler's own are left out, since only it can compile them.
    pub folders: Vec<PathBuf>,
}

/// It preprocesses an empty file in an empty folder.
pub fn ask(compiler: &Path, flags: &[String]) -> Result<Answer> {
    let scratch = headers::scratch_folder()?;
    fs::write(scratch.path().join("empty.c"), "")?;
    let mut command = Command::new(compiler);
    command.args(flags).args(["-w", "-v", "-E", "-dM", "empty.c", "-o", "macros.h"]);
    command.current_dir(scratch.path()).env("LC_ALL", "C").env_remove("CPATH").env_remove("C_INCLUDE_PATH");
    let child::Finished { status, stderr } = child::run(&mut command, &AtomicBool::new(false))?;
    let log = String::from_utf8_lossy(&stderr);
    ensure!(status.success(), "{}", log.lines().find(|line| line.contains("error")).unwrap_or("it failed"));
    let text = fs::read_to_string(scratch.path().join("macros.h"))?;
    let definitions = text.lines().filter_map(|line| line.strip_prefix("#define "));
    let macros: BTreeMap<String, String> = definitions
        .map(|line| line.split_once(' ').unwrap_or((line, "")))
        .map(|(name, value)| (name.into(), value.into()))
        .collect();
    ensure!(macros.contains_key("__STDC_HOSTED__"), "it printed no macros");
    let listed = log.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
    let folders = listed.map_while(|line| line.strip_prefix(' ')).map(|folder| resolved(folder.as_ref()));
    Ok(Answer { macros, folders: folders.filter(|folder| !is_compilers_own(folder)).collect() })
}

fn is_compilers_own(folder: &Path) -> bool {
    folder.ends_with("include-fixed")
        || ["stdint-gcc.h", "__stddef_max_align_t.h"].iter().any(|name| folder.join(name).exists())
}

//! Finds clang, and knows the flags that make its IR best for analysis.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use super::LLVM_VERSION;
use crate::finding::Rule;

const CLANG_VARIABLE: &str = "THREADPROOF_CLANG";
const OLDEST_VERSION: u32 = 14;

/// Marks a function whose hidden checks `Clang::analysis_flags` brought back.
pub const CHECKED_ATTRIBUTE: &str = "threadproof-checked";

/// The rules about what C defines, each with the flag without which IR does not show their checks.
pub const RULE_FLAGS: [(Rule, &str); 2] = [
    (Rule::UnsignedWrap, "-fsanitize=unsigned-integer-overflow"),
    (Rule::LossyConversion, "-fsanitize=implicit-integer-truncation,implicit-integer-sign-change"),
];

/// They hide the `-O1` of `Clang::analysis_flags` from the source.
pub const UNOPTIMIZED_MACROS: [&str; 2] = ["-U__OPTIMIZE__", "-D__NO_INLINE__"];

pub struct Clang {
    pub path: PathBuf,
    version: u32,
}

impl Clang {
    pub fn find() -> Result<Self> {
        if let Some(name) = env::var_os(CLANG_VARIABLE).filter(|name| !name.is_empty()) {
            return Self::named(Path::new(&name))
                .with_context(|| format!("{CLANG_VARIABLE} does not name a usable clang; set it to one, or unset it"));
        }
        let older = (OLDEST_VERSION..LLVM_VERSION).rev().map(|version| format!("clang-{version}"));
        let mut names = [format!("clang-{LLVM_VERSION}"), "clang".into()].into_iter().chain(older);
        names.find_map(|name| Self::named(Path::new(&name)).ok()).with_context(|| {
            format!(
                "no clang of version {OLDEST_VERSION} to {LLVM_VERSION} is on the PATH; install one (on Debian, \
                 `apt install clang-{LLVM_VERSION}`), or set {CLANG_VARIABLE} to its path"
            )
        })
    }

    fn named(name: &Path) -> Result<Self> {
        let path = which::which(name).ok().with_context(|| format!("`{}` is not a program", name.display()))?;
        let version = version_in_name(&path).map_or_else(|| reported_version(&path), Ok)?;
        ensure!(
            (OLDEST_VERSION..=LLVM_VERSION).contains(&version),
            "`{}` has version {version}, and threadproof needs {OLDEST_VERSION} to {LLVM_VERSION}",
            path.display()
        );
        tracing::debug!("using {}, version {version}", path.display());
        Ok(Self { path, version })
    }

    /// Plain `-O0` IR hides constant overflows, member-array bounds and the ends of blocks. These flags show them.
    pub fn analysis_flags(&self) -> Vec<&'static str> {
        let mut flags = vec![
            "-g",
            // A model in C learns the vendor's types from these, also where no variable has them.
            "-fno-eliminate-unused-debug-types",
            "-ffp-contract=off",
            // A structure that is returned is then a variable of its own, which ends with its function.
            "-fno-elide-constructors",
            "-ftrivial-auto-var-init=uninitialized",
            // glibc then calls `isdigit` and its kin, whose models tell more than its tables do.
            "-D__NO_CTYPE",
            "-Xclang",
            "-fsanitize-address-use-after-scope",
            "-fsanitize=signed-integer-overflow,shift,integer-divide-by-zero,array-bounds,vla-bound,float-cast-overflow",
            "-fsanitize-trap=all",
        ];
        if self.version >= 16 {
            flags.push("-fstrict-flex-arrays=1");
            // IR that users build themselves then tells that it has the checks.
            flags.extend(["-Xclang", "-default-function-attr", "-Xclang", CHECKED_ATTRIBUTE]);
            // Only an optimizing compile emits the body of an `inline` function. No optimization runs.
            flags.extend(["-O1", "-Xclang", "-disable-llvm-passes"]);
        } else {
            flags.push("-O0");
        }
        flags
    }
}

/// Searches `folder` after all others, so that a program's own header wins.
pub fn include_flags(folder: &Path) -> [OsString; 2] {
    ["-idirafter".into(), folder.into()]
}

/// Starting clang only to ask its version would double the time of a small run.
fn version_in_name(path: &Path) -> Option<u32> {
    let version = |path: &Path| path.file_name()?.to_str()?.strip_prefix("clang-")?.parse().ok();
    version(path).or_else(|| version(&path.canonicalize().ok()?))
}

fn reported_version(path: &Path) -> Result<u32> {
    let output =
        Command::new(path).arg("--version").output().with_context(|| format!("cannot run `{}`", path.display()))?;
    match version_in_banner(&String::from_utf8_lossy(&output.stdout)) {
        Some(version) => Ok(version),
        None => bail!("`{} --version` does not print a clang version", path.display()),
    }
}

/// The major version in a text such as "Debian clang version 22.1.8".
pub fn version_in_banner(text: &str) -> Option<u32> {
    number_after(text, "clang version ")
}

pub fn number_after(text: &str, prefix: &str) -> Option<u32> {
    text.split_once(prefix)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

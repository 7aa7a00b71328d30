//! What a compiler's name and place tell of it.

use std::fs;
use std::path::{Path, PathBuf};

use super::words::Site;

const LAUNCHERS: [&str; 6] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "env"];
const DRIVERS: [&str; 6] = ["gcc", "cc", "clang", "c89", "c99", "mpicc"];
/// Wrappers of the host's compiler, as in `musl-gcc`.
const HOST_PREFIXES: [&str; 6] = ["", "musl", "llvm", "afl", "c89", "c99"];
/// Where a cross GCC keeps its C library, from the folder above its own. `*` is the target.
const LIBRARY_HEADERS: [&str; 5] =
    ["*/include", "lib/*/include", "*/libc/usr/include", "*/sysroot/usr/include", "sysroot/usr/include"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Gcc,
    Clang,
    /// Arm Compiler 6.
    ArmClang,
    TiClang,
    ClangCl,
    Microsoft,
    Iar,
    /// Arm Compiler 5.
    Keil,
    Ti,
    /// Its options are read as GCC's.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Toolchain {
    /// As the command spells it.
    pub program: String,
    /// With no folder and no `.exe`.
    pub name: String,
    pub family: Family,
    /// The target in the name of a cross compiler.
    pub triple: Option<String>,
}

/// The settings of variables, the compiler, and its arguments.
pub fn split_command(words: &[String]) -> (Vec<&str>, Toolchain, &[String]) {
    let is_setting = |word: &str| word.contains('=') && !word.starts_with(['-', '/']);
    let count = words.iter().take_while(|word| LAUNCHERS.contains(&&*name_of(word)) || is_setting(word)).count();
    let settings = words[..count].iter().map(String::as_str).filter(|word| is_setting(word)).collect();
    match &words[count..] {
        [compiler, arguments @ ..] if !compiler.starts_with('-') => (settings, Toolchain::new(compiler), arguments),
        arguments => (settings, Toolchain::new("cc"), arguments),
    }
}

fn name_of(program: &str) -> String {
    program.rsplit(['/', '\\']).next().unwrap_or(program).to_lowercase().trim_end_matches(".exe").into()
}

impl Toolchain {
    fn new(program: &str) -> Self {
        let name = name_of(program);
        let parts: Vec<&str> = name.split('-').collect();
        let driver = parts.iter().rposition(|part| DRIVERS.contains(part));
        let family = match (&parts[..], driver.map(|index| parts[index])) {
            (["clang", "cl", ..], _) => Family::ClangCl,
            (_, Some("clang")) => Family::Clang,
            (_, Some(_)) => Family::Gcc,
            (["cl"], _) => Family::Microsoft,
            (["armclang"], _) => Family::ArmClang,
            (["tiarmclang"], _) => Family::TiClang,
            (["armcc"], _) => Family::Keil,
            (["armcl" | "cl470" | "cl430" | "cl2000" | "cl6x"], _) => Family::Ti,
            ([name], _) if name.starts_with("icc") && name.len() > 3 => Family::Iar,
            _ => Family::Unknown,
        };
        let triple = driver.map(|index| parts[..index].join("-")).filter(|triple| !HOST_PREFIXES.contains(&&**triple));
        Self { program: program.into(), family, triple, name }
    }

    /// The program on this machine.
    pub fn find(&self, site: Site) -> Option<PathBuf> {
        if !self.program.contains(['/', '\\']) {
            return self.on_path();
        }
        let path = site.locate(&self.program).ok()?;
        let found = [path.with_file_name(&self.name), path].into_iter().find(|path| path.is_file())?;
        // A link to a launcher, as in ccache's own folder, runs the compiler of its name.
        let is_launcher = LAUNCHERS.contains(&&*name_of(&found.canonicalize().ok()?.to_string_lossy()));
        if is_launcher { self.on_path() } else { Some(found) }
    }

    /// Whether `found` is a GCC or clang in a folder of the user's own `PATH`. A database cannot make us run any other program.
    pub fn is_trusted(&self, found: &Path) -> bool {
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let is_same = |folder: PathBuf| {
            folder.is_absolute() && folder.canonicalize().is_ok_and(|folder| Some(folder) == folder_of(found))
        };
        let is_suffix = |part: &&str| numbers(part).is_some() || ["posix", "win32"].contains(part);
        let is_driver = self.name.rsplit('-').find(|part| !is_suffix(part)).is_some_and(|part| DRIVERS.contains(&part));
        is_driver && std::env::split_paths(&folders).any(is_same)
    }

    fn on_path(&self) -> Option<PathBuf> {
        which::which(&self.name).ok()
    }

    /// The folders of a cross GCC's C library.
    pub fn library_headers(&self, found: &Path, is_nano: bool) -> Vec<PathBuf> {
        let (Some(root), Some(triple)) = (root_of(found), &self.triple) else { return Vec::new() };
        let mut folders = LIBRARY_HEADERS.iter().map(|folder| root.join(folder.replace('*', triple)));
        let Some(library) = folders.find(|folder| folder.join("stdio.h").exists()) else { return Vec::new() };
        let nano = ["newlib-nano", "nano"].map(|name| library.join(name));
        nano.into_iter().filter(|folder| is_nano && folder.is_dir()).chain([library]).collect()
    }

    /// Of a GCC: from its name, as in `gcc-12.2`, or from the only version that is installed beside it.
    pub fn version(&self, found: Option<&Path>) -> Option<[u32; 3]> {
        let installed = || {
            let folder = root_of(found?)?.join("lib/gcc").join(self.triple.as_ref()?);
            let mut versions =
                fs::read_dir(folder).ok()?.flatten().filter_map(|one| numbers(one.file_name().to_str()?));
            versions.next().filter(|_| versions.next().is_none())
        };
        self.name.rsplit('-').next().and_then(numbers).or_else(installed)
    }
}

fn numbers(version: &str) -> Option<[u32; 3]> {
    let mut parts = version.split('.').map(str::parse).chain([Ok(0), Ok(0)]);
    Some([parts.next()?.ok()?, parts.next()?.ok()?, parts.next()?.ok()?])
}

fn folder_of(program: &Path) -> Option<PathBuf> {
    program.parent()?.canonicalize().ok()
}

fn root_of(program: &Path) -> Option<PathBuf> {
    Some(program.canonicalize().ok()?.parent()?.parent()?.into())
}

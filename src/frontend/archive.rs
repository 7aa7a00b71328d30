//! Finds the bitcode in archives, and in native objects that carry some.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSection};

use super::input::is_bitcode;

/// Those of `-ffat-lto-objects`, and of `-fembed-bitcode` in ELF and in Mach-O.
const BITCODE_SECTIONS: [&str; 3] = [".llvm.lto", ".llvmbc", "__bitcode"];
const REMEDY: &str = "pass its C source, or compile that with `clang -c -flto $(threadproof cflags)`";

pub struct Member {
    /// Such as `libdrivers.a(uart.o)`.
    pub name: PathBuf,
    /// `None` for native code.
    pub bitcode: Option<Vec<u8>>,
}

pub fn bitcode_of_object(path: &Path) -> Result<Vec<u8>> {
    let bytes = fs::read(path).with_context(|| format!("cannot read `{}`", path.display()))?;
    match embedded_bitcode(&bytes) {
        Some(bitcode) => Ok(bitcode.into()),
        None if is_from_gcc_lto(&bytes) => bail!("`{}` holds GCC's LTO code, not LLVM IR; {REMEDY}", path.display()),
        None => bail!("`{}` is native code, not LLVM IR; {REMEDY}", path.display()),
    }
}

pub fn members(path: &Path) -> Result<Vec<Member>> {
    let bytes = fs::read(path).with_context(|| format!("cannot read `{}`", path.display()))?;
    let corrupt = |error| anyhow!("`{}` is a truncated or corrupt archive ({error}); build it again", path.display());
    let mut members = Vec::new();
    for member in ArchiveFile::parse(&*bytes).map_err(corrupt)?.members() {
        let member = member.map_err(corrupt)?;
        let own_name = String::from_utf8_lossy(member.name());
        let name = PathBuf::from(format!("{}({own_name})", path.display()));
        let data = match member.is_thin() {
            true => fs::read(path.with_file_name(&*own_name)).with_context(|| {
                format!("cannot read `{}`, a member of a thin archive; build it again", name.display())
            })?,
            false => member.data(&*bytes).map_err(corrupt)?.into(),
        };
        let bitcode = if is_bitcode(&data) { Some(data) } else { embedded_bitcode(&data).map(Vec::from) };
        members.push(Member { name, bitcode });
    }
    ensure!(
        members.is_empty() || members.iter().any(|member| member.bitcode.is_some()),
        "the archive `{}` holds no LLVM IR; pass the C sources of its members, or compile those with \
         `clang -c -flto $(threadproof cflags)`",
        path.display()
    );
    Ok(members)
}

/// A linked program has the modules of all its objects in one section, which LLVM cannot read.
fn embedded_bitcode(bytes: &[u8]) -> Option<&[u8]> {
    let file = object::File::parse(bytes).ok().filter(|file| file.kind() == ObjectKind::Relocatable)?;
    BITCODE_SECTIONS.iter().find_map(|name| file.section_by_name(name)?.data().ok().filter(|data| is_bitcode(data)))
}

fn is_from_gcc_lto(bytes: &[u8]) -> bool {
    let is_lto = |section: object::Section| section.name().is_ok_and(|name| name.starts_with(".gnu.lto_"));
    object::File::parse(bytes).is_ok_and(|file| file.sections().any(is_lto))
}

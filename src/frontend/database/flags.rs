//! Turns a GCC or clang command into the clang flags that give its source the same meaning.
//!
//! Only flags that are listed here reach clang, so a database cannot make it load a plugin or write a file.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;

use super::entry::{Entry, Language, resolved};
use super::toolchain;
use crate::frontend::text::matches_pattern;

/// Each takes a path, joined to it or as the next word. A name comes before any that is its start.
const PATH_FLAGS: &str = "-I -isystem -iquote -idirafter -isysroot --sysroot -include -imacros --gcc-toolchain";
const VALUE_FLAGS: &str = "-D -U -target --target";
/// In these lists a last `*` stands for any ending, and `-fNAME` for `-fno-NAME` too.
const KEPT: &str = "-std=* --std=* -ansi -undef -trigraphs -pthread -nostdinc -nostdlibinc -nobuiltininc \
    -m16 -m32 -m64 -mx32 -march=* -mcpu=* -mmcu=* -mthumb -marm -mfloat-abi=* -mfpu=* -mabi=* -mcmse -msoft-float \
    -mhard-float -mbig-endian -mlittle-endian -EB -EL -mdouble=* -mlong-double-* -malign-double -mms-bitfields \
    -munaligned-access -mno-unaligned-access -msse* -mssse3 -mno-sse* -mavx* -mno-avx* -mmmx -mno-mmx -mfma -mbmi* \
    -mpopcnt -maes -mpclmul -mfpmath=* -fsigned-char -funsigned-char -fshort-enums -fshort-wchar -fpack-struct* \
    -fwrapv -fstrict-overflow -fcommon -ffreestanding -fhosted -fbuiltin -fno-builtin-* -fms-extensions \
    -fgnu89-inline -fasm -fdollars-in-identifiers -fblocks -fdeclspec -fstrict-aliasing -fdelete-null-pointer-checks";
/// They choose output, diagnostics, optimization, hardening or linking.
const HARMLESS: &str = "-c -S -o* -x* -g* -O* -W* -w -M* -l* -L* -T* -B* -v -p -pg -s -- -pipe -pedantic* -static* \
    -shared -rdynamic -pie -no-pie -nostdlib -nostartfiles -nodefaultlibs -specs=* --specs=* --param=* --coverage \
    -save-temps* -no-canonical-prefixes -Qunused-arguments -emit-* -fpic -fPIC -fpie -fPIE -fplt -flto* \
    -ffat-lto-objects -fuse-* -ffunction-sections -fdata-sections -fvisibility* -fsemantic-interposition \
    -fomit-frame-pointer -fstack-* -fcf-protection* -fsanitize* -fprofile* -ftest-coverage \
    -fdiagnostics-* -fcolor-diagnostics -fmessage-length=* -fmax-errors=* -ferror-limit=* -fanalyzer \
    -fdebug-prefix-map=* -fmacro-prefix-map=* -ffile-prefix-map=* -fdump-* -fcallgraph-info* -fexceptions -frtti \
    -funwind-tables -fasynchronous-unwind-tables -finline* -funroll* -ftree-* -fipa-* -falign-* -freorder-* \
    -fjump-tables -fdefer-pop -fmerge-constants -fident -foptimize-sibling-calls -fpch-* -fmath-errno \
    -fstrict-volatile-bitfields -mtune=* -mcmodel=* -mthumb-interwork -mlong-calls \
    -mlongcalls -mrelax -mno-relax -msave-restore -mno-red-zone -mno-omit-leaf-frame-pointer -mbranch-protection=* \
    -mfix-cortex-* -mno-thumb-interwork -mslow-flash-data -mcall-prologues -mstrict-X -fsplit-wide-types \
    -fmove-loop-invariants -fcyclomatic-complexity";
/// Harmless, with a value as the next word.
const HARMLESS_PAIRS: &str = "-o -x -MF -MT -MQ -MJ -L -T -B -l -u -z --param -specs --specs -Xlinker -Xassembler \
    -include-pch -dumpbase -dumpdir";

#[derive(Default)]
pub struct Translation {
    pub flags: Vec<OsString>,
    /// Dropped, though they might matter.
    pub unknown: Vec<String>,
}

pub fn names_target(flag: &str) -> bool {
    flag == "-target" || flag.starts_with("--target")
}

/// `has_target` tells that the user names the target.
pub fn translate(entry: &Entry, has_target: bool) -> Result<Translation> {
    let words = entry.words()?;
    let (compiler, words) = toolchain::split_command(&words);
    let (mut translation, mut dropped) = (Translation::default(), Vec::new());
    let mut words = words.iter().flat_map(|word| unwrapped(word));
    while let Some(word) = words.next() {
        let mut value_after = |flag: &str| match word.strip_prefix(flag)? {
            "" => words.next(),
            joined if flag.starts_with("--") => joined.strip_prefix('='),
            joined => Some(joined),
        };
        let mut pair_from = |list: &'static str| list.split(' ').find_map(|flag| Some((flag, value_after(flag)?)));
        if is_in(HARMLESS_PAIRS, word) {
            dropped.push(word);
            dropped.extend(words.next());
        } else if let Some((flag, path)) = pair_from(PATH_FLAGS) {
            translation.push(flag, located(flag, path, &entry.directory));
        } else if let Some((flag, value)) = pair_from(VALUE_FLAGS) {
            // Its wrappers check less than the analysis does, and would move findings into the library's headers.
            match value.starts_with("_FORTIFY_SOURCE") {
                true => dropped.push(value),
                false => translation.push(flag, value.into()),
            }
        } else if is_in(KEPT, word) {
            translation.flags.push(word.into());
        } else if is_in(HARMLESS, word) {
            dropped.push(word);
        } else if word.starts_with('-') {
            dropped.push(word);
            translation.unknown.push(word.into());
        }
    }
    tracing::info!("dropped for `{}`: {}", entry.file.display(), dropped.join(" "));
    let has_target = has_target || translation.flags.iter().any(|flag| names_target(&flag.to_string_lossy()));
    // An assembler of any name will do, since the C files settle the target.
    let has_target = has_target || matches!(entry.language, Language::Assembly { .. });
    let implied = toolchain::implied_flags(compiler, &entry.directory, has_target, &translation.flags)?;
    translation.flags.splice(0..0, implied);
    Ok(translation)
}

impl Translation {
    fn push(&mut self, flag: &str, value: OsString) {
        // A value that stood alone could be taken for a response file.
        let mut joined = OsString::from(match flag {
            "-target" => "--target=".to_owned(),
            _ if flag.starts_with("--") => format!("{flag}="),
            _ => flag.to_owned(),
        });
        joined.push(&value);
        self.flags.extend((!value.is_empty()).then_some(joined));
    }
}

/// The flags that a word hands on to a later stage of the compiler, or else the word itself.
fn unwrapped(word: &str) -> Vec<&str> {
    match word.strip_prefix("-Wp,") {
        Some(flags) => flags.split(',').collect(),
        None if word == "-Xclang" || word == "-Xpreprocessor" => Vec::new(),
        None => vec![word],
    }
}

fn is_in(list: &str, word: &str) -> bool {
    let positive = word.strip_prefix("-fno-").map(|name| format!("-f{name}"));
    list.split(' ').any(|pattern| {
        matches_pattern(pattern, word) || positive.as_ref().is_some_and(|word| matches_pattern(pattern, word))
    })
}

/// clang runs in our folder, so that the user's own flags keep their meaning.
fn located(flag: &str, path: &str, directory: &Path) -> OsString {
    let full = directory.join(path);
    let is_searched_for = matches!(flag, "-include" | "-imacros") && !full.exists();
    let is_in_sysroot = path.starts_with('=') || path.starts_with("$SYSROOT");
    if is_searched_for || is_in_sysroot { path.into() } else { resolved(&full).into() }
}

//! What we know of the macros and types of a compiler that cannot be asked. All else is as clang has it.

use super::toolchain::{Family, Toolchain};
use crate::frontend::text::matches_pattern;

const CLANG_MACROS: &str = "__clang__ __clang_major__ __clang_minor__ __clang_patchlevel__ __clang_version__ __llvm__ \
    __LITTLE_ENDIAN__ __BIG_ENDIAN__";
const GCC_MACROS: [&str; 3] = ["__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__"];

/// Flags that exclude each other, of which the last counts, each with its macros.
const FLAG_MACROS: [&[(&str, &str)]; 7] = [
    &[("-O0", ""), ("-Os -Oz", "__OPTIMIZE__ __OPTIMIZE_SIZE__"), ("-O*", "__OPTIMIZE__")],
    &[
        ("-fpic", "__pic__ __PIC__"),
        ("-fPIC", "__pic__=2 __PIC__=2"),
        ("-fpie", "__pic__ __PIC__ __pie__ __PIE__"),
        ("-fPIE", "__pic__=2 __PIC__=2 __pie__=2 __PIE__=2"),
        ("-fno-pic -fno-PIC -fno-pie -fno-PIE", ""),
    ],
    &[
        ("-fstack-protector", "__SSP__"),
        ("-fstack-protector-all", "__SSP_ALL__=2"),
        ("-fstack-protector-strong", "__SSP_STRONG__=3"),
        ("-fno-stack-protector", ""),
    ],
    &[("-fsanitize=address*", "__SANITIZE_ADDRESS__"), ("-fsanitize=thread*", "__SANITIZE_THREAD__")],
    &[("-fno-math-errno", "__NO_MATH_ERRNO__"), ("-fmath-errno", "")],
    &[("-ffast-math -Ofast", "__FAST_MATH__ __FINITE_MATH_ONLY__"), ("-fno-fast-math", "")],
    &[("-mcall-prologues", "__AVR_CALL_PROLOGUES__")],
];

/// The macros that come of these flags, which clang does not get.
pub fn of_flags(flags: &[String]) -> Vec<String> {
    let mut all = Vec::new();
    for group in FLAG_MACROS {
        let macros_of = |flag: &String| {
            group.iter().find(|(patterns, _)| patterns.split(' ').any(|pattern| matches_pattern(pattern, flag)))
        };
        if let Some((_, macros)) = flags.iter().rev().find_map(macros_of) {
            let others = group.iter().flat_map(|(_, macros)| macros.split_whitespace());
            all.extend(others.filter_map(|other| other.split('=').next()).map(undefine));
            all.extend(macros.split_whitespace().map(|definition| format!("-D{definition}")));
        }
    }
    if all.iter().any(|flag| flag == "-D__OPTIMIZE__") && !flags.iter().any(|flag| flag == "-fno-inline") {
        all.push(undefine("__NO_INLINE__"));
    }
    all
}

/// The macros by which a source tells which compiler reads it. `version` is that of a GCC.
pub fn identity(toolchain: &Toolchain, version: Option<[u32; 3]>) -> Vec<String> {
    let is_arm = is_for_arm(toolchain);
    // The number is what system headers get. `threadproof_compiler.h` stops a program that looks at it.
    let unknown = |name: &str, guess: u32| format!("-D{name}=__threadproof_unknown({guess})");
    let defined = |names: &str| names.split(' ').map(|name| format!("-D{name}")).collect::<Vec<_>>();
    let own = match toolchain.family {
        Family::Clang | Family::ClangCl => Vec::new(),
        Family::Gcc => match version {
            Some(numbers) => {
                GCC_MACROS.iter().zip(numbers).map(|(name, number)| format!("-D{name}={number}")).collect()
            }
            None => GCC_MACROS.iter().zip([12, 2, 0]).map(|(name, guess)| unknown(name, guess)).collect(),
        },
        Family::ArmClang => vec![unknown("__ARMCC_VERSION", 6_160_000), unknown("__ARMCOMPILER_VERSION", 6_160_000)],
        Family::TiClang => vec!["-D__ti__".into(), unknown("__ti_version__", 30_200)],
        Family::Microsoft => vec![unknown("_MSC_VER", 1930)],
        Family::Keil => [defined("__CC_ARM __arm__"), vec![unknown("__ARMCC_VERSION", 5_060_000)]].concat(),
        Family::Iar => {
            let names = format!("__{}__ __LITTLE_ENDIAN__", toolchain.name.to_uppercase());
            [defined(&names), vec![unknown("__IAR_SYSTEMS_ICC__", 9), unknown("__VER__", 9_030_000)]].concat()
        }
        Family::Ti => {
            let names = if is_arm { "__TI_ARM__ __TMS470__ __TI_EABI__" } else { "__TI_EABI__" };
            [defined(names), vec![unknown("__TI_COMPILER_VERSION__", 20_002_000)]].concat()
        }
        Family::Unknown => Vec::new(),
    };
    let mut removed = Vec::new();
    if !is_clang(toolchain.family) {
        removed.extend(CLANG_MACROS.split(' ').map(undefine));
    }
    if matches!(toolchain.family, Family::Gcc | Family::Iar | Family::Keil | Family::Ti) {
        removed.extend(GCC_MACROS.map(undefine));
    }
    [removed, own].concat()
}

pub fn is_clang(family: Family) -> bool {
    matches!(family, Family::Clang | Family::ClangCl | Family::ArmClang | Family::TiClang)
}

pub fn is_for_arm(toolchain: &Toolchain) -> bool {
    ["iccarm", "armcc", "armcl", "cl470", "armclang", "tiarmclang"].contains(&&*toolchain.name)
}

/// The compiler's defaults that are not clang's.
pub fn defaults(toolchain: &Toolchain, triple: &str) -> &'static [&'static str] {
    let is_bare_arm = is_arm(triple) && (triple.ends_with("-eabi") || triple.ends_with("-eabihf"));
    match toolchain.family {
        Family::Gcc | Family::Iar | Family::TiClang if is_bare_arm => &["-fshort-enums"],
        Family::Keil => &["-fshort-enums", "-fshort-wchar", "-std=gnu89"],
        Family::Ti if is_bare_arm => &["-fshort-enums", "-fshort-wchar", "-mbig-endian", "-std=gnu89"],
        _ => &[],
    }
}

/// The integer types of `stdint.h` that are not clang's. An empty `triple` is the host.
pub fn integer_types(family: Family, triple: &str, flags: &[String]) -> Vec<String> {
    let is_32_bit = flags
        .iter()
        .rfind(|flag| ["-m32", "-mx32", "-m64"].contains(&flag.as_str()))
        .is_some_and(|flag| flag != "-m64");
    let (int, long) = (("int", "__INT_MAX__", "__INT_WIDTH__"), ("long", "__LONG_MAX__", "__LONG_WIDTH__"));
    let types = match family {
        _ if is_clang(family) || triple.starts_with("avr") => Vec::new(),
        _ if is_hosted(triple) => {
            let word = if is_32_bit { int } else { long };
            vec![("_FAST16", word), ("_FAST32", word)]
        }
        // Bare-metal GCC's `int32_t` is a `long` where that has 32 bits.
        Family::Gcc if is_arm(triple) || triple.starts_with("riscv32") => {
            vec![("_FAST8", int), ("_FAST16", int), ("32", long), ("_LEAST32", long)]
        }
        Family::Gcc => vec![("_FAST8", int), ("_FAST16", int)],
        Family::Iar | Family::Keil | Family::Ti if is_arm(triple) => vec![("_FAST8", int), ("_FAST16", int)],
        _ => Vec::new(),
    };
    let mut definitions = Vec::new();
    for (kind, (name, most, width)) in types {
        definitions.extend([
            format!("-D__INT{kind}_TYPE__={name}"),
            format!("-D__UINT{kind}_TYPE__=unsigned {name}"),
            format!("-D__INT{kind}_MAX__={most}"),
            format!("-D__UINT{kind}_MAX__=({most} * 2U + 1)"),
            format!("-D__INT{kind}_WIDTH__={width}"),
        ]);
    }
    definitions
}

pub fn is_hosted(triple: &str) -> bool {
    triple.is_empty() || triple.contains("linux")
}

fn is_arm(triple: &str) -> bool {
    triple.starts_with("arm") && !triple.starts_with("arm64") || triple.starts_with("thumb")
}

/// clang's flags for a processor as IAR, Keil or TI names it, such as `Cortex-M4.fp`, `7-M` and `7M4`.
pub fn processor(name: &str) -> Vec<String> {
    let name = name.to_lowercase();
    let (core, features) = name.split_once('.').unwrap_or((&name, ""));
    let has_unit = features.starts_with("fp") || core.starts_with("cortex-m") && core.ends_with('f');
    let core = if has_unit { core.trim_end_matches('f') } else { core };
    let mut flags = vec![match core.as_bytes() {
        [b'6' | b'7', b'm' | b'r' | b'a', b'0'..=b'9'] => format!("-mcpu=cortex-{}", &core[1..]),
        [b'4'] => "-march=armv4t".into(),
        [b'5', b'e'] => "-march=armv5te".into(),
        [b'4'..=b'9', ..] => format!("-march=armv{core}"),
        _ => format!("-mcpu={}", core.replace('+', "plus")),
    }];
    if has_unit {
        flags.extend(["-mfloat-abi=softfp".into(), "-D__TARGET_FPU_VFP".into()]);
    }
    flags
}

fn undefine(name: &str) -> String {
    format!("-U{name}")
}

//! The reviewed options of the compilers of Microsoft, IAR, Keil and TI, each with GCC's words for it.

use super::{Argument, Spelling, respelled};
use crate::frontend::database::toolchain::Family;
use crate::frontend::text::without_block_comments;

pub struct Vendor {
    /// Besides `@`, the options that name a file of options.
    pub option_files: &'static [&'static str],
    /// The first that fits counts.
    spellings: &'static [Spelling],
    /// An option may start with a slash in place of its dash.
    has_slashes: bool,
}

const MICROSOFT: &[Spelling] = &[
    ("-D=", "-D {}"),
    ("-U=", "-U {}"),
    ("-I=", "-I {}"),
    ("-external:I= -imsvc=", "-isystem {}"),
    ("-FI=", "-include {}"),
    ("-Fo:= -Fo* -o=", "-o {}"),
    ("-TC", "-x c"),
    ("-TP", "-x c++"),
    ("-Tc=", "-x c {}"),
    ("-Tp=", "-x c++ {}"),
    ("-std:clatest", "-std=c2x"),
    ("-std:*", "-std={}"),
    ("--target=", "--target={}"),
    ("-m32", "-m32"),
    ("-m64", "-m64"),
    ("-J", "-funsigned-char -D_CHAR_UNSIGNED"),
    ("-Zp", "-fpack-struct=1"),
    ("-Zp*", "-fpack-struct={}"),
    ("-X", "-nostdlibinc"),
    ("-MT", "-D_MT"),
    ("-MTd", "-D_MT -D_DEBUG"),
    ("-MD", "-D_MT -D_DLL"),
    ("-MDd", "-D_MT -D_DLL -D_DEBUG"),
    ("-RTC1 -RTCs -RTCu -RTCsu", "-D__MSVC_RUNTIME_CHECKS"),
    (
        "-c -- -nologo -W* -w* -external:W* -Od -O1 -O2 -Ox -Os -Ot -Ob* -Oi* -Oy* -Z7 -Zi -ZI -Zo -FS -Fd* -Fp* -Fa* -FA* \
         -Yc* -Yu* -Y- -GS* -Gy* -Gw* -GF -GL* -GR* -Gd -Gm- -EHsc -EHs -MP* -sdl* -guard:* -showIncludes* -utf-8 \
         -bigobj -diagnostics:* -errorReport:* -analyze* -fp:precise -fp:strict -permissive* -Zc:inline -Zc:wchar_t \
         -Zc:forScope -Zc:preprocessor -Brepro -fcolor-diagnostics -fdiagnostics-*",
        "",
    ),
];

const IAR: &[Spelling] = &[
    ("-D=", "-D {}"),
    ("-I=", "-I {}"),
    ("--preinclude=", "-include {}"),
    ("--system_include_dir=", "-isystem {}"),
    ("-o= --output=", "-o {}"),
    ("--cpu=", "-mcpu={}"),
    ("--thumb --cpu_mode=thumb --cpu_mode=t", "-mthumb"),
    ("--arm --cpu_mode=arm --cpu_mode=a", "-marm"),
    ("--endian=big --endian=b", "-mbig-endian -U__LITTLE_ENDIAN__ -D__LITTLE_ENDIAN__=0"),
    ("--fpu=none --fpu=None --endian=little --endian=l", ""),
    ("--fpu=", "-mfloat-abi=softfp -D__ARMVFP__"),
    ("--cmse", "-mcmse"),
    ("--char_is_signed", "-fsigned-char"),
    ("--char_is_unsigned", "-funsigned-char"),
    ("--enum_is_int", "-fno-short-enums"),
    ("--c89", "-std=c89"),
    ("--c++ --ec++ --eec++", "-x c++"),
    ("--no_unaligned_access", "-mno-unaligned-access"),
    ("--dependencies=* --dependencies", "-MF"),
    ("-l*", "-MF"),
    (
        "-c -e -r --debug -O -On -Ol -Om -Oh -Ohs -Ohz --silent --strict --vla --dlib_config= --diag_suppress= \
         --diag_warning= --diag_error= --diag_remark= --remarks --no_warnings --warnings_are_errors --error_limit= \
         --warnings_affect_exit_code --no_wrap_diagnostics --only_stdout --require_prototypes --header_context \
         --no_cse --no_unroll --no_inline --no_code_motion --no_tbaa --no_clustering --no_scheduling --no_fragments \
         --no_size_constraints --no_static_destruction --no_exceptions --no_rtti --interwork --use_unix_directory_separators",
        "",
    ),
];

const KEIL: &[Spelling] = &[
    ("-D=", "-D {}"),
    ("-U=", "-U {}"),
    ("-I=", "-I {}"),
    ("-J=", "-isystem {}"),
    ("--preinclude=", "-include {}"),
    ("-o=", "-o {}"),
    ("--cpu=", "-mcpu={}"),
    ("--thumb", "-mthumb"),
    ("--arm", "-marm"),
    ("--bigend --bi", "-mbig-endian -D__BIG_ENDIAN"),
    ("--fpu=none --fpu=softvfp --fpu=SoftVFP", ""),
    ("--fpu=", "-mfloat-abi=softfp -D__TARGET_FPU_VFP"),
    ("--signed_chars", "-fsigned-char -D__FEATURE_SIGNED_CHAR"),
    ("--unsigned_chars", "-funsigned-char"),
    ("--enum_is_int", "-fno-short-enums"),
    ("--wchar16", "-fshort-wchar"),
    ("--wchar32", "-fno-short-wchar"),
    ("--c90", "-std=gnu89"),
    ("--c99", "-std=gnu99"),
    ("--cpp --cpp11", "-x c++"),
    ("--gnu", "-D__GNUC__=4 -D__GNUC_MINOR__=7 -D__GNUC_PATCHLEVEL__=0"),
    ("--library_type=microlib", "-D__MICROLIB"),
    ("--no_unaligned_access", "-mno-unaligned-access"),
    ("-O0", "-D__OPTIMISE_LEVEL=0"),
    ("-O1", "-D__OPTIMISE_LEVEL=1"),
    ("-O2", "-D__OPTIMISE_LEVEL=2"),
    ("-O3", "-D__OPTIMISE_LEVEL=3"),
    ("-Ospace", "-D__OPTIMISE_SPACE"),
    ("-Otime", "-D__OPTIMISE_TIME"),
    (
        "-c -g -W --debug --no_debug --littleend --li --apcs=interwork --apcs=/interwork --split_sections --split_ldm \
         --depend= --depend_format= --depend_dir= --depend_target= --no_depend_system_headers --md --omf_browse= \
         --diag_suppress= --diag_warning= --diag_error= --diag_remark= --diag_style= --brief_diagnostics --remarks \
         --errors= --list --asm --interleave --strict --vla --no_inline --no_autoinline --no_multifile --dwarf2 \
         --dwarf3 --signed_bitfields --library_type=standardlib --no_multibyte_chars",
        "",
    ),
];

const TI: &[Spelling] = &[
    ("--define= -D= -d=", "-D {}"),
    ("--undefine= -U= -u=", "-U {}"),
    ("--include_path= -I= -i=", "-I {}"),
    ("--preinclude=", "-include {}"),
    ("--output_file= -fe=", "-o {}"),
    ("--c_file= -fc=", "-x c {}"),
    ("--cpp_file= -fp=", "-x c++ {}"),
    ("--cpp_default -fg", "-x c++"),
    ("--silicon_version= -mv=", "-mcpu={}"),
    ("--code_state=16 -mt", "-mthumb"),
    ("--code_state=32", "-marm"),
    ("--little_endian -me --endian=little", "-mlittle-endian"),
    ("--endian=big", "-mbig-endian"),
    ("--float_support=none --float_support=vfplib", ""),
    ("--float_support=", "-mfloat-abi=softfp -D__TI_VFP_SUPPORT__"),
    ("--plain_char=signed -mc", "-fsigned-char"),
    ("--plain_char=unsigned", "-funsigned-char"),
    ("--enum_type=int", "-fno-short-enums"),
    ("--enum_type=packed --small_enum", "-fshort-enums"),
    ("--wchar_t=16", "-fshort-wchar"),
    ("--wchar_t=32", "-fno-short-wchar"),
    ("--c89", "-std=gnu89"),
    ("--c99", "-std=gnu99"),
    ("--c11", "-std=gnu11"),
    (
        "-c --compile_only -g --symdebug:* -O -O0 -O1 -O2 -O3 -O4 -Ooff -o0 -o1 -o2 -o3 -o4 --opt_level=* \
         --opt_for_speed* -mf* --abi=eabi --gcc --relaxed_ansi --strict_ansi --gen_func_subsections* \
         --gen_data_subsections* --diag_* --display_error_number --verbose_diagnostics --emit_warnings_as_errors \
         --issue_remarks --no_warnings --quiet -q --preproc_with_compile -ppa --preproc_dependency* -ppd* \
         --obj_directory= -fr= --obj_extension= --asm_directory= --temp_directory= --list_directory= --keep_asm -k \
         --asm_listing --src_interlist --fp_mode=strict --printf_support=* --advice:*",
        "",
    ),
];

/// `None` for a compiler that takes GCC's options.
pub fn of(family: Family) -> Option<&'static Vendor> {
    match family {
        Family::ClangCl | Family::Microsoft => {
            Some(&Vendor { option_files: &[], spellings: MICROSOFT, has_slashes: true })
        }
        Family::Iar => Some(&Vendor { option_files: &["-f", "--f"], spellings: IAR, has_slashes: false }),
        Family::Keil => Some(&Vendor { option_files: &["--via"], spellings: KEIL, has_slashes: false }),
        Family::Ti => Some(&Vendor { option_files: &["--cmd_file", "-@"], spellings: TI, has_slashes: false }),
        Family::Gcc | Family::Clang | Family::ArmClang | Family::TiClang | Family::Unknown => None,
    }
}

pub fn without_comments(text: &str) -> String {
    let text = without_block_comments(text);
    let lines = text.lines().filter(|line| !line.trim_start().starts_with([';', '#']) && !line.starts_with("//"));
    lines.map(|line| line.split(" //").next().unwrap_or(line)).collect::<Vec<_>>().join("\n")
}

impl Vendor {
    /// Yields GCC's words. Those that have none go to `others`.
    pub fn respell(&self, mut words: &[String], others: &mut Vec<Argument>) -> Vec<String> {
        let (mut respelt, mut languages) = (Vec::new(), Vec::new());
        while let Some(word) = words.first() {
            // A slash also starts the path of a source.
            let is_path = |name: &&str| name.contains('/') && std::path::Path::new(word).is_file();
            let name = word.strip_prefix('/').filter(|name| self.has_slashes && !is_path(name));
            let first = name.map_or_else(|| word.clone(), |name| format!("-{name}"));
            let is_option = first.starts_with('-');
            let pair: Vec<String> = [first].into_iter().chain(words.get(1).cloned()).collect();
            let (meaning, count) = respelled(&pair, self.spellings).unzip();
            let (taken, rest) = words.split_at(count.unwrap_or(1));
            match meaning {
                None if is_option => others.push(Argument::Unknown(word.clone())),
                None => respelt.push(word.clone()),
                Some(meaning) => match &meaning.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                    [] => others.push(Argument::Harmless(taken.join(" "))),
                    // Unlike GCC's, it also speaks of the files before it.
                    ["-x", _] => languages.extend(meaning),
                    // Microsoft's `NAME#VALUE`.
                    ["-D", definition] if self.has_slashes && !definition.contains('=') => {
                        respelt.push(format!("-D{}", definition.replacen('#', "=", 1)))
                    }
                    // Keil's list of folders.
                    [flag @ ("-I" | "-isystem"), folders] if self.spellings == KEIL => {
                        respelt.extend(folders.split(',').map(|folder| format!("{flag}{folder}")))
                    }
                    _ => respelt.extend(meaning),
                },
            }
            words = rest;
        }
        [languages, respelt].concat()
    }
}

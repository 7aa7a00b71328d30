//! The reviewed options of GCC and clang.
//!
//! Only what is listed here reaches clang or the build's compiler, so a database cannot make either load a plugin or
//! write a file. In the lists of flags, `-fNAME` stands for `-fno-NAME` too, and `-mNAME` for `-mno-NAME`.

use super::{Argument, Spelling, respelled, starts_with};
use crate::frontend::text::matches_pattern;

const ALIASES: &[Spelling] = &[
    ("--include=", "-include {}"),
    ("--imacros=", "-imacros {}"),
    ("--define-macro=", "-D {}"),
    ("--undefine-macro=", "-U {}"),
    ("--include-directory=", "-I {}"),
    ("--include-directory-after=", "-idirafter {}"),
    ("--include-prefix=", "-iprefix {}"),
    ("--include-with-prefix= --include-with-prefix-after=", "-iwithprefix {}"),
    ("--include-with-prefix-before=", "-iwithprefixbefore {}"),
    ("--language=", "-x {}"),
    ("--output=", "-o {}"),
    ("--prefix=", "-B {}"),
    ("--std=", "-std={}"),
    ("-target=", "--target={}"),
    ("-specs=*", "--specs={}"),
    ("-specs=", "--specs={}"),
    ("-gcc-toolchain=", "--gcc-toolchain={}"),
    ("--machine= --machine-*", "-m{}"),
    ("--optimize --optimize=*", "-O{}"),
    ("--debug --debug=*", "-g{}"),
    ("--ansi", "-ansi"),
    ("--trigraphs", "-trigraphs"),
    ("--no-standard-includes", "-nostdinc"),
    ("--signed-char", "-fsigned-char"),
    ("--unsigned-char", "-funsigned-char"),
    ("--short-enums", "-fshort-enums"),
    ("--short-wchar", "-fshort-wchar"),
    ("--freestanding", "-ffreestanding"),
    ("-pthreads", "-pthread"),
];
/// A name comes before any that is its start.
const PAIRS: &str = "-I= -isystem= -iquote= -idirafter= -isysroot= --sysroot= -include-pch= -include= -imacros= \
    -iprefix= -iwithprefixbefore= -iwithprefix= --gcc-toolchain= -D= -U= --target= -x= -o= -B= --specs= \
    -fmacro-prefix-map=* -ffile-prefix-map=*";
/// They choose output or linking.
const HARMLESS_PAIRS: &str = "-MF -MT -MQ -MJ -L -T -l -u -z -e --param -Xlinker -Xassembler -dumpbase -dumpbase-ext \
    -dumpdir -aux-info --serialize-diagnostics -serialize-diagnostics -dependency-file --library-directory";
const KEPT: &str = "-std=* -ansi -undef -trigraphs -pthread -nostdinc -nostdlibinc -nobuiltininc \
    -m16 -m32 -m64 -mx32 -march=* -mcpu=* -mmcu=* -mthumb -marm -mfloat-abi=* -mfpu=* -mabi=* -mcmse -msoft-float \
    -mhard-float -mbig-endian -mlittle-endian -EB -EL -mdouble=* -mlong-double-* -malign-double -mms-bitfields \
    -munaligned-access -mstrict-align -mgeneral-regs-only -mfpmath=* -msse* -mssse3 -mavx* -mmmx -mfma -mbmi* -mpopcnt \
    -maes -mpclmul -mf16c -mlzcnt -mmovbe -msha -mcx16 -mcrc32 -mrdrnd -mrdseed -madx -mxsave* -mshstk -m80387 \
    -fsigned-char -funsigned-char -fshort-enums -fshort-wchar -fpack-struct* -fwrapv -fwrapv-pointer -fstrict-overflow \
    -fcommon -ffreestanding -fhosted -fbuiltin -fno-builtin-* -fms-extensions -fms-compatibility* -fgnu89-inline -fasm \
    -fdollars-in-identifiers -fblocks -fdeclspec -fstrict-aliasing -fdelete-null-pointer-checks -fexceptions \
    -fgnuc-version=* -ftrigraphs -fdigraphs -fstrict-flex-arrays=2 -fstrict-flex-arrays=3";
const RENAMED: [(&str, &str); 3] = [
    ("-fstrict-flex-arrays", "-fstrict-flex-arrays=3"),
    ("-fsingle-precision-constant", "-Xclang -cl-single-precision-constant"),
    ("-mfp16-format=ieee", ""),
];
const MACROS: &str = "-O -O0 -O1 -O2 -O3 -O4 -Os -Oz -Og -g -g0 -g1 -g2 -g3 -ggdb* -gdwarf* -fpic -fPIC -fpie -fPIE \
    -finline -fstack-protector* -fcf-protection* -fsanitize=* -fno-sanitize=* -fmath-errno -ftrapping-math \
    -frounding-math -fsignaling-nans -ffp-contract=* -fexcess-precision=* -funwind-tables -fasynchronous-unwind-tables \
    -fdwarf2-cfi-asm -mtune=* -mcmodel=* -mbranch-protection=* -mthumb-interwork -mcall-prologues -mpure-code \
    -mrelax -mlong-calls -mred-zone -moutline-atomics -fhardened -mtiny-stack -mrmw -misa-spec=*";
/// They choose output, diagnostics, optimization, hardening or linking, or say what is the default.
const HARMLESS: &str = "-c -S -E -C -P -H -g* -W* -w -M -MM -MD -MMD -MP -MG -MF* -MT* -MQ* -MJ* -l* -L* -T* -v -p -pg \
    -s -r -- -pipe -pedantic* -static* -shared* -rdynamic -pie -no-pie -nostdlib -nostartfiles -nodefaultlibs -nolibc \
    -rtlib=* --rtlib=* -unwindlib=* --unwindlib=* --param=* --coverage -save-temps* --save-temps* -pass-exit-codes \
    -no-canonical-prefixes -fcanonical-system-headers -Qunused-arguments -emit-llvm -emit-pch -fintegrated-* \
    -integrated-as -no-integrated-as --no-default-config --compile --pipe --pedantic* --all-warnings --extra-warnings \
    --warn-* --no-warnings --write-dependencies --write-user-dependencies --verbose --static --shared --output=* \
    -fsyntax-only -fpermissive -fdiagnostics-* -fcolor-diagnostics -fansi-escape-codes -fcaret-diagnostics \
    -fshow-column -fmessage-length=* -fmax-errors=* -ferror-limit=* -fmacro-backtrace-limit=* -ftrack-macro-expansion* \
    -fanalyzer* -fopt-info* -ftime-* -fmem-report -fdump-* -fcallgraph-info* -fcyclomatic-complexity -fverbose-asm \
    -fdebug-* -fstandalone-debug -flimit-debug-info -fvar-tracking* -feliminate-unused-debug-* -femit-struct-debug-* \
    -frecord-gcc-switches -frecord-command-line -frandom-seed=* -fident -faddrsig -fworking-directory -fpch-* \
    -fprofile* -ftest-coverage -fcoverage-* -fsanitize-* -fplt -flto* -ffat-lto-objects -fwhole-program -fuse-* \
    -ffunction-sections -fdata-sections -fzero-initialized-in-bss -fvisibility* -fsemantic-interposition \
    -ftls-model=* -mtls-dialect=* -fstack-usage -fstack-check* -fstack-clash-protection -fstack-size-section \
    -mstack-protector-* -fharden-* -fzero-call-used-regs=* -ftrivial-auto-var-init=* -fzero-init-padding-bits=* \
    -fstrict-flex-arrays* -ftrapv -mindirect-branch* -mfunction-return=* -mretpoline -mharden-sls=* \
    -fomit-frame-pointer -momit-leaf-frame-pointer -finline-* -fearly-inlining -fpartial-inlining -findirect-inlining \
    -fkeep-inline-functions -fkeep-static-* -funroll* -fpeel-loops -funswitch-loops -fsplit-loops -floop-* -fgraphite* \
    -ftree-* -fipa-* -fira-* -falign-* -freorder-* -fschedule-* -fsched-* -fgcse* -fcse-* -fivopts -fweb -ftracer \
    -frename-registers -fpeephole* -fif-conversion* -fcrossjumping -fthread-jumps -fcaller-saves -fdce -fdse \
    -fexpensive-optimizations -fstrength-reduce -fprefetch-loop-arrays -fpredictive-commoning -fvectorize \
    -fslp-vectorize -fvect-cost-model* -fdevirtualize* -fguess-branch-probability -fbranch-count-reg -fshrink-wrap* \
    -fjump-tables -fdefer-pop -fmerge-constants -foptimize-sibling-calls -foptimize-strlen -fconserve-stack \
    -fsplit-wide-types -fmove-loop-invariants -ftoplevel-reorder -funit-at-a-time -fsection-anchors \
    -faggressive-loop-optimizations -fisolate-erroneous-paths-* -fstrict-volatile-bitfields -ffixed-* \
    -fno-allow-store-data-races -fno-fast-math -fno-finite-math-only -fno-unsafe-math-optimizations \
    -fno-associative-math -fno-reciprocal-math -fno-openmp -fno-single-precision-constant -fsigned-bitfields \
    -fno-unsigned-bitfields -fno-non-call-exceptions -finput-charset=UTF-8 -finput-charset=utf-8 -fexec-charset=UTF-8 \
    -fexec-charset=utf-8 -frtti -fthreadsafe-statics -mlongcalls -msave-restore -msmall-data-limit=* -mfix-cortex-* \
    -mslow-flash-data -mstrict-X -maccumulate-args -mapcs-frame -mapcs -msched-prolog -mword-relocations \
    -masm-syntax-unified -mimplicit-it=* -mpoke-function-name -mstackrealign -mvzeroupper -mprefer-vector-width=* \
    -mpreferred-stack-boundary=* -mexplicit-relocs -mfentry -mrecord-mcount -mtp=* -fstack-reuse=* \
    -fprintf-return-value -fpcc-struct-return -freg-struct-return -fsigned-zeros";

pub fn sort(words: &[String]) -> Vec<Argument> {
    let words = with_short_names(&unwrapped(words));
    let (mut arguments, mut rest) = (Vec::new(), &words[..]);
    while !rest.is_empty() {
        let (argument, count) = first(rest);
        arguments.push(argument);
        rest = &rest[count..];
    }
    arguments
}

/// The first argument, and how many words it takes.
fn first(words: &[String]) -> (Argument, usize) {
    let word = words[0].clone();
    if words.len() > 1 && is_in(HARMLESS_PAIRS, &word) {
        return (Argument::Harmless(words[..2].join(" ")), 2);
    }
    let pair = |spelling: &'static str| {
        let (value, count) = starts_with(words, spelling)?;
        Some((Argument::Pair(spelling.trim_end_matches(['=', '*']), value.into()), count))
    };
    if let Some(pair) = PAIRS.split(' ').find_map(pair) {
        return pair;
    }
    let argument = match RENAMED.iter().find(|(name, _)| *name == word) {
        Some((_, meaning)) => Argument::Renamed(word, meaning),
        None if is_in(KEPT, &word) => Argument::Kept(word),
        None if is_in(MACROS, &word) => Argument::Macros(word),
        None if is_in(HARMLESS, &word) => Argument::Harmless(word),
        None if word.starts_with('-') => Argument::Unknown(word),
        None => Argument::Operand(word),
    };
    (argument, 1)
}

/// The flags that are handed on to a later stage of the compiler come after all others.
fn unwrapped(words: &[String]) -> Vec<String> {
    let (mut own, mut for_preprocessor, mut for_clang) = (Vec::new(), Vec::new(), Vec::new());
    let mut words = words.iter().map(String::as_str);
    while let Some(word) = words.next() {
        match (word, word.strip_prefix("-Wp,"), word.strip_prefix("-Xclang=")) {
            ("-Xpreprocessor", ..) => for_preprocessor.extend(words.next()),
            ("-Xclang", ..) => for_clang.extend(words.next()),
            (_, Some(flags), _) => for_preprocessor.extend(flags.split(',')),
            (_, _, Some(flag)) => for_clang.push(flag),
            _ => own.push(word),
        }
    }
    // There, these two take a file.
    let for_preprocessor =
        for_preprocessor.into_iter().map(|flag| if flag == "-MD" || flag == "-MMD" { "-MF" } else { flag });
    own.into_iter().chain(for_preprocessor).chain(for_clang).map(String::from).collect()
}

fn with_short_names(words: &[String]) -> Vec<String> {
    let (mut all, mut rest) = (Vec::new(), words);
    while let Some(word) = rest.first() {
        let (words, count) = respelled(rest, ALIASES).unwrap_or_else(|| (vec![word.clone()], 1));
        all.extend(words);
        rest = &rest[count..];
    }
    all
}

fn is_in(list: &str, word: &str) -> bool {
    let positive = ["-f", "-m"].into_iter().find_map(|start| {
        word.strip_prefix(start).and_then(|rest| rest.strip_prefix("no-")).map(|name| format!("{start}{name}"))
    });
    list.split(' ').any(|pattern| {
        matches_pattern(pattern, word) || positive.as_ref().is_some_and(|word| matches_pattern(pattern, word))
    })
}

//! The C that shows which macros, headers and types a compiler has.

use std::collections::BTreeSet;

/// The starts of the macros that clang's own headers and keywords need, or that it cannot be rid of.
const CLANGS_OWN: &str = "__CLANG_ATOMIC_ __LLONG_WIDTH__ __BOOL_WIDTH__ __seg_ __flash __STDC_EMBED_ __has_include";
const USUAL_MACROS: &str = "__GNUC__ __GNUC_MINOR__ __GNUC_PATCHLEVEL__ __clang__ __llvm__ __STDC_VERSION__ \
    __STDC_HOSTED__ __STRICT_ANSI__ __OPTIMIZE__ __OPTIMIZE_SIZE__ __NO_INLINE__ __FAST_MATH__ __CHAR_UNSIGNED__ \
    __LITTLE_ENDIAN__ __BYTE_ORDER__ __SSP__ __arm__ __thumb__ __thumb2__ __ARM_ARCH __ARM_ARCH_7EM__ __ARM_ARCH_6M__ \
    __ARMEB__ __ARM_FEATURE_DSP __ARM_FEATURE_UNALIGNED __AVR__ __AVR_ARCH__ __AVR_HAVE_MUL__ __AVR_XMEGA__ \
    __AVR_3_BYTE_PC__ __AVR_SFR_OFFSET__ __AVR_ATmega328P__";
/// Those of the command, of the project's headers and of the C library.
const LATE_MACROS: &str = "A B C NDEBUG FROM_quoted FROM_angled FROM_forced FROM_macros __FILE__ BUFSIZ _NANO_FORMATTED_IO \
    __USE_GNU __NEWLIB__ __GLIBC__ __AVR_LIBC_VERSION__";
const TYPES: &str = "char,int,long,wchar_t,size_t,ptrdiff_t,enum small,int8_t,uint16_t,int32_t,uint64_t,int_least16_t,\
    uint_least32_t,int_fast8_t,uint_fast8_t,int_fast16_t,uint_fast16_t,int_fast32_t,uint_fast64_t,intptr_t,uintmax_t";
const OTHER_FACTS: &str = "sizeof(struct mixed);sizeof(1.0);sizeof(long double);sizeof(FILE);sizeof(UINT32_C(1));\
    sizeof(INT64_C(1));sizeof(UINT8_C(1));UINT_FAST8_MAX > 255;INT_FAST16_MAX > 32767;UINT_FAST32_MAX > 4294967295u;\
    CHAR_MAX;SIZE_MAX > 65535;__builtin_types_compatible_p(int32_t, long);__builtin_types_compatible_p(uint32_t, unsigned)";

/// Every macro that either compiler predefines, from their outputs for `-dM`.
pub fn all_macros(theirs: &str, clangs: &str) -> BTreeSet<String> {
    let names = theirs.lines().chain(clangs.lines()).filter_map(|line| line.split([' ', '(']).nth(1));
    names.filter(|name| !CLANGS_OWN.split(' ').any(|start| name.starts_with(start))).map(String::from).collect()
}

pub fn usual_macros() -> BTreeSet<String> {
    USUAL_MACROS.split(' ').map(String::from).collect()
}

pub fn source(names: &BTreeSet<String>) -> String {
    let probe = |stage: &str, name: &str| {
        let head = format!("const char *probe_{stage}_{name}");
        format!("#ifdef {name}\n{head} = TEXT({name});\n#else\n{head};\n#endif\n")
    };
    let headers =
        ["stddef.h", "stdint.h", "limits.h", "stdio.h", "stdlib.h", "string.h", "ctype.h", "math.h", "angled.h"];
    [
        "#define QUOTE(...) #__VA_ARGS__\n#define TEXT(...) QUOTE(__VA_ARGS__)\n".into(),
        names.iter().map(|name| probe("early", name)).collect(),
        headers.map(|name| format!("#include <{name}>\n")).concat(),
        "#include \"quoted.h\"\n".into(),
        LATE_MACROS.split(' ').map(|name| probe("late", name)).collect(),
        "enum small { ONE };\nstruct mixed { char a; long long b; short c; unsigned d : 3; };\n".into(),
        "int main(void) {\n#include \"facts.h\"\n  return 0;\n}\n".into(),
    ]
    .concat()
}

fn facts() -> Vec<String> {
    let of_types = TYPES.split(',').flat_map(|name| [format!("sizeof({name})"), format!("({name})-1 < 0")]);
    of_types.chain(OTHER_FACTS.split(';').map(String::from)).collect()
}

/// Statements that make the compiler write each fact into its assembly.
pub fn questions() -> String {
    facts().iter().map(|fact| format!("__asm__ volatile(\"FACT %0\" :: \"n\"((int)({fact})));\n")).collect()
}

pub fn assertions(assembly: &str) -> String {
    let answers = assembly.lines().filter_map(|line| line.trim().strip_prefix("FACT "));
    let answers: Vec<&str> = answers.map(|answer| answer.trim_start_matches(['$', '#'])).collect();
    assert_eq!(answers.len(), facts().len(), "the compiler answers each question");
    facts()
        .iter()
        .zip(answers)
        .map(|(fact, answer)| format!("(void)sizeof(char[({fact}) == {answer} ? 1 : -1]);\n"))
        .collect()
}

/// The probes of a preprocessed text, with no blanks.
pub fn lines(text: &str) -> Vec<String> {
    let probes = text.split("const char *probe_").skip(1);
    probes.map(|probe| probe.split(';').next().unwrap_or(probe).split_whitespace().collect()).collect()
}

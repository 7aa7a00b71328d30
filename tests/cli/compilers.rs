//! The commands of each compiler: a flag is translated or refused, and the source sees that compiler's macros.

use serde_json::json;

use crate::programs::CLEAN;
use crate::project::Project;

/// Overruns its array unless `SLOTS` is left alone.
const SLOTS: &str =
    "#ifndef SLOTS\n#define SLOTS 8\n#endif\nint slots[SLOTS], next = 5;\nint main(void) { return slots[next]; }\n";

fn compile_with(project: &Project, command: &str) {
    project.write(
        "compile_commands.json",
        json!([{ "directory": ".", "file": "main.c", "command": command }]).to_string(),
    );
}

fn compiled_by(source: &str, command: &str) -> Project {
    let project = Project::with("main.c", source);
    compile_with(&project, command);
    project
}

/// A program that compiles only if the condition holds.
fn asserting(condition: &str) -> String {
    format!("#include <stdint.h>\n#include <stddef.h>\nenum e {{ E }};\nint holds[{condition} ? 1 : -1];\n{CLEAN}")
}

#[test]
fn every_spelling_of_a_definition_counts() {
    let project = Project::with("main.c", SLOTS);
    project.write("board/inc/two.h", "#define SLOTS 2\n");
    project.write("keil.txt", "; -DSLOTS=8\n-Iboard,board\\inc\n--preinclude two.h\n");
    project.write("iar.xcl", "// -DSLOTS=8\n/* nor\n-DSLOTS=8 */ -D SLOTS=2 // two\n");
    project.write("ti.opt", "# --undefine=SLOTS\n--define=SLOTS=2\n");
    for command in [
        "cc -o #main.o -DSLOTS=2 -c main.c",
        "gcc --include=board/inc/two.h -c main.c",
        "gcc --define-macro SLOTS=2 -c main.c",
        "gcc -Wp,-DSLOTS=2 -USLOTS -c main.c",
        "gcc -iprefix board/ -iwithprefixbefore inc -imacros two.h -c main.c",
        r"gcc -Iboard\inc -include two.h -c main.c",
        r"C:\tools\bin\arm-none-eabi-gcc.exe -IBoard\Inc -include two.h -c main.c",
        "clang-cl.exe /nologo /DSLOTS#2 /W4 /c main.c",
        r"C:\VC\bin\Hostx64\x64\cl.exe /I board\inc /FItwo.h /Fomain.obj /c main.c",
        "iccarm main.c --preinclude board/inc/two.h --cpu Cortex-M4 -e -Ohz -o main.o",
        "iccarm main.c -f iar.xcl --cpu=Cortex-M0+ --dependencies=m main.d",
        "armcc --cpu Cortex-M4.fp --via keil.txt --c99 -c main.c",
        "armclang --target=arm-arm-none-eabi -mcpu=cortex-m3 -DSLOTS=2 -c main.c",
        "armcl -mv7M4 -me --cmd_file=ti.opt --abi=eabi main.c",
        "armcl --silicon_version=7R4 --include_path=board/inc --preinclude=two.h main.c",
    ] {
        compile_with(&project, command);
        project.check("-p .").exits(1).prints("[out-of-bounds]");
    }
}

#[test]
fn a_flag_with_no_translation_is_refused_by_name() {
    let project = Project::with("main.c", CLEAN);
    project.write("own.specs", "*cpp:\n-DSLOTS=2\n");
    for (compiler, flag) in [
        ("gcc", "-fopenmp"),
        ("gcc", "-fsso-struct=big-endian"),
        ("gcc", "-fplugin=./evil.so"),
        ("gcc", "--specs=own.specs"),
        ("gcc", "/DSLOTS=2"),
        ("gcc", "$CFLAGS"),
        ("env", "CPATH=inc"),
        ("avr-gcc -mmcu=atmega8", "-mint8"),
        ("clang-cl", "/Za"),
        ("iccarm --cpu Cortex-M3", "--relaxed_fp"),
        ("armcc --cpu Cortex-M3", "--pointer_alignment=1"),
        ("armcl -mv7M3", "--fp_mode=relaxed"),
    ] {
        compile_with(&project, &format!("{compiler} {flag} -c main.c"));
        project.check("-p .").is_refused(&[&format!("`{flag}`"), "`main.c`", "--drop-flag"]);
        project.check(&format!("-p . --drop-flag '{flag}'")).exits(0).prints("are dropped").prints(flag);
    }
    compile_with(&project, "gcc -ffixed-point -fenable-matrix -c main.c");
    project.check("-p . -- -fenable-matrix").exits(0).omits("are dropped");
    project.check("-p . --drop-flag '-fenable-*'").exits(0).prints("`-fenable-matrix`");
    project.check("main.c -- -fopenmp").is_refused(&["OpenMP"]);
    compile_with(&project, "gcc -I$SDK/inc -c main.c");
    project.check("-p .").is_refused(&["`-I$SDK/inc` has a variable"]);
}

#[test]
fn some_flags_are_refused_only_where_they_matter() {
    for (flag, spared, touched) in [
        ("-Ofast", "float f; void set(float g) { f = g; }", "float f; void halve(void) { f /= 2; }"),
        ("-funsigned-bitfields", "struct { unsigned a : 3; int b; } s;", "typedef int t; struct { t a : 3; } s;"),
    ] {
        let command = format!("gcc {flag} -c main.c");
        compiled_by(&format!("{spared}\n{CLEAN}"), &command).check("-p .").exits(0);
        let project = compiled_by(&format!("{touched}\n{CLEAN}"), &command);
        project.check("-p .").is_refused(&[&format!("`{flag}` may change"), "`main.c`"]);
        project.check(&format!("-p . --drop-flag={flag}")).exits(0);
    }
}

#[test]
fn a_compiler_that_is_not_here_has_its_usual_macros_and_types() {
    for (command, macros, condition) in [
        (
            "/absent/arm-none-eabi-gcc-9.3 -mcpu=cortex-m4 -Os",
            "__GNUC__ == 9 && !defined __clang__ && __OPTIMIZE_SIZE__",
            "sizeof(uint_fast8_t) == 4 && UINT_FAST16_MAX > 65535 && sizeof(enum e) == 1",
        ),
        ("/absent/gcc -ffreestanding -m64", "defined __GNUC__ && !defined __OPTIMIZE__", "sizeof(int_fast16_t) == 8"),
        ("iccarm --cpu Cortex-M3 --char_is_signed", "__ICCARM__ && !defined __GNUC__", "(char)200 < 0"),
        ("armcc --cpu 7-M --enum_is_int", "__CC_ARM && !defined __clang__", "sizeof(enum e) + sizeof(wchar_t) == 6"),
        ("armcl -mv7M4", "__TI_ARM__ && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__", "sizeof(int_fast8_t) == 4"),
        ("clang-cl /J /MDd", "_WIN32 && _DEBUG", "sizeof(long) == 4 && (char)200 > 0"),
    ] {
        let source = format!("#if !({macros})\n#error\n#endif\n{}", asserting(condition));
        compiled_by(&source, &format!("{command} -c main.c")).check("-p .").exits(0).prints("only those macros");
    }
}

#[test]
fn a_version_that_is_not_known_is_never_guessed_for_the_program() {
    let project = compiled_by(&format!("#if __GNUC__ > 8\n#define SLOTS 2\n#endif\n{SLOTS}"), "/absent/gcc -c main.c");
    project.check("-p .").is_refused(&["main.c:1", "version of the build's compiler is not known"]);
    project.check("-p . -- -D__GNUC__=9").exits(1);
    project.check("-p . -- -D__GNUC__=8").exits(0);
}

#[test]
fn a_compiler_is_run_only_from_the_path() {
    let project = compiled_by(&format!("#ifdef BUILT_IN\n#define SLOTS 2\n#endif\n{SLOTS}"), "tools/gcc -c main.c");
    project.write_script("tools/gcc", &format!("touch {}; exec cc -DBUILT_IN \"$@\"", project.path("ran").display()));
    project.check("-p .").exits(0).tells("add its folder to the PATH");
    assert!(!project.path("ran").exists());
    project.run("PATH=$PATH:$PWD/tools threadproof check -p .").exits(1);
}

#[test]
fn the_usual_flags_of_a_distribution_leave_the_library_to_its_models() {
    let source = "#define _GNU_SOURCE\n#include <ctype.h>\n#include <error.h>\n#include <math.h>\n#include <pthread.h>\n\
        #include <stdatomic.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
        #if !defined __OPTIMIZE__ || defined __clang__ || !defined __EXCEPTIONS\n#error\n#endif\n\
        atomic_int count;\nvoid done(void *unused) { atomic_fetch_add(&count, 0); }\n\
        void *work(void *unused) { pthread_cleanup_push(done, 0); putchar(tolower('A')); pthread_cleanup_pop(1); return 0; }\n\
        int main(void) { pthread_t t; if (!pthread_create(&t, 0, work, 0)) pthread_join(t, 0); return atoi(\"1\"); }\n";
    let flags = "-O2 -flto=auto -ffat-lto-objects -fexceptions -g -grecord-gcc-switches -pipe -Wall -Werror=format-security \
        -Wp,-U_FORTIFY_SOURCE,-D_FORTIFY_SOURCE=3 -fstack-protector-strong -fasynchronous-unwind-tables -fPIE -pthread \
        -fstack-clash-protection -fno-omit-frame-pointer -ffile-prefix-map=/build=. -fvisibility=hidden -MD -MQ main.o";
    compiled_by(source, &format!("gcc {flags} -c main.c")).check("-p .").exits(0).omits("no source and no model");
}

#[test]
fn a_cleanup_that_runs_when_a_thread_exits_is_not_lost() {
    let source = "#include <pthread.h>\nvoid divide(int *by) { *by = 1 / *by; }\n\
        int main(void) { __attribute__((cleanup(divide))) int zero = 0; pthread_exit(0); }\n";
    compiled_by(source, "gcc -c main.c").check("-p .").exits(0);
    compiled_by(source, "gcc -fexceptions -c main.c").check("-p .").exits(3);
}

#[test]
fn a_precompiled_header_is_read_from_its_source() {
    let project = Project::with("main.c", SLOTS);
    project.write("pch/two.h", "#define SLOTS 2\nstruct once { int a; };\n");
    project.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.16)\nproject(app C)\nadd_executable(app main.c)\n\
         target_precompile_headers(app PRIVATE pch/two.h)\n",
    );
    project.write("meson.build", "project('app', 'c')\nexecutable('app', 'main.c', c_pch: 'pch/two.h')\n");
    for (folder, line) in [
        ("a", "CC=gcc cmake -B a -DCMAKE_EXPORT_COMPILE_COMMANDS=ON && cmake --build a"),
        ("b", "CC=clang-22 cmake -B b -DCMAKE_EXPORT_COMPILE_COMMANDS=ON && cmake --build b"),
        ("c", "CC=gcc meson setup c"),
        ("d", "CC=clang-22 meson setup d"),
    ] {
        project.prepare(line);
        project.check(&format!("-p {folder}")).exits(1).prints("[out-of-bounds]");
    }
    compile_with(&project, "clang -include-pch pch/two.h.pch -c main.c");
    project.check("-p .").exits(1);
    compile_with(&project, "clang -include-pch other.pch -c main.c");
    project.check("-p .").is_refused(&["precompiled header `other.pch`"]);
}

#[test]
fn the_working_folder_changes_nothing() {
    let source =
        "char name[sizeof __FILE__ == sizeof \"../main.c\" ? SLOTS : 8];\nint main(void) { return name[5]; }\n";
    let project = Project::with("main.c", source);
    project.write("config.h", "#define SLOTS 8\n");
    project.write("board/config.h", "#define SLOTS 2\n");
    let entry =
        json!({ "directory": ".", "file": "../main.c", "command": "gcc -I../board -include config.h -c ../main.c" });
    project.write("build/compile_commands.json", json!([entry]).to_string());
    for line in ["threadproof check -p build", "cd build && threadproof check -p ."] {
        project.run(line).exits(1).prints("[out-of-bounds]");
    }
}

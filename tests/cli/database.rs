//! `-p compile_commands.json`.

use serde_json::{Value, json};

use crate::programs::{CLEAN, DIVISION};
use crate::project::Project;

/// Divides by zero unless `LIMIT` and `STEP` both reach it.
const NEEDS_FLAGS: &str = "#include \"limit.h\"\nint main(void) { return 100 / (LIMIT - STEP) + sizeof(NAME); }\n";

fn with_database(project: Project, entries: Value) -> Project {
    project.write("build/compile_commands.json", entries.to_string());
    project
}

fn compiled_by(source: &str, command: &str) -> Project {
    with_database(Project::with("main.c", source), json!([{ "directory": "..", "file": "main.c", "command": command }]))
}

#[test]
fn commands_arguments_and_response_files_give_their_flags() {
    let project = Project::with("src/main.c", NEEDS_FLAGS);
    project.write("my headers/limit.h", "#define LIMIT 4\n");
    project.write("build/outer.rsp", "-I '../my headers'\r\n@inner.rsp\r\n");
    project.write("build/inner.rsp", "-DSTEP=4 -DNAME=\\\"x\\\"");
    let (file, folder) = ("../src/main.c", project.path("build"));
    for entry in [
        json!({ "directory": folder, "file": file, "command": r#"cc -I"../my headers" -D STEP=4 -DNAME=\"a\ b\" -c ../src/main.c"# }),
        json!({ "directory": ".", "file": file, "arguments": ["ccache", "gcc-12", "-I", "../my headers", "-Wp,-DSTEP=4", "-DNAME=\"a b\"", file] }),
        json!({ "directory": folder, "file": project.path("src/main.c"), "command": "clang @outer.rsp -c ../src/main.c" }),
    ] {
        project.write("build/compile_commands.json", json!([entry]).to_string());
        assert_eq!(project.findings("-p build"), ["division-by-zero src/main.c:2:25"], "{entry}");
    }
    project.check("-p build/compile_commands.json -- -USTEP -DSTEP=3").exits(0);
    project.prepare("iconv -t UTF-16 build/compile_commands.json > build/wide.json");
    project.check("-p build/wide.json").exits(1);
}

#[test]
fn fortified_headers_do_not_take_a_finding_from_its_call() {
    let source = "#include <string.h>\nchar name[4];\nint main(int count, char **) { memset(name, 0, count); }\n";
    let project = Project::with("main.c", source);
    project.write(
        "string.h",
        "void *memset(void *, int, unsigned long);\n#if _FORTIFY_SOURCE\n\
        static void *checked(void *to, int byte, unsigned long count) { return memset(to, byte, count); }\n\
        #define memset checked\n#endif\n",
    );
    let command = "cc -std=c23 -I. -O2 -D_FORTIFY_SOURCE=2 -c main.c";
    let project = with_database(project, json!([{ "directory": "..", "file": "main.c", "command": command }]));
    assert_eq!(project.findings("-p build"), ["out-of-bounds main.c:3:32"]);
}

#[test]
fn a_cross_gcc_gives_its_target_its_enumerations_and_its_headers() {
    let source = "#include <stdio.h>\nenum mode { OFF, ON };\n\
        _Static_assert(sizeof(long) == 4 && sizeof(enum mode) == 1 && __ARM_ARCH == 7 && FROM_NEWLIB, \"\");\n\
        int main(void) { return 0; }\n";
    let project =
        compiled_by(source, "tools/bin/arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb --specs=nano.specs -c main.c");
    project.write_script("tools/bin/arm-none-eabi-gcc", "touch ran");
    project.write("tools/arm-none-eabi/include/stdio.h", "#define FROM_NEWLIB 1\n");
    let report = project.check("-p build --format json").exits(0).json();
    let assumptions = report["assumptions"].as_array().unwrap();
    assert!(matches!(&assumptions[..], [only] if only.to_string().contains("one core runs the program")), "{report}");
    assert!(!project.path("ran").exists());
}

#[test]
fn harmless_flags_are_logged_and_write_nothing() {
    let flags = "-O2 -Werror -MD -MF main.d -save-temps -o main.o";
    let project = compiled_by(CLEAN, &format!("gcc {flags} -c main.c"));
    let run = project.check("-p build -v");
    run.exits(0).tells(flags);
    assert!(!run.stdout.contains("-O2"));
    assert_eq!(project.run("ls").stdout, "build\nmain.c\n");
}

#[test]
fn another_compiler_needs_a_target() {
    let project = compiled_by(CLEAN, "iccarm -c main.c");
    project.check("-p build").is_refused(&["`iccarm` is neither GCC nor clang", "--target"]);
    project.check("-p build -- --target=armv7m-none-eabi").exits(0);
}

#[test]
fn one_program_of_a_cmake_build_is_chosen_by_target_or_by_path() {
    let project = Project::with("app/main.c", "int scale(int);\nint main(void) { return scale(2); }\n");
    project.write("tests/zero.c", "int scale(int);\nint main(void) { return scale(0); }\n");
    project.write("lib/scale.c", "int scale(int x) { return FACTOR / x; }\n");
    project.write("lib/start.S", "");
    project.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.15)\nproject(demo C ASM)\n\
         add_library(scale lib/scale.c lib/start.S)\ntarget_compile_definitions(scale PRIVATE FACTOR=8)\n\
         add_executable(app app/main.c)\nadd_executable(zero tests/zero.c)\n",
    );
    project.prepare("cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON");
    project.check("-p build").is_refused(&["`main` is defined in both", "--build-target", "`app`, `scale`, `zero`"]);
    project.check("-p build --build-target app,scale").exits(0).prints("not C are not analysed: `lib/start.S`");
    assert_eq!(project.findings("-p build --build-target zero,scale"), ["division-by-zero lib/scale.c:1:27"]);
    project.check("-p build app lib").exits(0).prints("2 of 2 reached");
    project.check("-p build --exclude app").exits(1);
    project.write("harness.c", "int scale(int);\nint main(void) { return scale(0); }\n");
    project.check("-p build lib harness.c").exits(1);
    project.check("-p build --build-target ap").is_refused(&["no target `ap`; did you mean `app`?"]);
    project.check("-p build --exclude build").is_refused(&["no entry compiles `build`"]);
    project.check("-p build app lib -o lib/scale.c").is_refused(&["would overwrite the input"]);
}

#[test]
fn a_file_that_is_compiled_twice_counts_once() {
    let entry = |flags: &str| json!({ "directory": "..", "file": "main.c", "command": format!("cc {flags} main.c") });
    let twice = |first, second| with_database(Project::with("main.c", DIVISION), json!([entry(first), entry(second)]));
    twice("-o a.o", "-fPIC -o b.o").check("-p build").exits(1).omits("compiled again");
    twice("-o a.o", "-DPIC -o b.o").check("-p build").exits(1).tells("warning: `main.c` is compiled again");
    twice("-o one.p/a.o", "-DPIC -o two.p/a.o").check("-p build").is_refused(&["`one` and `two`", "--build-target"]);
}

#[test]
fn a_file_that_is_compiled_into_two_programs_or_two_halves_loses_neither() {
    let entry =
        |file: &str, flags: &str| json!({ "directory": "..", "file": file, "command": format!("cc {flags} {file}") });
    let project = Project::with("main.c", "int main(void) { return 1 / STEP; }\n");
    let project =
        with_database(project, json!([entry("main.c", "-DSTEP=1 -o a.o"), entry("main.c", "-DSTEP=0 -o b.o")]));
    project.check("-p build").exits(2).tells("`main` is defined in both forms of `main.c`").tells("--exclude");
    project.check("-p build --exclude b.o").exits(0);
    project.check("-p build --exclude a.o").exits(1);

    project.write("main.c", "int one(void), two(void);\nint main(void) { return one() + two(); }\n");
    project.write("half.c", "int NAME(void) { return 1 / STEP; }\n");
    let halves = [entry("half.c", "-DNAME=one -DSTEP=1 -o a.o"), entry("half.c", "-DNAME=two -DSTEP=0 -o b.o")];
    let project = with_database(project, json!([entry("main.c", ""), halves[0], halves[1]]));
    assert_eq!(project.findings("-p build"), ["division-by-zero half.c:1:25"]);
}

#[test]
fn the_fragments_of_clang_may_be_joined_with_or_without_brackets() {
    let project = Project::with("main.c", "int step(void);\nint main(void) { return 1 / step(); }\n");
    project.write("step.inc", "int step(void) { return STEP; }\n");
    project.prepare("clang-22 -MJ a.json -c main.c && clang-22 -MJ b.json -DSTEP=0 -c -x c step.inc");
    project.prepare("cat a.json b.json > bare.json && (echo [; cat bare.json; echo ]) > bracketed.json");
    for arguments in ["-p bare.json", "-p bracketed.json", "main.c step.inc -- -x c -DSTEP=0"] {
        project.check(arguments).exits(1).prints("error[division-by-zero]");
    }
}

#[test]
fn a_database_from_another_machine_says_so_and_can_be_mapped() {
    let project = Project::with("src/main.c", "#include <step.h>\nint main(void) { return 1 / STEP; }\n");
    project.write("sdk/inc/step.h", "#define STEP 0\n");
    project.write("src/step.h", "#define STEP 1\n");
    for (top, sdk, command) in [
        ("/ci/job 7", "/ci/sdk", "gcc -I/ci/sdk/inc -I../src -c '/ci/job 7/src/main.c'"),
        (r"C:\Job 7", r"d:\SDK", r#"C:\bin\gcc.exe -ID:\sdk\Inc -I..\src -c "C:\Job 7\src\main.c""#),
    ] {
        let entry =
            json!({ "directory": format!("{top}/build"), "file": format!("{top}/src/main.c"), "command": command });
        project.write("build/compile_commands.json", json!([entry]).to_string());
        project.check("-p build src").is_refused(&["another machine", &format!("--map-path '{top}=")]);
        project.check(&format!("-p build --map-path '{top}=.'")).is_refused(&["sdk", "another machine"]);
        let findings = project.findings(&format!("-p build --map-path '{top}=.' --map-path '{sdk}=sdk'"));
        assert_eq!(findings, ["division-by-zero src/main.c:2:25"]);
    }
    project.check("-p build --map-path /ci=absent").is_refused(&["`absent`, which does not exist"]);
    project.check("-p build --map-path /ci").exits(2).tells("two folders");
}

#[test]
fn assembly_files_may_be_named_beside_the_others() {
    let project = compiled_by(CLEAN, "cc -c main.c");
    project.write("start.s", "bl main\n");
    for arguments in ["main.c start.s", "-p build start.s"] {
        project.check(arguments).exits(0).prints("not C are not analysed: `start.s`");
    }
    project.check("main.c absent.S").is_refused(&["cannot read `absent.S`"]);
    project.check("start.s").is_refused(&["there is no input"]);
    project.check("main.c start.s -o start.s").is_refused(&["would overwrite the input"]);
}

#[test]
fn a_faulty_database_is_refused() {
    let project = Project::with("main.c", CLEAN);
    project.check("-p .").is_refused(&["CMAKE_EXPORT_COMPILE_COMMANDS", "bear"]);
    project.write("loop.rsp", "@loop.rsp");
    let with = |rest: &str| format!(r#"[{{ "directory": ".", "file": "main.c"{rest} }}]"#);
    for (text, cause) in [
        ("[]".into(), "no entries"),
        ("{}".into(), "not a compilation database"),
        ("[{".into(), "line 1"),
        (with(""), "neither `command` nor `arguments`"),
        (with(r#", "arguments": []"#), "command is empty"),
        (with(r#", "command": "cc 'main.c""#), "quote is not closed"),
        (with(r#", "command": "cc @absent.rsp""#), "run the build"),
        (with(r#", "command": "cc @loop.rsp""#), "includes itself"),
        (with(r#", "command": "cc -x c++ main.c""#), "no chosen entry compiles C"),
    ] {
        project.write("compile_commands.json", text);
        project.check("-p .").is_refused(&["compile_commands.json", cause]);
    }
}

#[test]
fn a_missing_response_file_does_not_take_a_file_from_its_target() {
    let entry = |file: &str, flags: &str| json!({ "directory": "..", "file": file, "command": format!("cc {flags} -o app.p/{file}.o -c {file}") });
    let project = with_database(Project::with("main.c", CLEAN), json!([entry("main.c", ""), entry("b.c", "@b.rsp")]));
    project.check("-p build --build-target app").is_refused(&["`b.c`", "run the build"]);
}

#[test]
fn a_reset_handler_may_have_c_in_a_naked_function() {
    let source = "int main(void) { return 0; }\n__attribute__((naked)) void reset(void) { int x = 0; x = 1 / x; }\n";
    assert_eq!(compiled_by(source, "arm-none-eabi-gcc -c main.c").findings("-p build --entry reset").len(), 1);
}

#[test]
fn the_order_of_the_entries_does_not_change_the_report() {
    let project = Project::with("main.c", "extern int n;\nint main(void) { n = 1; }\n");
    project.write("task.c", "int n;\nvoid task(void) { n = 2; }\n");
    project.write("threadproof.toml", "threads.task = {}");
    let reports = [["main.c", "task.c"], ["task.c", "main.c"]].map(|files| {
        let entries = files.map(|file| json!({ "directory": ".", "file": file, "arguments": ["cc", file] }));
        project.write("compile_commands.json", json!(entries).to_string());
        project.check("-p . --format json").exits(1).json()
    });
    assert_eq!(reports[0], reports[1]);
}

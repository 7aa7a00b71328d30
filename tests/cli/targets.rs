//! What a build links: a target's libraries, and the linker's rule for them.

use serde_json::{Value, json};

use crate::programs::{CLEAN, DIVISION};
use crate::project::Project;

const GENERATORS: [&str; 3] = ["Unix Makefiles", "Ninja", "Ninja Multi-Config"];
const CALLS_HOOK: &str = "int hook(int);\nint main(void) { return hook(0); }\n";
const FAULTY_HOOK: &str = "int hook(int x) { return 1 / x; }\n";
const SAFE_HOOK: &str = "int hook(int x) { return x; }\n";
const NONE: [&str; 0] = [];

fn with_files(files: &[(&str, &str)]) -> Project {
    let project = Project::new();
    files.iter().for_each(|(name, text)| project.write(name, text));
    project
}

fn configure(project: &Project, generator: &str, lists: &str) {
    project.write("CMakeLists.txt", format!("cmake_minimum_required(VERSION 3.17)\nproject(demo C ASM)\n{lists}\n"));
    project.prepare(&format!("cmake -B build -G '{generator}' -DCMAKE_EXPORT_COMPILE_COMMANDS=ON"));
}

/// `main` reaches a fault through two libraries. One has a `main` of its own, which nothing needs.
fn layered() -> Project {
    with_files(&[
        ("main.c", "int scale(int);\nint main(void) { return scale(0); }\n"),
        ("tool.c", CLEAN),
        ("lib/scale.c", "int hook(int);\nint scale(int x) { return hook(x); }\n"),
        ("lib/hook.c", FAULTY_HOOK),
        ("lib/selftest.c", CLEAN),
    ])
}

#[test]
fn a_cmake_target_brings_its_libraries_of_each_kind() {
    for (generator, kind) in
        GENERATORS.into_iter().flat_map(|one| ["STATIC", "OBJECT", "SHARED"].map(|kind| (one, kind)))
    {
        let project = layered();
        let libraries = format!(
            "add_library(low hook.c selftest.c)\nadd_library(high {kind} scale.c)\ntarget_link_libraries(high low)"
        );
        project.write("lib/CMakeLists.txt", libraries);
        let lists = "add_subdirectory(lib)\nadd_executable(tool tool.c)\n\
            add_executable(app main.c)\ntarget_link_libraries(app high)";
        configure(&project, generator, lists);
        let findings = project.findings("-p build --build-target app");
        assert_eq!(findings, ["division-by-zero lib/hook.c:1:26"], "{generator}, {kind}");
        project.check("-p build --build-target app,low").prints("program: `lib/selftest.c`");
        project.check("-p build --build-target tool").exits(0).prints("1 of 1 reached").omits("lib/");
    }
}

#[test]
fn a_meson_target_brings_its_libraries() {
    let project = layered();
    project.write(
        "meson.build",
        "project('demo', 'c')\nlow = static_library('low', 'lib/hook.c', 'lib/selftest.c')\n\
         high = static_library('high', 'lib/scale.c', link_with: low)\nexecutable('tool', 'tool.c')\n\
         executable('app', 'main.c', link_whole: high, name_suffix: 'elf')\n",
    );
    project.prepare("meson setup build");
    assert_eq!(project.findings("-p build --build-target app.elf"), ["division-by-zero lib/hook.c:1:26"]);
    project.check("-p build").is_refused(&["`main.c` and `tool.c`", "--build-target", "`app.elf`"]);
    project.check("-p build --exclude tool.c").exits(1);
    project.check("-p build --build-target app.elf --exclude lib/hook.c").exits(0).prints("`hook`");
}

#[test]
fn a_weak_alias_keeps_a_member_out_unless_the_link_asks_for_it() {
    let start = "int fallback(int x) { return x; }\nint hook(int) __attribute__((weak, alias(\"fallback\")));\n";
    let strong = format!("{FAULTY_HOOK}int anchor;\n");
    for generator in &GENERATORS[..2] {
        let project = with_files(&[("main.c", CALLS_HOOK), ("start.c", start), ("hook.c", &strong)]);
        project.write("board.ld", "INCLUDE inner.ld\n");
        project.write("inner.ld", "EXTERN (anchor)\n");
        project.write("remark.ld", "/* EXTERN(anchor) */\n");
        project.write("uses.s", ".long anchor\n");
        project.write("weak.s", ".weak anchor\n.long anchor\n");
        for (source, link, is_taken) in [
            ("", "board", false),
            ("", "-Wl,--whole-archive board -Wl,--no-whole-archive", true),
            ("", "-Wl,-u,anchor board", true),
            ("", "-Wl,--undefined=anchor -L. -lboard", true),
            ("", "-L.. -Tboard.ld board", true),
            ("", "-T../remark.ld board", false),
            ("uses.s", "board", true),
            ("weak.s", "board", false),
        ] {
            let lists = format!(
                "add_library(board hook.c)\nadd_executable(app main.c start.c {source})\ntarget_link_libraries(app {link})"
            );
            configure(&project, generator, &lists);
            assert_eq!(project.findings("-p build").len(), usize::from(is_taken), "{generator}: {source} {link}");
        }
        assert_eq!(project.findings("-p build --build-target app hook.c").len(), 1);
    }
}

#[test]
fn a_built_object_tells_what_assembly_refers_to() {
    let project = with_files(&[("main.c", CLEAN), ("hook.c", SAFE_HOOK)]);
    project.write("table.S", "#define JOIN(a, b) a##b\n.data\n.quad JOIN(ho, ok)\n");
    let lists = "add_library(board hook.c)\nadd_executable(app main.c table.S)\ntarget_link_libraries(app board)";
    configure(&project, "Ninja", lists);
    project.prepare("cmake --build build");
    project.check("-p build").exits(3).prints("`table.S` refers to it").omits("no part of the program");
}

#[test]
fn the_order_of_the_link_chooses_among_libraries_and_among_weak_definitions() {
    for (kind, attribute) in [("STATIC", ""), ("OBJECT", "__attribute__((weak))\n")] {
        let project = Project::with("main.c", CALLS_HOOK);
        project.write("faulty.c", format!("{attribute}{FAULTY_HOOK}"));
        project.write("safe.c", format!("{attribute}{SAFE_HOOK}"));
        let lists = format!(
            "add_library(faulty {kind} faulty.c)\nadd_library(safe {kind} safe.c)\n\
             add_executable(one main.c)\ntarget_link_libraries(one faulty safe)\n\
             add_executable(two main.c)\ntarget_link_libraries(two safe faulty)"
        );
        configure(&project, "Unix Makefiles", &lists);
        assert_eq!(project.findings("-p build --build-target one").len(), 1, "{kind}");
        assert_eq!(project.findings("-p build --build-target two"), NONE, "{kind}");
    }
}

#[test]
fn the_link_chooses_among_two_compilations_of_a_file() {
    let project = with_files(&[("main.c", CALLS_HOOK), ("hook.c", "int hook(int x) { return 1 / (x + STEP); }\n")]);
    let lists = "add_library(board hook.c)\ntarget_compile_definitions(board PRIVATE STEP=1)\n\
        add_executable(app main.c hook.c)\ntarget_compile_definitions(app PRIVATE STEP=0)\ntarget_link_libraries(app board)";
    configure(&project, "Ninja", lists);
    assert_eq!(project.findings("-p build").len(), 1);
}

#[test]
fn a_library_that_the_only_executable_does_not_link_may_hold_the_entry() {
    let project = with_files(&[("main.c", CLEAN), ("hook.c", FAULTY_HOOK)]);
    configure(&project, "Ninja", "add_library(board hook.c)\nadd_executable(app main.c)");
    project.check("-p build").exits(0).prints("program: `hook.c`");
    project.check("-p build --entry hook").exits(1);
    project.write("threadproof.toml", "[functions.hook]\nreturns = [0, 1]\n");
    project.check("-p build").exits(0);
}

#[test]
fn what_is_not_followed_of_a_link_is_an_assumption() {
    let project = Project::with("main.c", CLEAN);
    configure(
        &project,
        "Unix Makefiles",
        "add_executable(app main.c)\ntarget_link_options(app PRIVATE -Wl,--wrap=hook)",
    );
    project.check("-p build").exits(0).prints("`--wrap` is not followed").prints("`hook`");
    project.write("build/CMakeFiles/app.dir/link.txt", "cc 'main.o");
    project.check("-p build --build-target app").exits(0).prints("link commands are not followed").prints("link.txt");
}

#[test]
fn empty_files_and_files_that_are_generated_twice_are_no_error() {
    let table = "int table[2];\n";
    let project =
        with_files(&[("main.c", DIVISION), ("empty.c", ""), ("build/1/table.c", table), ("build/2/table.c", table)]);
    let lists = "add_library(core main.c)\n\
        add_executable(first empty.c build/1/table.c)\ntarget_link_libraries(first core)\n\
        add_executable(final empty.c build/2/table.c)\ntarget_link_libraries(final core)\n\
        target_compile_definitions(final PRIVATE FINAL)";
    configure(&project, "Ninja", lists);
    project.check("-p build").exits(1).prints("program: `build/2/table.c`");
    project.check("-p build --build-target final").exits(1).omits("no part of the program");
    project.write("build/2/table.c", "int table[3];\n");
    project.check("-p build").is_refused(&["`table` is defined in both", "--build-target"]);
}

#[test]
fn under_bear_a_library_gives_way_to_the_program() {
    let files = [
        ("main.c", CALLS_HOOK),
        ("lib/a/hook.c", FAULTY_HOOK),
        ("lib/a/selftest.c", CLEAN),
        ("lib/a/unused.c", "void unused(void) {}\n"),
        ("lib/b/hook.c", SAFE_HOOK),
    ];
    let project = with_files(&files);
    let entry = |(file, _): (&str, &str)| {
        let command = format!("cc -c {file} -o {}", file.replace(".c", ".o"));
        project.prepare(&command);
        json!({ "directory": ".", "file": file, "command": command })
    };
    project.write("compile_commands.json", Value::from_iter(files.map(entry)).to_string());
    project.check("-p . --exclude lib/b").is_refused(&["`main` is defined in both"]);
    project.prepare("ar rc lib/liba.a lib/a/*.o && cd lib/b && ar rcT libb.a hook.o");
    let run = project.check("-p . --exclude lib/b");
    run.exits(1).prints("program: `lib/a/selftest.c`").omits("`lib/a/unused.c`");
    project.check("-p .").is_refused(&["`hook` is defined in both"]);
}

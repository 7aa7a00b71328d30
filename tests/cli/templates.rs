//! The templates in `ci/templates`, on a project that needs an include folder and a definition.

use std::fs;

use crate::project::{Project, in_repository, items};

fn template(name: &str) -> String {
    fs::read_to_string(in_repository("ci/templates").join(name)).unwrap()
}

fn project() -> Project {
    let project = Project::telemetry();
    project.prepare("mkdir include && mv src/telemetry.h include");
    project
}

fn project_with_a_definition() -> Project {
    let project = project();
    project.write("src/settings.c", project.read("src/settings.c").replace("window = 4", "window = FIRST_WINDOW"));
    project
}

/// The line of a pipeline that starts so.
fn command(pipeline: &str, start: &str) -> String {
    let text = template(pipeline);
    text.lines().map(|line| line.trim_start_matches([' ', '-'])).find(|line| line.starts_with(start)).unwrap().into()
}

#[test]
fn cmake_checks_an_executable_with_its_library() {
    let project = project_with_a_definition();
    project.write("threadproof.cmake", template("threadproof.cmake"));
    project.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.15)
         project(telemetry C)
         include(threadproof.cmake)
         add_subdirectory(src)
         add_executable(telemetry src/main.c src/sampler.c src/downlink.c src/uplink.c)
         target_link_libraries(telemetry core)
         threadproof_add_check(check TARGETS telemetry core OPTIONS --disable data-race)",
    );
    project.write(
        "src/CMakeLists.txt",
        "add_library(core queue.c settings.c ../include/telemetry.h)
         target_include_directories(core PUBLIC \"${PROJECT_SOURCE_DIR}/no such\" ../include)
         target_compile_definitions(core PRIVATE SPARE FIRST_WINDOW=4)",
    );
    let run = project.run("cmake -B build && cmake --build build --target check");
    run.exits(2).prints("--> src/downlink.c:9:21").prints("verdict: 1 warning").prints("11 of 11 reached");
}

#[test]
fn make_checks_the_sources_with_the_flags_of_gcc() {
    let project = project_with_a_definition();
    project.write("threadproof.mk", template("threadproof.mk"));
    project.write(
        "Makefile",
        "CPPFLAGS = -Iinclude\nCFLAGS = -O2 -fconserve-stack -DFIRST_WINDOW=4\n\
         THREADPROOF_SOURCES = $(wildcard src/*.c)\ninclude threadproof.mk\n",
    );
    project.run("make threadproof").exits(2).prints("verdict: 2 warnings");
    project.run("make threadproof THREADPROOF_OPTIONS=--exit-zero").exits(0);
}

#[test]
fn the_templates_keep_compile_options_and_forced_headers() {
    let source = "int main(void) { return 1 / (STEP + ((char)200 < 0) + sizeof(NAME) - 4); }\n";
    let project = Project::with("main.c", source);
    project.write("board.h", "#define STEP 0\n");
    for name in ["threadproof.cmake", "threadproof.mk"] {
        project.write(name, template(name));
    }
    project.write(
        "CMakeLists.txt",
        r#"cmake_minimum_required(VERSION 3.15)
           project(app C)
           add_executable(app main.c)
           target_compile_options(app PRIVATE -funsigned-char -include "${PROJECT_SOURCE_DIR}/board.h")
           set_source_files_properties(main.c PROPERTIES COMPILE_DEFINITIONS "NAME=\"a b\"")
           include(threadproof.cmake)
           threadproof_add_check(check TARGETS app)"#,
    );
    project.write(
        "Makefile",
        "CFLAGS = -funsigned-char -include board.h -D 'NAME=\"a b\"' $(MORE)\nTHREADPROOF_SOURCES = main.c\n\
         include threadproof.mk\n",
    );
    for line in ["cmake -B build && cmake --build build --target check", "make threadproof"] {
        project.run(line).exits(2).prints("error[division-by-zero]");
    }
    project.run("make threadproof MORE=-fsigned-char").exits(0);
    project.run("make threadproof MORE=-fopenmp").exits(2).tells("`-fopenmp`");
}

#[test]
fn the_github_workflow_uploads_only_a_complete_run() {
    let project = project();
    let (check, ask) = (command("github-actions.yml", "threadproof check"), command("github-actions.yml", "if grep"));
    let is_uploaded = || project.run(&format!("GITHUB_OUTPUT=answer; : > answer; {ask}; cat answer")).stdout;
    project.run(&check).exits(1).prints("verdict: 2 warnings");
    assert_eq!(is_uploaded(), "complete=true\n");
    assert!(project.path("threadproof.html").is_file());
    project.run(&check.replace("--timeout 1800", "--max-memory 1K")).exits(3);
    assert_eq!(is_uploaded(), "");
}

#[test]
fn the_gitlab_job_succeeds_and_leaves_its_report() {
    let project = project();
    project.run(&command("gitlab-ci.yml", "threadproof check")).exits(0);
    let report = command("gitlab-ci.yml", "codequality: ").replace("codequality: ", "");
    assert_eq!(items(&project.read_json(&report)).len(), 2);
}

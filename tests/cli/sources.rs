//! Encodings, line ends and odd paths change no finding and no column.

use std::fs;

use crate::programs::DIVISION;
use crate::project::Project;

#[test]
fn columns_count_characters_in_any_encoding() {
    let utf8 = "int main(int argc, char **argv) {\n\t/* é */ return 100 / (argc - 1);\n}\n";
    let latin1: Vec<u8> = utf8.chars().map(|c| c as u8).collect();
    let (crlf, cr, marked) = (utf8.replace('\n', "\r\n"), utf8.replace('\n', "\r"), format!("\u{feff}{utf8}"));
    for source in [utf8.as_bytes(), &latin1, crlf.as_bytes(), cr.as_bytes(), marked.as_bytes()] {
        let project = Project::with("main.c", source);
        assert_eq!(project.findings("main.c"), ["division-by-zero main.c:2:17"]);
        project
            .check("main.c")
            .prints("main.c:2:17")
            .prints(concat!("2 |     /* é */ return 100 / (argc - 1);\n", "  |                    ^^^^^^^^^^^^^^^^ "));
    }
}

#[test]
fn a_byte_order_mark_does_not_shift_the_first_line() {
    let project = Project::with("main.c", "\u{feff}int main(int n, char **v) { return 1 / (n - 1); }\n");
    assert_eq!(project.findings("main.c"), ["division-by-zero main.c:1:36"]);
}

#[test]
fn odd_paths() {
    for name in ["my project/café.c", "-dash.c", "@at.c", "50% #1 [a]:b.c"] {
        let project = Project::with(name, DIVISION);
        assert_eq!(project.findings(&format!("'./{name}'")), [format!("division-by-zero {name}:2:12")]);
        project.check(&format!("'./{name}'")).prints("return 100 / (argc - 1);");
    }
}

#[test]
fn a_path_that_is_not_utf8() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("mv main.c \"$(printf 'caf\\351.c')\"");
    project.check("caf*.c").exits(1).prints("caf\u{fffd}.c:2:12").prints("return 100 / (argc - 1);");
    project.check("caf*.c --format sarif").prints("\"caf%E9.c\"");
}

#[test]
fn a_missing_or_shortened_source_only_loses_its_excerpt() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("clang-22 -c -emit-llvm $(threadproof cflags) main.c");
    project.write("main.c", "\n\n");
    project.check("main.bc").exits(1).prints("main.c:2:16").prints("may divide by zero").omits("^");
    fs::remove_file(project.path("main.c")).unwrap();
    project.check("main.bc").exits(1).prints("main.c:2:16").prints("may divide by zero").omits("^");
}

#[test]
fn ir_finds_its_source_from_another_folder() {
    let project = Project::with("src/main.c", DIVISION);
    project.prepare("mkdir build && cd build && clang-22 -c -emit-llvm -g ../src/main.c");
    assert_eq!(project.findings("build/main.bc"), ["division-by-zero src/main.c:2:12"]);
}

#[test]
fn source_text_cannot_command_the_terminal() {
    let project = Project::with("main.c", DIVISION.replace(");", "); /* \x1b[2J \u{202e} */"));
    project.check("main.c").exits(1).prints("[2J").omits("\x1b").omits("\u{202e}");
}

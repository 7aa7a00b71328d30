//! The files that users write, as their editors and shells save them.

use crate::programs::DIVISION;
use crate::project::Project;

const CALLER: &str = "int sensor(void);\nint main(void) { return 100 / sensor(); }\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Those that clang reads too.
fn narrow_forms(text: &str) -> Vec<Vec<u8>> {
    [text.replace('\n', "\r"), format!("\u{feff}{}", text.replace('\n', "\r\n"))].map(String::into_bytes).into()
}

fn forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes)];
    [narrow_forms(text), wide.into(), vec![format!("{text}\x1a").into_bytes()]].concat()
}

#[test]
fn a_model_table_is_read_whole() {
    let project = Project::with("main.c", CALLER);
    let latin1 = b"// F\xfchler\nsensor() { return 0; }\n".to_vec();
    for form in forms("// F\u{fc}hler\nsensor() { return 0; }\n").into_iter().chain([latin1]) {
        project.write("my.model", form);
        project.check("main.c --model my.model").exits(1).prints("error[division-by-zero]");
    }
    project.write("my.model", "// One\r// Two\rsensor() { return @; }\r");
    project.check("main.c --model my.model").is_refused(&["my.model:3"]);
    project.write("my.model", "");
    project.check("main.c --model my.model").tells("`my.model` declares nothing");
}

#[test]
fn a_model_in_c_keeps_its_directives() {
    let project = Project::with("main.c", CALLER);
    project.write("kernel.c", "int sensor(void) { return 1; }\n");
    for form in narrow_forms("// replaces-files-with: sensor\nint sensor(void) { return 0; }\n") {
        project.write("model.c", form);
        project.check("main.c kernel.c --model model.c").exits(1).prints("error[division-by-zero]");
    }
}

#[test]
fn a_configuration_and_a_baseline_are_read_whole() {
    let project = Project::with("main.c", DIVISION);
    for form in forms("# Ours\n[rules]\ndivision-by-zero = false\n") {
        project.write("my.toml", form);
        project.check("main.c --config my.toml").exits(0);
    }
    project.check("main.c --report json=first").exits(1);
    for form in forms(&project.read("first")) {
        project.write("baseline", form);
        project.check("main.c --baseline baseline").exits(0);
    }
}

#[test]
fn a_comment_speaks_of_one_line_with_any_line_ends() {
    let source = "//\u{a0}threadproof-ignore: division-by-zero -- gepr\u{fc}ft\nint f(int n) { return 1 / n; }\n\
                  int main(int n, char **v) { return f(n - 1) + 1 / (n - 2); }\n";
    for form in narrow_forms(source) {
        assert_eq!(Project::with("main.c", form).findings("main.c"), ["division-by-zero main.c:3:47"]);
    }
}

#[test]
fn what_is_no_text_is_refused_with_its_cause() {
    let project = Project::with("main.c", CALLER);
    let utf32: Vec<u8> = "\u{feff}\n".chars().flat_map(|one| u32::from(one).to_le_bytes()).collect();
    for (contents, cause) in
        [(vec![0; 64], "line 1 has a zero byte"), (utf32, "UTF-32"), (vec![0xff, 0xfe, 1], "UTF-16")]
    {
        project.write("file", contents);
        for option in ["--model", "--config", "--baseline"] {
            project.check(&format!("main.c {option} file")).is_refused(&["`file`", cause, "save it as UTF-8"]);
        }
    }
}

//! What any command is expected to have: a version, completions, a man page and a progress bar.

use crate::programs::RACE;
use crate::project::Project;

#[test]
fn the_version_names_llvms() {
    let version = concat!("threadproof ", env!("CARGO_PKG_VERSION"), " (LLVM 22.");
    Project::new().run("threadproof --version").exits(0).prints(version);
}

#[test]
fn bash_completes_options_and_rules() {
    let project = Project::new();
    project.prepare("threadproof completions bash > completions");
    let complete = |before: &str, word: &str| {
        let words = format!("COMP_WORDS=(threadproof check {before} {word}); COMP_CWORD=3");
        project
            .run(&format!(
                "bash -c '. ./completions; {words}; _threadproof threadproof {word} {before}; echo $COMPREPLY'"
            ))
            .stdout
    };
    assert_eq!(complete("main.c", "--basel"), "--baseline\n");
    assert_eq!(complete("--format", "sa"), "sarif\n");
    project.run("threadproof completions zsh").exits(0).prints("#compdef threadproof");
}

#[test]
fn the_man_page_has_each_command_with_its_options() {
    let run = Project::new().run("threadproof man");
    run.exits(0).prints(".TH threadproof 1").prints("THREADPROOF CHECK").prints("THREADPROOF EXPLAIN");
    run.prints("\\-\\-baseline").prints("EXIT STATUS").omits("screen").omits("dump");
}

#[test]
fn a_terminal_sees_progress_which_is_gone_before_the_report() {
    let project = Project::with("main.c", RACE);
    let on_terminal = |setting| project.run(&format!("{setting} script -qec 'threadproof check main.c' /dev/null"));
    let run = on_terminal("TERM=xterm NO_COLOR=");
    let (progress, report) = run.exits(1).stdout.rsplit_once("\x1b[2K").unwrap();
    assert!(progress.contains("00:00:0") && progress.contains("round 1, thread `main`"), "{progress:?}");
    assert!(report.contains("data-race") && !report.contains("round"), "{report:?}");
    on_terminal("TERM=dumb").omits("round");
}

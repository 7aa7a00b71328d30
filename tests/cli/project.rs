//! A temporary folder with a user's files, and commands run in it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const THREADPROOF: &str = env!("CARGO_BIN_EXE_threadproof");

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Project(TempDir);

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let project = Self::new();
        project.write(name, contents);
        project
    }

    /// `examples/telemetry`, in the folder `src`.
    pub fn telemetry() -> Self {
        Self::copy_of("examples/telemetry", "src")
    }

    /// The files of one of the repository's folders, in the folder `to`.
    pub fn copy_of(from: &str, to: &str) -> Self {
        let project = Self::new();
        for file in fs::read_dir(in_repository(from)).unwrap().map(Result::unwrap) {
            project.write(&format!("{to}/{}", file.file_name().display()), fs::read(file.path()).unwrap());
        }
        project
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn write_script(&self, name: &str, body: &str) {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Runs a line of shell, with `threadproof` on the path, and with `$TOOLS` for the folder of the npm tools.
    pub fn run(&self, line: &str) -> Run {
        let folder = Path::new(THREADPROOF).parent().unwrap().display();
        let output = Command::new("sh")
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()))
            .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
            .env("TOOLS", in_repository("tests/cli/tools"))
            .env_remove("THREADPROOF_CLANG")
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Run { line: line.into(), code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn prepare(&self, line: &str) {
        self.run(line).exits(0);
    }

    pub fn check(&self, arguments: &str) -> Run {
        self.run(&format!("threadproof check {arguments}"))
    }

    /// Each finding as `rule file:line:column`.
    #[track_caller]
    pub fn findings(&self, arguments: &str) -> Vec<String> {
        let run = self.check(&format!("--format json {arguments}"));
        let findings: Vec<_> = items(&run.json()["findings"]).iter().map(brief).collect();
        run.exits(i32::from(!findings.is_empty()));
        findings
    }
}

pub fn brief(finding: &Value) -> String {
    let (rule, place) = (finding["rule"].as_str().unwrap(), &finding["place"]);
    format!("{rule} {}:{}:{}", place["file"].as_str().unwrap(), place["line"], place["column"])
}

#[track_caller]
pub fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

pub struct Run {
    line: String,
    code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    fn require(&self, holds: bool, wanted: &str) -> &Self {
        let Self { line, code, stdout, stderr } = self;
        assert!(holds, "`{line}` should {wanted}. It exited with {code:?}:\n{stdout}\n--- standard error\n{stderr}");
        self
    }

    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        self.require(self.code == Some(code), &format!("exit with {code}"))
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        self.require(self.stdout.contains(text), &format!("print:\n{text}\n"))
    }

    #[track_caller]
    pub fn omits(&self, text: &str) -> &Self {
        self.require(!self.stdout.contains(text) && !self.stderr.contains(text), &format!("not print {text:?}"))
    }

    #[track_caller]
    pub fn tells(&self, text: &str) -> &Self {
        self.require(self.stderr.contains(text), &format!("write {text:?} to standard error"))
    }

    /// Exit 2 and no report, with a message that has each of these parts.
    #[track_caller]
    pub fn is_refused(&self, parts: &[&str]) {
        self.exits(2).require(self.stdout.is_empty() && self.stderr.starts_with("error: "), "give only an error");
        for part in parts {
            self.tells(part);
        }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let parsed = serde_json::from_str(&self.stdout);
        self.require(parsed.is_ok(), "print JSON");
        parsed.unwrap()
    }
}

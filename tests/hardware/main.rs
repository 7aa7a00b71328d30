//! Runs each program here on emulated Cortex-M boards, and requires the analysis of the same source to agree.
//!
//! Under QEMU, each of these must be reached, and its condition must hold every time.
//!
//! | Statement | The analysis |
//! |---|---|
//! | `HAPPENS(condition)` | Must find that the condition can hold |
//! | `ALWAYS(condition)` | Must also prove it |
//! | `ASSUMED_AWAY(condition)` | Must list the assumption that an `assumes:` comment quotes |
//!
//! A `needs:` comment keeps a program to `baseline` or `mainline` cores.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use assert_cmd::Command;
use libtest_mimic::{Arguments, Trial};
use serde_json::Value;

const TIME_LIMIT: Duration = Duration::from_secs(60);

struct Board {
    machine: &'static str,
    target: &'static str,
    profile: &'static str,
    flash: u32,
    ram: u32,
}

static BOARDS: [Board; 3] = [
    Board { machine: "microbit", target: "thumbv6m-none-eabi", profile: "baseline", flash: 0, ram: 0x2000_0000 },
    Board { machine: "mps2-an385", target: "thumbv7m-none-eabi", profile: "mainline", flash: 0, ram: 0x2000_0000 },
    Board {
        machine: "mps2-an505",
        target: "thumbv8m.main-none-eabi",
        profile: "mainline",
        flash: 0x1000_0000,
        ram: 0x3800_0000,
    },
];

#[derive(Clone)]
struct Program {
    file: PathBuf,
    text: String,
}

fn main() -> Result<()> {
    let mut trials = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hardware").read_dir()? {
        let file = entry?.path();
        if file.extension().is_none_or(|extension| extension != "c") {
            continue;
        }
        let program = Program { text: std::fs::read_to_string(&file)?, file };
        for board in BOARDS.iter().filter(|board| program.comment("needs").is_none_or(|needs| needs == board.profile)) {
            let name = format!("{} on {}", program.file.file_stem().unwrap_or_default().display(), board.machine);
            let (run, analysed) = (program.clone(), program.clone());
            // ci/test installs QEMU and lld, and runs these too.
            trials.push(
                Trial::test(format!("{name}, run"), move || Ok(run.runs_as_stated(board)?)).with_ignored_flag(true),
            );
            trials.push(Trial::test(format!("{name}, analysed"), move || Ok(analysed.is_analysed_as_stated(board)?)));
        }
    }
    trials.sort_by(|one, other| one.name().cmp(other.name()));
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

impl Program {
    fn comment(&self, tag: &str) -> Option<&str> {
        self.text.lines().find_map(|line| line.strip_prefix("// ")?.strip_prefix(tag)?.strip_prefix(": "))
    }

    fn lines_with(&self, statements: &[&str]) -> BTreeSet<u64> {
        let has_one = |line: &str| statements.iter().any(|statement| line.contains(&format!("{statement}(")));
        (1..).zip(self.text.lines()).filter(|(_, line)| has_one(line)).map(|(number, _)| number).collect()
    }

    fn runs_as_stated(&self, board: &Board) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let built = Command::new("clang-22")
            .current_dir(&folder)
            .args([&format!("--target={}", board.target), "-mfloat-abi=soft", "-O1", "-ffreestanding", "-nostdlib"])
            .args(["--ld-path=ld.lld-22", "-o", "image", "-T"])
            .args([&self.file.with_file_name("board.ld"), &self.file])
            .arg(format!("-Wl,--defsym=FLASH={},--defsym=RAM={}", board.flash, board.ram))
            .output()
            .context("cannot run clang-22")?;
        ensure!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        let run = Command::new("qemu-system-arm")
            .current_dir(&folder)
            .args([
                "-M",
                board.machine,
                "-kernel",
                "image",
                "-semihosting",
                "-nodefaults",
                "-display",
                "none",
                "-nic",
                "none",
            ])
            .timeout(TIME_LIMIT)
            .output()
            .context("cannot run qemu-system-arm")?;
        let output = String::from_utf8_lossy(&run.stderr);
        let has_ended = self.comment("QEMU ends with").map_or(run.status.success(), |text| output.contains(text));
        ensure!(has_ended, "QEMU ended with {}:\n{output}", run.status);
        let lines = |outcome| output.lines().filter_map(|line| line.strip_suffix(outcome)?.parse().ok()).collect();
        let (held, failed): (BTreeSet<u64>, BTreeSet<u64>) = (lines(" true"), lines(" false"));
        ensure!(failed.is_empty(), "false at lines {failed:?}");
        let unreached = &self.lines_with(&["HAPPENS", "ALWAYS", "ASSUMED_AWAY"]) - &held;
        ensure!(unreached.is_empty(), "lines {unreached:?} were not reached");
        Ok(())
    }

    fn is_analysed_as_stated(&self, board: &Board) -> Result<()> {
        let denied = self.analyse(board, false)?;
        let missed = &self.lines_with(&["HAPPENS", "ALWAYS"]) - &failing_lines(&denied);
        ensure!(missed.is_empty(), "what happens at lines {missed:?} is missed");
        let unproved = &self.lines_with(&["ALWAYS"]) & &failing_lines(&self.analyse(board, true)?);
        ensure!(unproved.is_empty(), "lines {unproved:?} are not proved");
        if !self.lines_with(&["ASSUMED_AWAY"]).is_empty() {
            let assumption = self.comment("assumes").context("no comment quotes the assumption")?;
            ensure!(denied["assumptions"].to_string().contains(assumption), "the assumption is not listed");
        }
        Ok(())
    }

    /// Each statement becomes an assertion that its condition has the value claimed.
    fn analyse(&self, board: &Board, claim: bool) -> Result<Value> {
        let binary = std::env::var_os("THREADPROOF").unwrap_or_else(|| env!("CARGO_BIN_EXE_threadproof").into());
        let output = Command::new(binary)
            .args(["check", "--verify", "--format", "json"])
            .arg(&self.file)
            .args([
                "--",
                &format!("--target={}", board.target),
                "-ffreestanding",
                &format!("-DCLAIM={}", u8::from(claim)),
            ])
            .timeout(TIME_LIMIT)
            .output()?;
        let shown = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        ensure!(matches!(output.status.code(), Some(0 | 1)), "no complete analysis: {shown}");
        Ok(serde_json::from_slice(&output.stdout)?)
    }
}

fn failing_lines(report: &Value) -> BTreeSet<u64> {
    let findings = report["findings"].as_array().into_iter().flatten();
    findings
        .filter(|finding| finding["rule"] == "assertion")
        .filter_map(|finding| finding["place"]["line"].as_u64())
        .collect()
}

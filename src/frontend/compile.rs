//! Compiles one C file to bitcode.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail, ensure};

use super::clang::{self, Clang};
use super::input::Input;
use super::optimize::Optimization;
use super::{child, dialect};
use crate::finding::Rule;
use crate::ir::Fault;

/// `-Wno-everything` also accepts the old C that newer clangs reject by default.
const DIAGNOSTIC_FLAGS: [&str; 16] = [
    "-Wno-everything",
    "-Wno-error",
    "-Winteger-overflow",
    "-Wshift-overflow",
    "-Wshift-count-overflow",
    "-Wshift-count-negative",
    "-Wshift-negative-value",
    "-Wdivision-by-zero",
    "-Wfloat-overflow-conversion",
    "-Wliteral-conversion",
    "-fdiagnostics-format=clang",
    "-fdiagnostics-show-option",
    "-fshow-column",
    "-fno-color-diagnostics",
    "-fmessage-length=0",
    "-ferror-limit=5",
];

/// The warnings among those, each with the error that it tells of.
const FOLDED_FAULTS: [(&str, Fault); 8] = [
    ("[-Winteger-overflow]", Fault::Overflow),
    ("[-Wshift-overflow]", Fault::Overflow),
    ("[-Wshift-count-overflow]", Fault::Shift),
    ("[-Wshift-count-negative]", Fault::Shift),
    ("[-Wdivision-by-zero]", Fault::DivisionByZero),
    ("[-Wshift-negative-value]", Fault::Overflow),
    // These two also tell of conversions that only round.
    ("is undefined [-Wfloat-overflow-conversion]", Fault::Conversion),
    ("is undefined [-Wliteral-conversion]", Fault::Conversion),
];

/// A function that opts out of the sanitizers keeps its checks, since it then names one that is not in use.
const KEEP_CHECKS: [&str; 2] =
    ["-Dno_sanitize(...)=no_sanitize(\"thread\")", "-D__no_sanitize__(...)=__no_sanitize__(\"thread\")"];

/// Where clang saw a constant expression overflow, or fail otherwise.
#[derive(Debug, PartialEq, Eq)]
pub struct Overflow {
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
    pub fault: Fault,
}

pub struct Compiler<'a> {
    pub clang: Clang,
    pub headers: PathBuf,
    pub arguments: &'a [OsString],
    pub optimization: Option<Optimization>,
    pub rules: &'a [Rule],
}

impl Compiler<'_> {
    pub fn compile(&self, input: &Input, bitcode: &Path, stop: &AtomicBool) -> Result<Vec<Overflow>> {
        let (source, mut command) = (&input.path, self.command(input)?);
        match &self.optimization {
            Some(optimization) => optimization.add_flags(&mut command, &bitcode.with_extension("e"), stop)?,
            None => {
                let for_rules =
                    clang::RULE_FLAGS.iter().filter(|(rule, _)| self.rules.contains(rule)).map(|(_, flag)| flag);
                command.args(self.clang.analysis_flags()).args(for_rules).args(KEEP_CHECKS);
                // A level above ours makes more indices invalid.
                let is_level = |flag: &&OsString| flag.as_bytes().starts_with(b"-fstrict-flex-arrays=");
                let level = input.flags.iter().chain(self.arguments).rfind(is_level);
                command.args(level.filter(|flag| matches!(flag.as_bytes(), [.., b'2' | b'3'])));
            }
        }
        command.args(DIAGNOSTIC_FLAGS).args(["-fno-crash-diagnostics", "-c", "-emit-llvm", "-o"]).arg(bitcode);
        let child::Finished { status, stderr } = run_with_remedies(&mut command, bitcode, stop)?;
        ensure!(
            status.success(),
            "clang cannot compile `{}` ({status}); mend the source, or give the flags that it needs (-I, -D, \
             --target) after `--`\n{}",
            source.display(),
            String::from_utf8_lossy(&stderr).trim_end()
        );
        ensure!(
            super::input::kind(bitcode).is_ok(),
            "clang wrote no bitcode for `{}`; after `--`, leave out flags that choose its output, such as -E and -S",
            source.display()
        );
        // Optimized IR has no trace of them, and the verdict is about that IR.
        Ok(stderr.split(|&byte| byte == b'\n').filter_map(overflow).filter(|_| self.optimization.is_none()).collect())
    }

    /// With the source, and all that gives it its meaning.
    fn command(&self, Input { path, flags, stand_in, .. }: &Input) -> Result<Command> {
        if let Some(flag) =
            self.arguments.iter().find(|flag| *flag == "-fopenmp" || flag.as_bytes().starts_with(b"-fopenmp="))
        {
            bail!(
                "the threads of OpenMP are not analysed; to check the program without them, leave out {}",
                flag.display()
            );
        }
        let mut command = Command::new(&self.clang.path);
        if self.optimization.is_none() || stand_in.is_some() {
            command.args(clang::UNOPTIMIZED_MACROS);
        }
        let implied = stand_in.as_ref().map_or(&[][..], |stand_in| &stand_in.flags);
        if stand_in.is_some() {
            // It comes first, since clang looks for a precompiled form only of the first forced header.
            command.arg("-include").arg(self.headers.join("threadproof_compiler.h"));
        }
        let prelude = dialect::prelude(implied.iter().chain(flags).chain(self.arguments));
        command.args(prelude.into_iter().flat_map(|name| ["-include".into(), self.headers.join(name)]));
        command.args(implied).args(flags);
        // Ours come last, so that flags pasted from a build, such as `-O2`, hide no check. Nothing undoes `-w`.
        command.args(self.arguments.iter().filter(|argument| *argument != "-w" && *argument != "--no-warnings"));
        command.args(clang::include_flags(&self.headers));
        let Some(stand_in) = stand_in else {
            command.arg(as_operand(path));
            return Ok(command);
        };
        if stand_in.is_for_linux {
            command.arg("-isystem").arg(self.headers.join("glibc"));
        }
        if !stand_in.is_clang {
            // In a hosted program, clang's `stdint.h` hands over to the next one, which is the library's if it has one.
            command.arg(if stand_in.is_freestanding { "-isystem" } else { "-idirafter" });
            command.arg(self.headers.join("integers"));
        }
        let is_preprocessed = path.extension().is_some_and(|extension| extension == "i");
        // The flags respell this path for `__FILE__`, which must not depend on our folder.
        command.args(["-x", if is_preprocessed { "cpp-output" } else { "c" }]).arg(std::path::absolute(path)?);
        Ok(command)
    }
}

/// clang stops after a few errors, so each run may show more that have a remedy.
fn run_with_remedies(command: &mut Command, output: &Path, stop: &AtomicBool) -> Result<child::Finished> {
    let mut tried = BTreeSet::new();
    loop {
        let finished = child::run(command, stop)?;
        let diagnostics = String::from_utf8_lossy(&finished.stderr);
        let mut remedies = dialect::remedies(&diagnostics);
        remedies.retain(|flag| tried.insert(flag.clone()));
        for file in dialect::files_with_old_clobber(&diagnostics) {
            if tried.insert(file.into()) {
                let copy = output.with_extension(format!("{}.h", tried.len()));
                remedies.extend(dialect::read_mended_copy(file, &copy).into_iter().flatten());
            }
        }
        if finished.status.success() || remedies.is_empty() {
            return Ok(finished);
        }
        command.args(remedies);
    }
}

/// clang would take `-a.c` for a flag, and `@a.c` for a file of flags.
pub fn as_operand(source: &Path) -> PathBuf {
    match source.as_os_str().as_bytes().first() {
        Some(b'-' | b'@') => Path::new(".").join(source),
        _ => source.into(),
    }
}

/// Reads `FILE:LINE:COLUMN: warning: ... [-Winteger-overflow]`.
fn overflow(diagnostic: &[u8]) -> Option<Overflow> {
    const MARK: &[u8] = b": warning: ";
    let (_, fault) = FOLDED_FAULTS.into_iter().find(|(warning, _)| diagnostic.ends_with(warning.as_bytes()))?;
    let end = diagnostic.windows(MARK.len()).rposition(|window| window == MARK)?;
    let mut fields = diagnostic[..end].rsplitn(3, |&byte| byte == b':');
    let mut number = || str::from_utf8(fields.next()?).ok()?.parse().ok();
    let (column, line) = (number()?, number()?);
    let file = std::path::absolute(OsStr::from_bytes(fields.next()?)).ok()?;
    Some(Overflow { file, line, column, fault })
}

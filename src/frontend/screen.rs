//! Screens a user's IR in a child process, since corrupt IR can crash LLVM's reader.
//!
//! The parent only parses bytes that a child has parsed and verified, or written.

use std::fs;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, anyhow, bail, ensure};
use inkwell::debug_info::debug_metadata_version;
use inkwell::module::Module;
use inkwell::values::BasicMetadataValueEnum;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::interface::Interface;
use super::reader::{self, Reader};
use super::{LLVM_VERSION, child, clang, headers, input, normalize};

/// The hidden subcommand that calls `screen_here`.
pub const SCREEN_COMMAND: &str = "screen-ir";

/// The exit code of a child that has explained the fault itself.
const REFUSED: i32 = 2;
const ANSWERS_FILE: &str = "answers.json";
pub const NO_SPACE: &str = "cannot write a temporary file; set TMPDIR to a folder with free space";

pub struct Screened {
    pub bitcode: Vec<u8>,
    pub interface: Interface,
}

/// What the child tells of one input.
#[derive(Serialize, Deserialize)]
struct Answer {
    interface: Interface,
    /// That of the input, if the parent can parse it as it is. If not, the child has written other bitcode.
    digest: Option<u64>,
}

/// One child serves them all, since starting it costs more than reading an input. The error is the first bad input's.
pub fn screen_in_child(inputs: &[PathBuf], stop: &AtomicBool) -> Result<Vec<Screened>> {
    let scratch = headers::scratch_folder()?;
    let mut command = Command::new(std::env::current_exe().context("cannot find the threadproof program itself")?);
    command.args([SCREEN_COMMAND, "--"]).arg(scratch.path()).args(inputs);
    let child::Finished { status, stderr } = child::run(&mut command, stop)?;
    let stderr = String::from_utf8_lossy(&stderr);
    match (status.code(), stderr.split_once("error: "), inputs) {
        (Some(0), ..) => collect(scratch.path(), inputs),
        (Some(REFUSED), Some((_, message)), _) => bail!("{}", message.trim_end()),
        (.., [input]) => Err(invalid(input, &format!("LLVM's reader gave up ({status})\n{stderr}"))),
        // The crash may come later than the input that caused it.
        _ => inputs.chunks(1).map(|input| Ok(screen_in_child(input, stop)?.remove(0))).collect(),
    }
}

fn rewritten_path(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("{index}.bc"))
}

fn read(input: &Path) -> Result<Vec<u8>> {
    fs::read(input).with_context(|| format!("cannot read `{}`", input.display()))
}

fn collect(folder: &Path, inputs: &[PathBuf]) -> Result<Vec<Screened>> {
    let answers: Vec<Answer> = serde_json::from_slice(&read(&folder.join(ANSWERS_FILE))?)?;
    let screened = |(index, (Answer { interface, digest }, input)): (usize, (Answer, &PathBuf))| {
        let bitcode = if digest.is_some() { read(input)? } else { read(&rewritten_path(folder, index))? };
        ensure!(
            digest.is_none_or(|digest| digest == FxBuildHasher.hash_one(&bitcode)),
            "`{}` changed while it was read; run again once the build has ended",
            input.display()
        );
        Ok(Screened { bitcode, interface })
    };
    answers.into_iter().zip(inputs).enumerate().map(screened).collect()
}

pub fn screen_here(folder: &Path, inputs: &[PathBuf]) -> Result<()> {
    limit_resources(inputs.iter().filter_map(|input| fs::metadata(input).ok()).map(|file| file.len()).sum());
    reader::stop_verifying();
    let answer = |(index, input): (usize, &PathBuf)| {
        let bytes = read(input)?;
        let (interface, rewritten) = verify(input, &bytes)?;
        let digest = rewritten.is_none().then(|| FxBuildHasher.hash_one(&bytes));
        rewritten.map_or(Ok(()), |bitcode| fs::write(rewritten_path(folder, index), bitcode)).context(NO_SPACE)?;
        Ok(Answer { interface, digest })
    };
    let answers: Vec<Answer> = inputs.iter().enumerate().map(answer).collect::<Result<_>>()?;
    fs::write(folder.join(ANSWERS_FILE), serde_json::to_vec(&answers)?).context(NO_SPACE)
}

/// For what clang has just written, and for a program that cannot run itself as the child.
pub fn screen_unprotected(input: &Path, name: &Path) -> Result<Screened> {
    let bytes = read(input)?;
    let (interface, rewritten) = verify(name, &bytes)?;
    Ok(Screened { bitcode: rewritten.unwrap_or(bytes), interface })
}

/// Also yields new bitcode, for text, for a module whose debug information is of no use, and for one that is rewritten.
fn verify(input: &Path, bytes: &[u8]) -> Result<(Interface, Option<Vec<u8>>)> {
    let reader = Reader::new();
    let module = match reader.parse(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)) {
        Ok(module) => module,
        Err(error) => {
            let cause = error.to_string();
            let named_in_text = || clang::version_in_banner(&String::from_utf8_lossy(bytes));
            refuse_newer(input, clang::number_after(&cause, "Producer: 'LLVM").or_else(named_in_text))?;
            let cause = cause.replacen(&*reader::NAME.to_string_lossy(), &input.to_string_lossy(), 1);
            return Err(invalid(input, &cause.replacen("error: ", "", 1)));
        }
    };
    refuse_newer(input, producer_version(&module))?;
    let is_mended = normalize::size_interrupt_frames(&module);
    let is_intact = module.verify().is_ok();
    let is_stripped =
        (!is_intact || module.get_debug_metadata_version() != debug_metadata_version()) && module.strip_debug_info();
    if !is_intact {
        module.verify().map_err(|message| invalid(input, &message.to_string_lossy()))?;
    }
    let is_resolved = normalize::resolve_indirect_functions(&module);
    let rewritten =
        (is_stripped || is_mended || is_resolved || !input::is_bitcode(bytes)).then(|| reader::bitcode_of(&module));
    Ok((Interface::of(&module), rewritten))
}

fn invalid(input: &Path, cause: &str) -> anyhow::Error {
    let lines: Vec<String> = cause.lines().take(4).map(|line| line.chars().take(200).collect()).collect();
    anyhow!(
        "`{}` is truncated, corrupt or not valid LLVM IR; build it again with `clang -c -emit-llvm`\n{}",
        input.display(),
        lines.join("\n")
    )
}

/// Newer IR that happens to parse may still mean something else.
fn refuse_newer(input: &Path, version: Option<u32>) -> Result<()> {
    match version {
        Some(version) if version > LLVM_VERSION => bail!(
            "`{}` comes from LLVM {version}, which is newer than the LLVM {LLVM_VERSION} of threadproof; build it \
             with clang {LLVM_VERSION} or older, or pass its C source",
            input.display()
        ),
        _ => Ok(()),
    }
}

fn producer_version(module: &Module) -> Option<u32> {
    let version = |operand| match operand {
        BasicMetadataValueEnum::MetadataValue(text) => {
            clang::version_in_banner(&String::from_utf8_lossy(text.get_string_value()?))
        }
        _ => None,
    };
    let nodes = module.get_global_metadata("llvm.ident");
    nodes.into_iter().filter_map(|node| node.get_node_values()).flatten().filter_map(version).max()
}

/// One flipped bit in a length can make the reader fill all memory, or loop. A crash here needs no core file.
fn limit_resources(input_bytes: u64) {
    let megabytes = (input_bytes >> 20) as libc::rlim_t;
    let limits = [
        // The allocator reserves the first gibibyte as it starts.
        (libc::RLIMIT_DATA, (2048 + 256 * megabytes) << 20),
        (libc::RLIMIT_CPU, 20 + 5 * megabytes),
        (libc::RLIMIT_CORE, 0),
    ];
    for (resource, limit) in limits {
        // SAFETY: the pointer is to a live value. The call fails only where a lower limit stands already.
        unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: limit, rlim_max: limit }) };
    }
}

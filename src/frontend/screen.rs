//! Screens a user's IR in a child process, since corrupt IR can crash LLVM's reader.
//!
//! The child writes the verified module out again, so the parent only ever parses what LLVM itself wrote.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, anyhow, bail, ensure};
use inkwell::module::Module;
use inkwell::values::BasicMetadataValueEnum;

use super::reader::{self, Reader};
use super::{LLVM_VERSION, child, clang};

/// The hidden subcommand that calls `screen_here`.
pub const SCREEN_COMMAND: &str = "screen-ir";

/// The exit code of a child that has explained the fault itself.
const REFUSED: i32 = 2;

pub fn screen_in_child(input: &Path, bitcode: &Path, stop: &AtomicBool) -> Result<()> {
    let mut command = Command::new(std::env::current_exe().context("cannot find the threadproof program itself")?);
    command.args([SCREEN_COMMAND, "--"]).arg(input).arg(bitcode);
    let child::Finished { status, stderr } = child::run(&mut command, stop)?;
    let stderr = String::from_utf8_lossy(&stderr);
    match (status.code(), stderr.split_once("error: ")) {
        (Some(0), _) => Ok(()),
        (Some(REFUSED), Some((_, message))) => bail!("{}", message.trim_end()),
        _ => Err(invalid(input, &format!("LLVM's reader gave up ({status})\n{stderr}"))),
    }
}

pub fn screen_here(input: &Path, bitcode: &Path) -> Result<()> {
    limit_resources(fs::metadata(input).map_or(0, |metadata| metadata.len() as usize));
    verify(input, bitcode)
}

/// Unprotected, for a program that cannot run itself as the child.
pub fn verify(input: &Path, bitcode: &Path) -> Result<()> {
    let bytes = fs::read(input).with_context(|| format!("cannot read `{}`", input.display()))?;
    let reader = Reader::new();
    let module = match reader.parse(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)) {
        Ok(module) => module,
        Err(error) => {
            let cause = error.to_string();
            let named_in_text = || clang::version_in_banner(&String::from_utf8_lossy(&bytes));
            refuse_newer(input, clang::number_after(&cause, "Producer: 'LLVM").or_else(named_in_text))?;
            let cause = cause.replacen(&*reader::NAME.to_string_lossy(), &input.to_string_lossy(), 1);
            return Err(invalid(input, &cause.replacen("error: ", "", 1)));
        }
    };
    refuse_newer(input, producer_version(&module))?;
    module.verify().map_err(|message| invalid(input, &message.to_string_lossy()))?;
    ensure!(
        module.write_bitcode_to_path(bitcode),
        "cannot write `{}`; set TMPDIR to a folder with free space",
        bitcode.display()
    );
    Ok(())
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
fn limit_resources(input_bytes: usize) {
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

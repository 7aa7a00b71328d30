//! Turns each input into bitcode that is safe to parse, in parallel.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, anyhow, bail};
use rayon::prelude::*;

use super::clang::Clang;
use super::compile::{Compiler, Overflow};
use super::driver::Request;
use super::input::{self, Kind};
use super::optimize::Optimization;
use super::text::listed;
use super::{archive, headers, screen};

pub struct Prepared {
    /// The input, or the archive with its member.
    pub name: PathBuf,
    pub kind: Kind,
    pub bitcode: Vec<u8>,
    pub overflows: Vec<Overflow>,
}

struct Piece<'a> {
    name: PathBuf,
    kind: Kind,
    flags: &'a [OsString],
    /// The bitcode that was taken out of an archive or object.
    extracted: Option<Vec<u8>>,
}

/// Adds to `caveats` what the analysis will not see.
pub fn prepare(request: &Request, caveats: &mut Vec<String>, stop: &AtomicBool) -> Result<Vec<Prepared>> {
    let pieces = pieces(request, caveats)?;
    let scratch = headers::scratch_folder()?;
    let compiler = match pieces.iter().find(|piece| piece.kind == Kind::C) {
        Some(first) => {
            let clang = Clang::find().with_context(|| format!("cannot compile `{}`", first.name.display()))?;
            let headers = scratch.path().join("include");
            headers::write_to(&headers)?;
            let optimization =
                request.optimized.as_ref().map(|flags| Optimization::new(flags, &request.models)).transpose()?;
            Some(Compiler { clang, headers, optimization, arguments: &request.clang_arguments, rules: &request.rules })
        }
        None if request.optimized.is_some() => {
            bail!("--optimized needs C to compile, and no input is C; leave it out, or optimize the IR with clang")
        }
        None if request.clang_arguments.is_empty() => None,
        None => {
            tracing::warn!("the flags after `--` have no effect, since no input is C");
            None
        }
    };
    let count = pieces.len();
    let prepare_one = |(index, piece): (usize, Piece)| {
        tracing::info!("reading input {} of {count}, `{}`", index + 1, piece.name.display());
        let output = scratch.path().join(format!("{index}.bc"));
        let overflows = match (piece.kind, &compiler) {
            (Kind::C, Some(compiler)) => compiler.compile(&piece.name, piece.flags, &output, stop)?,
            _ => screen_piece(&piece, &output, request.is_embedded, stop).map(|()| Vec::new())?,
        };
        Ok(Prepared { name: piece.name, kind: piece.kind, bitcode: fs::read(output)?, overflows })
    };
    // Collected in two steps, so that the error is the first input's whatever the number of jobs.
    let results: Vec<Result<Prepared>> = pieces.into_par_iter().enumerate().map(prepare_one).collect();
    results.into_iter().collect()
}

fn pieces<'a>(request: &'a Request, caveats: &mut Vec<String>) -> Result<Vec<Piece<'a>>> {
    let (mut pieces, mut native) = (Vec::new(), Vec::new());
    for input in &request.build.inputs {
        let kind = input::kind(&input.path)?;
        let mut add = |name, extracted| pieces.push(Piece { name, kind, flags: &input.flags, extracted });
        match kind {
            Kind::C | Kind::Ir => add(input.path.clone(), None),
            Kind::Object => add(input.path.clone(), Some(archive::bitcode_of_object(&input.path)?)),
            Kind::Archive => {
                for member in archive::members(&input.path)? {
                    match member.bitcode {
                        Some(bitcode) => add(member.name, Some(bitcode)),
                        None => native.push(member.name.display().to_string()),
                    }
                }
            }
        }
    }
    if !native.is_empty() {
        caveats.push(format!("archive members with no LLVM IR are not analysed: {}", listed(native)));
    }
    Ok(pieces)
}

fn screen_piece(piece: &Piece, output: &Path, is_embedded: bool, stop: &AtomicBool) -> Result<()> {
    let screen = |input: &Path| match is_embedded {
        true => screen::verify(input, output),
        false => screen::screen_in_child(input, output, stop),
    };
    let Some(bitcode) = &piece.extracted else { return screen(&piece.name) };
    let copy = output.with_extension("o");
    fs::write(&copy, bitcode).context("cannot write a temporary file; set TMPDIR to a folder with free space")?;
    screen(&copy)
        .map_err(|error| anyhow!(format!("{error:#}").replace(&*copy.to_string_lossy(), &piece.name.to_string_lossy())))
}

//! Turns each input into bitcode that is safe to parse, in parallel.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, anyhow, bail};
use rayon::prelude::*;

use super::clang::Clang;
use super::compile::{Compiler, Overflow};
use super::input::{self, Input, Kind};
use super::link::{Origin, Placement, Role, Unit};
use super::optimize::Optimization;
use super::reader::Reader;
use super::request::Request;
use super::screen::Screened;
use super::text::listed;
use super::{archive, headers, overflow, screen};

/// More would leave jobs idle at the end, and make it slow to find the input that crashed a child.
const MOST_INPUTS_PER_CHILD: usize = 64;

/// An input, and the overflows in it that have no run-time check.
pub type Prepared = (Unit, Vec<Overflow>);

struct Piece<'a> {
    /// From 1.
    number: usize,
    /// The input, or the archive with its member.
    name: PathBuf,
    kind: Kind,
    input: &'a Input,
    placement: Placement,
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
    let screened_apart = |piece: &Piece| piece.kind != Kind::C && !request.is_embedded;
    let per_child = pieces.len().div_ceil(rayon::current_num_threads()).clamp(1, MOST_INPUTS_PER_CHILD);
    let runs = pieces.chunk_by(|one, next| screened_apart(one) && screened_apart(next));
    let batches: Vec<&[Piece]> = runs.flat_map(|run| run.chunks(per_child)).collect();
    let prepare_batch = |batch: &[Piece]| -> Result<Vec<Prepared>> {
        let first = &batch[0];
        tracing::info!("reading input {} of {}, `{}`", first.number, pieces.len(), first.name.display());
        match (first.kind, &compiler) {
            (Kind::C, Some(compiler)) => Ok(vec![compile(first, compiler, scratch.path(), stop)?]),
            _ => screen_batch(batch, scratch.path(), request.is_embedded, stop),
        }
    };
    // Collected in two steps, so that the error is the first input's whatever the number of jobs.
    let results: Vec<_> = batches.into_par_iter().with_max_len(1).map(prepare_batch).collect();
    let mut prepared: Vec<_> = results.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    if request.build.inputs.iter().any(|input| input.stand_in.is_some()) {
        merge_twins(&mut prepared);
    }
    Ok(prepared)
}

/// A file that a build compiles twice counts once where its flags make no difference. Its forms are neighbours.
fn merge_twins(prepared: &mut Vec<Prepared>) {
    for later in (1..prepared.len()).rev() {
        let (earlier, [(unit, _), ..]) = prepared.split_at_mut(later) else { continue };
        let mut forms = earlier.iter_mut().rev().take_while(|(other, _)| other.input == unit.input);
        if let Some((twin, _)) = forms.find(|(other, _)| other.bitcode == unit.bitcode) {
            twin.placement = twin.placement.min(unit.placement);
            prepared.remove(later);
        }
    }
}

fn pieces<'a>(request: &'a Request, caveats: &mut Vec<String>) -> Result<Vec<Piece<'a>>> {
    let (mut pieces, mut native) = (Vec::new(), Vec::new());
    // A database may list assembly that its build has yet to generate, which must not stop the run.
    for assembly in request.build.assembly.iter().filter(|one| one.directory.is_relative()) {
        input::check_file(&assembly.path)?;
    }
    for input in &request.build.inputs {
        let kind = input.kind(&request.clang_arguments)?;
        let placement = if kind == Kind::Archive { Placement::of(Role::Member) } else { input.placement };
        let mut add =
            |name, extracted| pieces.push(Piece { number: pieces.len() + 1, name, kind, input, placement, extracted });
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

impl Piece<'_> {
    fn scratch_file(&self, scratch: &Path) -> PathBuf {
        scratch.join(format!("{}.bc", self.number))
    }

    fn unit(&self, Screened { bitcode, interface }: Screened, origin: Origin) -> Unit {
        Unit { input: self.name.clone(), bitcode, interface, origin, placement: self.placement }
    }
}

fn compile(piece: &Piece, compiler: &Compiler, scratch: &Path, stop: &AtomicBool) -> Result<Prepared> {
    let output = piece.scratch_file(scratch);
    let mut overflows = compiler.compile(piece.input, &output, stop)?;
    let origin = if compiler.optimization.is_none() { Origin::Checked } else { Origin::Ir };
    let unit = piece.unit(screen::screen_unprotected(&output, &piece.name)?, origin);
    for (flag, premise) in &piece.input.premises {
        let checked = premise.check(flag, &unit.parse(&Reader::new())?);
        checked.with_context(|| format!("cannot use the command for `{}`", piece.name.display()))?;
    }
    if !overflows.is_empty() {
        overflow::retain_unchecked(&mut overflows, &unit.parse(&Reader::new())?);
    }
    Ok((unit, overflows))
}

fn screen_batch(batch: &[Piece], scratch: &Path, is_embedded: bool, stop: &AtomicBool) -> Result<Vec<Prepared>> {
    let file_of = |piece: &Piece| match &piece.extracted {
        Some(bitcode) => fs::write(piece.scratch_file(scratch), bitcode).map(|()| piece.scratch_file(scratch)),
        None => Ok(piece.name.clone()),
    };
    let files: Vec<PathBuf> = batch.iter().map(file_of).collect::<Result<_, _>>().context(screen::NO_SPACE)?;
    let screened = match is_embedded {
        true => files.iter().map(|file| screen::screen_unprotected(file, file)).collect(),
        false => screen::screen_in_child(&files, stop),
    };
    let rename = |message: String, (file, piece): (&PathBuf, &Piece)| {
        message.replace(&*file.to_string_lossy(), &piece.name.to_string_lossy())
    };
    let screened = screened.map_err(|error| anyhow!(files.iter().zip(batch).fold(format!("{error:#}"), rename)))?;
    Ok(batch.iter().zip(screened).map(|(piece, screened)| (piece.unit(screened, Origin::Ir), Vec::new())).collect())
}

//! `threadproof confirm`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::arguments::Confirm;
use super::{Exit, check};
use crate::confirm;
use crate::frontend::{self, Build, Request};
use crate::solve::Options;

pub fn run(Confirm { check: arguments, against }: Confirm) -> Result<Exit> {
    let is_c = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "c" || extension == "i");
    let is_only_ir = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "ll" || extension == "bc");
    ensure!(
        !against.is_empty() || arguments.inputs.is_empty() || !arguments.inputs.iter().all(is_only_ir),
        "no input is C, so there is nothing to optimize; give the optimized IR with --against"
    );
    let has_c = against.iter().any(is_c) || arguments.models.iter().any(|model| model.ends_with(".c"));
    check::run_job(arguments, against.clone(), move |request: Request, options: &Options| {
        let mut optimized = request.clone();
        if against.is_empty() {
            optimized.optimized.get_or_insert_default();
        } else {
            optimized.build = Build::of_files(&against);
            optimized.clang_arguments.retain(|_| has_c);
        }
        let original = frontend::load(&Request { optimized: None, ..request }, &options.stop)?;
        let program = frontend::load(&optimized, &options.stop).context("cannot load the optimized form")?;
        confirm::compare(&original, &program, options, &optimized.rules)
    })
}

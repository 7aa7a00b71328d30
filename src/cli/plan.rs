//! Settles what to analyse and how, from the arguments and the configuration. An argument wins over the file.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::arguments::Check;
use crate::finding::Rule;
use crate::frontend::{Build, Config, Reading, Request, Selection};

const DEFAULT_CONFIG: &str = "threadproof.toml";

pub fn request(arguments: &Check) -> Result<Request> {
    let Check { inputs, database, build_targets, exclude, clang_arguments, mapped_paths, dropped_flags, .. } =
        arguments;
    let config = config_path(arguments).map(Config::read).transpose()?.unwrap_or_default();
    let build = match database {
        Some(path) => {
            let selection = Selection { paths: inputs, targets: build_targets, excluded: exclude };
            Build::from_database(path, &selection, &Reading { clang_arguments, mapped_paths, dropped_flags })?
        }
        None => Build::of_files(inputs),
    };
    let lacks_scheduler = config.has_priorities() && arguments.scheduler.or(config.scheduler).is_none();
    let (enable, disable) = (&arguments.reporting.enable, &arguments.reporting.disable);
    if let Some(rule) = enable.iter().find(|rule| disable.contains(rule)) {
        bail!("`{}` is given to both --enable and --disable; leave one out", rule.id());
    }
    let mut request = Request { lacks_scheduler, ..Request::new(build, config) };
    request.clang_arguments.clone_from(clang_arguments);
    request.optimized.clone_from(&arguments.optimized);
    request.entry = arguments.entry.clone().unwrap_or(request.entry);
    request.models.extend(arguments.models.iter().cloned());
    let is_reported = |rule: &Rule| (request.rules.contains(rule) || enable.contains(rule)) && !disable.contains(rule);
    request.rules = Rule::ALL.into_iter().filter(is_reported).collect();
    Ok(request)
}

/// The files that no report may replace.
pub fn files_read(arguments: &Check, request: &Request) -> Vec<PathBuf> {
    let inputs = request.build.inputs.iter().map(|input| input.path.clone());
    let database = arguments.database.as_deref().map(Build::database_at);
    inputs
        .chain(request.build.assembly.iter().map(|assembly| assembly.path.clone()))
        .chain(request.models.iter().map(PathBuf::from))
        .chain(config_path(arguments).map(PathBuf::from))
        .chain(database)
        .collect()
}

fn config_path(arguments: &Check) -> Option<&Path> {
    let default = Some(Path::new(DEFAULT_CONFIG)).filter(|path| !arguments.no_config && path.exists());
    arguments.config.as_deref().or(default)
}

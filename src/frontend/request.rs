//! What the front end is asked to load.

use std::ffi::OsString;
use std::sync::Arc;

use super::config::Config;
use super::database::Build;
use crate::finding::Rule;

#[derive(Clone)]
pub struct Request {
    pub build: Build,
    pub clang_arguments: Vec<OsString>,
    pub entry: String,
    pub models: Vec<String>,
    /// The flags that compile C as it ships. With none, it is compiled for analysis.
    pub optimized: Option<Vec<String>>,
    /// Those that will be reported.
    pub rules: Vec<Rule>,
    pub config: Arc<Config>,
    /// The configuration has priorities, and nobody has chosen a scheduler. Only a microcontroller has a default then.
    pub lacks_scheduler: bool,
    /// The running program is not `threadproof`, so it cannot screen IR in a child.
    pub is_embedded: bool,
}

impl Request {
    /// With what the configuration says, and the defaults for the rest.
    pub fn new(build: Build, config: Config) -> Self {
        let switch = |rule: Rule| config.rules.iter().find(|(own, _)| *own == rule).map(|(_, is_on)| *is_on);
        let rules = Rule::ALL.into_iter().filter(|rule| switch(*rule).unwrap_or(rule.info().on_by_default)).collect();
        let (entry, models) = (config.entry().unwrap_or("main").into(), config.models().collect());
        Self {
            build,
            clang_arguments: Vec::new(),
            entry,
            models,
            optimized: None,
            rules,
            config: config.into(),
            lacks_scheduler: false,
            is_embedded: false,
        }
    }
}

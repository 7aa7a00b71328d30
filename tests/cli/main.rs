//! The `threadproof` command, as a user runs it. Ignored tests need `npm ci` in `tools`; `ci/test` runs them too.

mod archives;
mod bad_input;
mod baseline;
mod config;
mod confirm;
mod database;
mod example;
mod explain;
mod gitlab;
mod habits;
mod html;
mod ignore;
mod inputs;
mod invariants;
mod json;
mod limits;
mod linking;
mod origins;
mod output;
mod plugin;
mod programs;
mod project;
mod sarif;
mod sources;
mod templates;
mod text;

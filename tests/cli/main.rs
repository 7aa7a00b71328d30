//! The `threadproof` command, as a user runs it. Ignored tests need `npm ci` in `tools`; `ci/test` runs them too.

mod bad_input;
mod baseline;
mod example;
mod explain;
mod gitlab;
mod html;
mod ignore;
mod inputs;
mod invariants;
mod json;
mod limits;
mod output;
mod programs;
mod project;
mod sarif;
mod sources;
mod templates;
mod text;

//! The functions that a model acts on even where the program defines them. The optimizer must keep their calls.

use anyhow::Result;

use super::syntax::{DeclarationKind, Pattern};
use super::{parser, requested_tables};

struct Intercept {
    text: String,
    is_prefix: bool,
    replaces_body: bool,
}

#[derive(Default)]
pub struct Intercepts(Vec<Intercept>);

impl Intercepts {
    /// `models` are the values of `--model`.
    pub fn of(models: &[String]) -> Result<Self> {
        let mut all = Vec::new();
        for table in requested_tables(models)? {
            for declaration in parser::parse(table.start(), &table.source)? {
                let (patterns, replaces_body) = match declaration.kind {
                    DeclarationKind::Entry(entry) if declaration.overrides => (entry.patterns, true),
                    DeclarationKind::Around { pattern, .. } => (vec![pattern], false),
                    _ => continue,
                };
                let own =
                    |Pattern { text, is_prefix }| Intercept { text: String::from(text), is_prefix, replaces_body };
                all.extend(patterns.into_iter().map(own));
            }
        }
        Ok(Self(all))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The LLVM attributes that the function needs. Nothing may be learnt from a body that a model replaces.
    pub fn attributes(&self, function: &str) -> &'static [&'static str] {
        let matching =
            self.0.iter().filter(|one| Pattern { text: &one.text, is_prefix: one.is_prefix }.matches(function));
        match matching.map(|one| one.replaces_body).max() {
            Some(true) => &["noinline", "optnone"],
            Some(false) => &["noinline"],
            None => &[],
        }
    }
}

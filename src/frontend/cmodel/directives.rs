//! The comments in which a model says when it is loaded, and what it stands in for.

use crate::frontend::text::matches_pattern;

/// Each list holds the words of all lines that start with its comment.
pub struct Directives<'a> {
    /// A program that uses one of these functions and has no body for it gets the model.
    pub loaded_by: Vec<&'a str>,
    /// So does a program that defines one of these.
    pub loaded_by_definition: Vec<&'a str>,
    /// A file that defines one of these functions belongs to the kernel that the model replaces.
    pub replaces_files_with: Vec<&'a str>,
    /// The header whose macros configure the kernel.
    pub configured_by: Vec<&'a str>,
    /// The names of the kernel's functions. A last `*` stands for any ending.
    reserves: Vec<&'a str>,
}

impl<'a> Directives<'a> {
    pub fn of(text: &'a str) -> Self {
        let list = |comment: &str| {
            text.lines().filter_map(|line| line.strip_prefix(comment)).flat_map(str::split_whitespace).collect()
        };
        Self {
            loaded_by: list("// loaded-by:"),
            loaded_by_definition: list("// loaded-by-definition:"),
            replaces_files_with: list("// replaces-files-with:"),
            configured_by: list("// configured-by:"),
            reserves: list("// reserves:"),
        }
    }

    pub fn is_reserved(&self, name: &str) -> bool {
        self.reserves.iter().any(|pattern| matches_pattern(pattern, name))
    }
}

/// The identifiers and numbers of a model's text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first argument of each use of these queries.
pub fn subjects<'a>(text: &'a str, queries: &'a [&str]) -> impl Iterator<Item = &'a str> {
    words(text).zip(words(text).skip(1)).filter(|(query, _)| queries.contains(query)).map(|(_, subject)| subject)
}

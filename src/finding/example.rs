//! A small program for each rule, before and after it is mended.

use include_dir::{Dir, include_dir};

use super::Rule;

/// `RULE.diff` has both: a line starts with `-` if only the faulty program has it, and with `+` if only the mended.
static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/finding/examples");

pub struct Example {
    pub faulty: Vec<&'static str>,
    pub mended: Vec<&'static str>,
}

impl Rule {
    pub fn example(self) -> Option<Example> {
        let diff = EXAMPLES.get_file(format!("{}.diff", self.id()))?.contents_utf8()?;
        let without = |mark| {
            diff.lines().filter(|line| !line.starts_with(mark)).map(|line| line.get(1..).unwrap_or("")).collect()
        };
        Some(Example { faulty: without('+'), mended: without('-') })
    }
}

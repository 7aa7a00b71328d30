//! The analysis's invariants as text: the ranges at a line, and the table of shared variables.

use std::path::Path;

use super::Report;
use super::source::Sources;
use super::wording::{self, harmless};
use crate::finding::{Insight, LineState, VariableRange};

const PROVISIONAL: &str = "  the run is incomplete, so there may be more\n";

/// In `table[i]`, a copy of an index is named after the variable that first had its value, which may have changed.
pub(super) fn keep_ranges_of_names_in_sight(insight: &mut Insight, sources: &Sources) {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
    }
    for (path, file) in insight.files.iter_mut().filter(|(_, file)| !file.ranges.is_empty()) {
        let source = sources.file(path);
        file.ranges.retain(|line, ranges| {
            if let Some(text) = source.line(*line) {
                let is_in_sight = |name: &str| name.parse::<u64>().is_ok() || words(&text).any(|word| word == name);
                ranges.retain(|range| words(&range.variable).all(is_in_sight));
            }
            !ranges.is_empty()
        });
    }
}

impl Report {
    /// `file` may be the end of a path, such as `main.c` for `src/main.c`.
    pub fn ranges_at(&self, file: &Path, line: u32) -> String {
        let wanted = self.sources.file(file);
        let files = self.outcome.insight.files.iter().map(|(path, insight)| (self.sources.file(path), insight));
        let mut text = String::new();
        for (source, insight) in files.filter(|(source, _)| source.path == wanted.path || source.path.ends_with(file)) {
            text += &format!("ranges at {}:{line}\n", harmless(&source.name));
            match (insight.ranges.get(&line), insight.states.get(&line)) {
                (Some(ranges), _) => {
                    let row = |VariableRange { variable, values }: &_| harmless(&format!("  `{variable}` {values}"));
                    text.extend(ranges.iter().map(|range| row(range) + "\n"));
                }
                (None, Some(LineState::Unreached)) => text += "  none: the line is not reached\n",
                (None, _) => text += "  none: no scalar variable is computed with at this line\n",
            }
        }
        if text.is_empty() {
            text = format!("ranges at {}:{line}\n  none: no code of the program is from this file\n", file.display());
        }
        text + self.reservation() + "\n"
    }

    pub fn interferences(&self) -> String {
        let shared = &self.outcome.insight.shared;
        let mut text = String::from(if shared.is_empty() { "interferences\n  none\n" } else { "interferences\n" });
        let threads = shared.iter().flat_map(|variable| &variable.uses).map(|one| one.thread.chars().count());
        let width = threads.max().unwrap_or(0);
        for variable in shared {
            text += &format!("  {}{}\n", harmless(&variable.name), if variable.races { " (may race)" } else { "" });
            for one in &variable.uses {
                let (action, at) = (wording::action(one), self.sources.locate(&one.place).file_and_line());
                text += &(harmless(&format!("    {:width$}  {action}, {} ({at})", one.thread, one.guard)) + "\n");
            }
        }
        text + self.reservation() + "\n"
    }

    fn reservation(&self) -> &'static str {
        if self.is_complete() { "" } else { PROVISIONAL }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::finding::Outcome;
    use crate::report::Baseline;

    #[test]
    fn ranges_are_found_by_the_end_of_their_path() {
        let mut outcome = Outcome::default();
        let range = VariableRange { variable: "window".into(), values: "in [0, 16]".into() };
        outcome.insight.files.entry("/firmware/link.c".into()).or_default().ranges.insert(9, vec![range]);
        let report = Report::new(outcome, Vec::new(), Baseline::default());
        assert_eq!(report.ranges_at(Path::new("link.c"), 9), "ranges at /firmware/link.c:9\n  `window` in [0, 16]\n\n");
        assert!(report.ranges_at(Path::new("ink.c"), 9).contains("no code of the program"));
    }
}

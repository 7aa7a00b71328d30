//! Words and layout that the formats share.

use crate::finding::{Assumption, AssumptionKind, Scheduler, Severity, SharedUse};

pub const WIDTH: usize = 100;

/// Replaces each character that could command a terminal or reorder its text, one for one.
pub fn harmless(text: &str) -> String {
    let replace = |c| match c {
        '\t' => c,
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if char::is_control(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Fills lines up to `WIDTH`: the first after `head`, and the others indented as far.
pub fn fill(head: &str, text: &str) -> String {
    let indent = head.chars().count();
    let (mut filled, mut column) = (head.to_owned(), indent);
    for word in text.split_whitespace() {
        let length = word.chars().count();
        if column > indent && column + 1 + length > WIDTH {
            filled += &format!("\n{:indent$}", "");
            column = indent;
        } else if column > indent {
            filled.push(' ');
            column += 1;
        }
        filled += word;
        column += length;
    }
    filled + "\n"
}

pub fn severity(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

pub fn scheduler(scheduler: Scheduler) -> &'static str {
    match scheduler {
        Scheduler::Parallel => "parallel",
        Scheduler::Priority => "priority",
    }
}

pub fn assumption_kind(kind: AssumptionKind) -> &'static str {
    match kind {
        AssumptionKind::UnknownFunction => "unknown-function",
        AssumptionKind::Assembly => "assembly",
        AssumptionKind::Device => "device",
        AssumptionKind::Model => "model",
        AssumptionKind::HiddenCheck => "hidden-check",
        AssumptionKind::DisabledRule => "disabled-rule",
    }
}

pub fn assumption(Assumption { kind, subject, .. }: &Assumption) -> String {
    match kind {
        AssumptionKind::UnknownFunction => {
            format!(
                "the unknown function `{subject}` writes and calls only what its arguments reach, and only until it returns"
            )
        }
        _ => subject.clone(),
    }
}

/// Such as "reads and writes" or "reads atomically".
pub fn action(SharedUse { reads, writes, atomic, .. }: &SharedUse) -> String {
    let verbs = match (reads, writes) {
        (true, true) => "reads and writes",
        (false, true) => "writes",
        (_, false) => "reads",
    };
    format!("{verbs}{}", if *atomic { " atomically" } else { "" })
}

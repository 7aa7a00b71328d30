//! Recording checks, assumptions and gaps, and wording them in C.

use super::{CallPath, Interpreter};
use crate::domain::{Number, Origin, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{Fault, Names, Operand};

#[derive(Clone, Default)]
pub struct Verdict {
    pub may_pass: bool,
    /// From the first context in which it may fail.
    pub failure: Option<Box<(Complaint, CallPath)>>,
}

#[derive(Clone)]
pub struct Complaint {
    /// The headline where the check may fail, and where it always does.
    pub may: String,
    pub does: String,
    pub label: String,
    pub origin: Origin,
}

impl Complaint {
    pub(super) fn new(subject: &str, (may, does): (&str, &str), rest: &str) -> Self {
        let headline = |verb| format!("{subject} {verb} {rest}").trim_end().to_owned();
        Self { may: headline(may), does: headline(does), label: String::new(), origin: Origin::Own }
    }

    pub(super) fn plain(message: &str) -> Self {
        Self { may: message.to_owned(), does: message.to_owned(), label: String::new(), origin: Origin::Own }
    }

    pub(super) fn label(self, label: String) -> Self {
        Self { label, ..self }
    }

    pub(super) fn blame(self, value: &Value) -> Self {
        Self { origin: self.origin.or(value.provenance.origin), ..self }
    }
}

pub(super) const IS: (&str, &str) = ("may be", "is");

pub(super) fn rule_of(fault: Fault) -> Rule {
    match fault {
        Fault::Overflow => Rule::IntegerOverflow,
        Fault::DivisionByZero => Rule::DivisionByZero,
        Fault::Shift => Rule::InvalidShift,
        Fault::Float => Rule::InvalidFloat,
        Fault::Conversion => Rule::InvalidConversion,
        Fault::Bounds | Fault::ArrayLength => Rule::OutOfBounds,
        Fault::Assertion => Rule::Assertion,
        Fault::Unreachable => Rule::Unreachable,
        Fault::Deadlock => Rule::Deadlock,
        Fault::Dangling => Rule::DanglingPointer,
        Fault::Call => Rule::InvalidCall,
        Fault::LockMisuse => Rule::LockMisuse,
    }
}

pub(super) fn quoted_or(name: Option<String>, fallback: &str) -> String {
    name.map_or_else(|| fallback.to_owned(), |name| format!("`{name}`"))
}

/// "is 5" or "in [0, 16]".
pub(super) fn range_phrase(range: &str) -> String {
    format!("{} {range}", if range.starts_with('[') { "in" } else { "is" })
}

impl<'a> Interpreter<'a> {
    pub(super) fn check(
        &mut self,
        rule: Rule,
        may_pass: bool,
        may_fail: bool,
        complain: impl FnOnce(&Self) -> Complaint,
    ) {
        if !self.recording {
            return;
        }
        let key = (self.here.loc, rule);
        let verdict = self.summary.checks.entry(key).or_default();
        verdict.may_pass |= may_pass;
        if may_fail && verdict.failure.is_none() {
            let failure = Box::new((complain(self), self.calls.path()));
            self.summary.checks.entry(key).or_default().failure = Some(failure);
        }
    }

    pub(super) fn assume(&mut self, kind: AssumptionKind, subject: &str) {
        if self.recording {
            self.summary.assumptions.entry((kind, subject.to_owned())).or_insert(self.here.loc);
        }
    }

    /// Makes the run incomplete.
    pub(super) fn give_up(&mut self, reason: &str) {
        self.summary.gaps.insert((reason.to_owned(), self.here.loc));
    }

    /// `None` inside a model, whose variables mean nothing to the user.
    pub(super) fn names(&self) -> Option<&'a Names<'a>> {
        self.prepared.names(self.here.function).filter(|_| self.here.library.is_none())
    }

    fn library_name(&self) -> Option<String> {
        self.here.library.map(|function| self.program.functions[function].name.clone())
    }

    /// The operation in progress.
    pub(super) fn operation_name(&self, fallback: &str) -> String {
        quoted_or(self.library_name().or_else(|| self.names()?.operation(self.here.op?)), fallback)
    }

    pub(super) fn operand_name(&self, operand: Option<Operand>, fallback: &str) -> String {
        match self.library_name() {
            Some(library) => format!("{} given to `{library}`", fallback.replacen("the ", "a ", 1)),
            None => quoted_or(operand.and_then(|operand| self.names()?.operand(operand)), fallback),
        }
    }

    /// The access through `address`.
    pub(super) fn access_name(&self, address: Option<Operand>, bytes: u64) -> String {
        quoted_or(self.library_name().or_else(|| self.names()?.pointee(address?, bytes)), "this access")
    }

    /// "`gain` in [0, 4]", or nothing for a constant.
    pub(super) fn operand_range(&self, operand: Operand, value: &Value, fallback: &str) -> Option<String> {
        let Operand::Value(_) = operand else { return None };
        let range = match value.number {
            Number::Float(float) => float.describe(),
            Number::Int(_) => {
                value.as_int().describe(self.names().and_then(|names| names.is_signed(operand)).unwrap_or(true))
            }
        };
        Some(format!("{} {}", self.operand_name(Some(operand), fallback), range_phrase(&range)))
    }

    pub(super) fn operand_ranges(&self, left: (Operand, &Value), right: (Operand, &Value)) -> String {
        let mut ranges = [(left, "the left side"), (right, "the right side")]
            .map(|((operand, value), fallback)| self.operand_range(operand, value, fallback));
        if ranges[0] == ranges[1] {
            ranges[1] = None;
        }
        ranges.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

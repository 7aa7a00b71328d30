//! A program with what must be reported of it, and the comparison with what was.

use std::collections::BTreeSet;

use crate::analyzer::Findings;
use crate::behaviour::{ANY_LINE, Behaviour, Error, Number};
use crate::minimum::Reached;
use crate::source::Source;

/// At most about this many of a probe's values are checked, its extremes among them.
const VALUES_CHECKED: usize = 6;

struct Expectation {
    line: u32,
    error: Error,
    description: String,
}

pub struct Case {
    pub text: String,
    /// For `threadproof check`, after the file's name.
    pub options: Vec<&'static str>,
    expectations: Vec<Expectation>,
    /// The lines of the assertions that a probe stays within the values seen.
    bounds: Vec<u32>,
    /// The definitions of the probes start here.
    end_of_program: u32,
    error_free: bool,
    exhaustive: bool,
}

/// Counts that add up over many programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score {
    pub exhaustive: usize,
    pub expectations: usize,
    pub error_free: usize,
    pub error_free_proved: usize,
    pub bounds: usize,
    pub bounds_proved: usize,
    pub reached: Reached,
}

impl std::ops::AddAssign for Score {
    fn add_assign(&mut self, other: Score) {
        self.exhaustive += other.exhaustive;
        self.expectations += other.expectations;
        self.error_free += other.error_free;
        self.error_free_proved += other.error_free_proved;
        self.bounds += other.bounds;
        self.bounds_proved += other.bounds_proved;
        self.reached += other.reached;
    }
}

impl Case {
    pub fn new(source: &Source, behaviour: &Behaviour, options: &[&'static str]) -> Case {
        let expect =
            |&(line, error): &(u32, Error)| Expectation { line, error, description: error.rules().join(" or ") };
        let mut expectations: Vec<_> = behaviour.errors.iter().map(expect).collect();
        let mut bounds = Vec::new();
        let text = source.finish(|out, probe, _| {
            let Some(seen) = behaviour.values.get(&probe) else { return };
            let ordered = in_order(seen);
            let mut checked = spread(&ordered);
            checked.extend(seen.iter().find(|&&value| is_nan(value)));
            for value in checked {
                let description = format!("the value {} at line {probe}", literal(value));
                expectations.push(Expectation { line: out.next_line(), error: Error::Assertion, description });
                let other = if is_nan(value) { "== value".into() } else { format!("!= {}", literal(value)) };
                write_check(out, &format!("value {other}"));
            }
            if let (Some(&low), Some(&high), true) = (ordered.first(), ordered.last(), ordered.len() == seen.len()) {
                bounds.push(out.next_line());
                write_check(out, &format!("value >= {} && value <= {}", literal(low), literal(high)));
            }
        });
        let mut options = options.to_vec();
        if !source.clang_arguments.is_empty() {
            options.push("--");
            options.extend(&source.clang_arguments);
        }
        Case {
            text,
            options,
            expectations,
            bounds,
            end_of_program: source.next_line(),
            error_free: behaviour.errors.is_empty(),
            exhaustive: behaviour.exhaustive,
        }
    }

    pub fn misses(&self, findings: &Findings) -> Vec<String> {
        self.expectations
            .iter()
            .filter(|expected| !expected.error.rules().iter().any(|rule| findings.has(rule, expected.line)))
            .map(|expected| match expected.line {
                ANY_LINE => format!("missed {}", expected.description),
                line => format!("line {line}: missed {}", expected.description),
            })
            .collect()
    }

    pub fn score(&self, findings: &Findings) -> Score {
        let silent = findings.lines().all(|line| line >= self.end_of_program);
        Score {
            exhaustive: self.exhaustive.into(),
            expectations: self.expectations.len(),
            error_free: self.error_free.into(),
            error_free_proved: (self.error_free && silent).into(),
            bounds: self.bounds.len(),
            bounds_proved: self.bounds.iter().filter(|&&line| !findings.has("assertion", line)).count(),
            reached: Reached::default(),
        }
    }
}

/// The assertion can be skipped, so its failure removes no value from the checks after it.
fn write_check(out: &mut Source, condition: &str) {
    out.write(format!("if (tp_any_int(0, 1)) assert({condition});"));
}

fn is_nan(value: Number) -> bool {
    matches!(value, Number::Real(bits) if f64::from_bits(bits).is_nan())
}

/// From least to greatest, without NaN.
fn in_order(values: &BTreeSet<Number>) -> Vec<Number> {
    let mut ordered: Vec<_> = values.iter().copied().filter(|&value| !is_nan(value)).collect();
    ordered.sort_by(|a, b| match (a, b) {
        (Number::Real(a), Number::Real(b)) => f64::from_bits(*a).total_cmp(&f64::from_bits(*b)),
        _ => a.cmp(b),
    });
    ordered
}

/// The extremes test an interval; the values between them a congruence; zero and its neighbours the sign.
fn spread(ordered: &[Number]) -> BTreeSet<Number> {
    let Some(last) = ordered.len().checked_sub(1) else { return BTreeSet::new() };
    let evenly = (0..VALUES_CHECKED).map(|step| ordered[step * last / (VALUES_CHECKED - 1)]);
    evenly.chain(ordered.iter().copied().filter(|value| matches!(value, Number::Integer(-1..=1)))).collect()
}

fn literal(value: Number) -> String {
    match value {
        Number::Integer(n) if n == i64::MIN.into() => format!("({} - 1)", n + 1),
        Number::Integer(n) if n > i64::MAX.into() => format!("{n}u"),
        Number::Integer(n) => n.to_string(),
        Number::Real(bits) => match f64::from_bits(bits) {
            f64::INFINITY => "__builtin_inf()".into(),
            f64::NEG_INFINITY => "-__builtin_inf()".into(),
            real => format!("{real:e}"),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Line 5 holds the probe, line 6 the error, and the probe's checks start at line 9.
    fn case(errors: &[(u32, Error)], values: &[Number]) -> Case {
        let mut source = Source::new(&[]);
        source.write("int main(void) {");
        source.probe("double", "input()");
        source.write("return 1 / input();\n}");
        let mut behaviour = Behaviour { errors: errors.iter().copied().collect(), ..Behaviour::default() };
        values.iter().for_each(|&value| behaviour.see(5, value));
        Case::new(&source, &behaviour, &[])
    }

    #[test]
    fn a_finding_needs_the_right_rule_and_line() {
        let case = case(&[(6, Error::DivisionByZero)], &[Number::Integer(-3), Number::Integer(7)]);
        let wrong = Findings::from([("division-by-zero", 5), ("integer-overflow", 6), ("assertion", 9)]);
        assert_eq!(case.misses(&wrong), ["line 6: missed division-by-zero", "line 10: missed the value 7 at line 5"]);
        let right = Findings::from([("division-by-zero", 6), ("assertion", 9), ("assertion", 10)]);
        assert!(case.misses(&right).is_empty());
    }

    #[test]
    fn false_alarms_lower_the_score() {
        let case = case(&[], &[Number::Integer(4)]);
        let exact = case.score(&Findings::from([("assertion", 9)]));
        assert_eq!((exact.error_free_proved, exact.bounds_proved), (1, 1));
        let coarse = case.score(&Findings::from([("division-by-zero", 6), ("assertion", 9), ("assertion", 10)]));
        assert_eq!((coarse.error_free_proved, coarse.bounds_proved), (0, 0));
    }

    #[test]
    fn the_extremes_of_many_values_are_checked() {
        let reals = (-50..=50).map(f64::from).chain([f64::NAN]).map(|real| Number::Real(real.to_bits()));
        let text = case(&[], &reals.collect::<Vec<_>>()).text;
        for check in ["assert(value != -5e1)", "assert(value != 5e1)", "assert(value == value)"] {
            assert!(text.contains(check), "no {check} in {text}");
        }
    }
}

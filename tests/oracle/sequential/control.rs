//! Branches, loops and jumps.

use super::scalar::{BYTE, INT, INTEGERS, Scalar};
use super::{Generator, emit};

impl Generator {
    fn nested(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        self.depth += 1;
        self.braced(head, body);
        self.depth -= 1;
    }

    /// A test from which an analysis may learn something of the scalar, rightly or wrongly.
    fn test_of(&self, Scalar { text, ty, .. }: &Scalar) -> String {
        let dice = &self.dice;
        if ty.is_real() {
            return format!("{text} {} {}", self.relation(), dice.pick(&[&self.real(0), "0", "0.1", "0.1f", "1"]));
        }
        let left = match dice.below(12) {
            0 | 1 => format!("({}){text}", dice.pick(INTEGERS).name),
            2 | 3 => format!("{text} {} {}", dice.pick(&["+", "-", "*"]), self.constant()),
            4 => format!("({text} {} {})", dice.pick(&["&", "%", "/", ">>", "|", "^"]), dice.int(1..=7)),
            5 => format!("{}{text}", dice.pick(&["-", "~", "(float)"])),
            _ => text.clone(),
        };
        let test =
            format!("{left} {} {}", self.relation(), if dice.percent(65) { self.constant() } else { self.integer(0) });
        match dice.below(8) {
            0 => format!("{test} {} {}", dice.pick(&["&&", "||"]), self.condition(0)),
            1 => format!("!({test})"),
            _ => test,
        }
    }

    pub(super) fn branch(&mut self) {
        let subject = self.scalar(|_| true);
        let mut test = self.test_of(&subject);
        if subject.writable && self.dice.percent(20) {
            // The subject changes between the comparison and the branch.
            let outcome = self.name("outcome");
            emit!(self, "int {outcome} = {test};\n{} = {};", subject.text, self.input(subject.ty));
            test = outcome;
        }
        for head in [&format!("if ({test})"), "else"] {
            self.nested(head, |this| {
                this.probe(&subject);
                this.statements(this.dice.below(2));
            });
        }
    }

    /// An assertion, an assumption or an unreachable branch. It can be skipped, as it may well fail in every run.
    pub(super) fn claim(&mut self) {
        let subject = self.scalar(|_| true);
        let test = self.test_of(&subject);
        self.braced("if (tp_any_int(0, 5) == 2)", |this| {
            match this.dice.below(3) {
                _ if !this.dice.slip() => emit!(this, "tp_assume({test});"),
                0 => emit!(this, "if (!({test})) __builtin_unreachable();"),
                _ => emit!(this, "assert({test});"),
            }
            this.probe(&subject);
        });
    }

    pub(super) fn repeat(&mut self) {
        let (counter, total) = (self.name("i"), self.name("total"));
        let (first, step) = (self.dice.int(-3..=3), self.dice.pick(&[1, 1, 1, 2, 3, 7]));
        // A long loop outlasts any unrolling.
        let rounds =
            if self.depth == 0 && self.dice.percent(30) { self.dice.int(40..=300) } else { self.dice.int(1..=6) };
        let (last, form) = (first + step * rounds, self.dice.below(7));
        let counter_type = if form == 4 { BYTE } else { INT };
        let total_type = self.any_type();
        emit!(
            self,
            "{} {counter} = {first};\n{} {total} = {};",
            counter_type.name,
            total_type.name,
            self.dice.int(0..=3)
        );
        let (counter, total) = (self.expose(counter, counter_type, false), self.expose(total, total_type, true));
        let (i, label) = (&counter.text, self.name("again"));
        let (head, tail) = match form {
            0 => (format!("for (; {i} != {last}; {i} += {step})"), String::new()),
            1 => (format!("for ({i} = {last}; {i} >= {first}; {i} -= {step})"), String::new()),
            2 => ("do".into(), format!("while (({i} += {step}) <= {last});")),
            3 => (format!("{label}: do"), format!("while (0);\nif (++{i} < {last}) goto {label};")),
            4 => (format!("for ({i} = 250; {i} != {}; {i}++)", rounds % 9), String::new()),
            5 => (format!("while ({i}++ < {last} && tp_any_int(0, 7))"), String::new()),
            _ => (format!("for (; {i} < {last}; {i} += {step})"), String::new()),
        };
        self.nested(&head, |this| this.loop_body(&counter, &total, rounds > 6));
        self.out.write(tail);
        self.probe(&counter);
        self.probe(&total);
    }

    fn loop_body(&mut self, counter: &Scalar, total: &Scalar, is_long: bool) {
        if self.dice.percent(30) {
            emit!(self, "if ({}) {};", self.test_of(counter), self.dice.pick(&["break", "continue"]));
        }
        let (i, sum) = (&counter.text, &total.text);
        match self.dice.below(5) {
            0 | 1 if total.ty.is_real() => emit!(self, "{sum} = {sum} * 0.75 + {};", self.real(0)),
            0 => emit!(self, "{sum} = ({sum} + {}) % {};", self.integer(0), self.dice.int(2..=40)),
            1 => emit!(self, "if ({sum} < {}) {sum}++;", self.dice.int(2..=100)),
            2 => emit!(self, "if ({i} == {}) {sum} = {};", self.dice.int(0..=45), self.dice.int(-99..=99)),
            _ => emit!(self, "{sum} += {};", self.dice.pick(&[i, "1", "2", "-3"])),
        }
        self.probe(self.dice.pick(&[counter, total]));
        if !is_long {
            self.statements(self.dice.below(3));
        }
    }

    pub(super) fn switch(&mut self) {
        let subject = self.scalar(|scalar| !scalar.ty.is_real());
        let selector = format!("{}{}", subject.text, self.dice.pick(&["", "", " & 7", " % 5", " - 1"]));
        self.nested(&format!("switch ({selector})"), |this| {
            let mut next = this.dice.int(0..=2);
            let (arms, default) = (this.dice.int(2..=4), this.dice.int(0..=4));
            for arm in 0..arms {
                let last = next + this.dice.pick(&[0, 0, 0, 2]);
                let label = match arm == default {
                    true => "default:".into(),
                    false if last == next => format!("case {next}:"),
                    false => format!("case {next} ... {last}:"),
                };
                next = last + this.dice.int(1..=2);
                this.braced(&label, |this| {
                    this.probe(&subject);
                    if this.dice.percent(50) {
                        this.assign();
                    }
                    this.out.write(this.dice.pick(&["break;", "break;", ""]));
                });
            }
        });
    }

    /// Over a block, or into the middle of a loop, which then has two entries.
    pub(super) fn jump_forward(&mut self) {
        let (label, counter) = (self.name("inside"), self.name("i"));
        let test = self.condition(1);
        if self.dice.percent(50) {
            emit!(self, "if ({test}) goto {label};");
            self.nested("", |this| this.statements(2));
            return emit!(self, "{label}:;");
        }
        emit!(self, "int {counter} = {};\nif ({test}) goto {label};", self.dice.int(-2..=6));
        let counter = self.expose(counter, INT, false);
        self.nested(&format!("for ({0} = 0; {0} < 4; {0}++)", counter.text), |this| {
            this.assign();
            emit!(this, "{label}:;");
            this.probe(&counter);
        });
    }
}

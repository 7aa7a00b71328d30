//! Expressions without side effects.
//!
//! Every operation has a variable among its operands, as clang would fold the error out of one on constants. Signed
//! overflow is left to happen, since a run goes on after it.

use super::Generator;
use super::scalar::{INTEGERS, Type};

impl Generator {
    pub(super) fn boundary(&self) -> i128 {
        let ty = self.dice.pick(INTEGERS);
        self.dice.pick(&[ty.least(), ty.greatest()])
    }

    pub(super) fn constant(&self) -> String {
        let value = match self.dice.below(10) {
            0 => self.boundary(),
            1 => (1 << self.dice.below(34)) - i128::from(self.dice.int(0..=1)),
            _ => self.dice.int(-4..=12).into(),
        };
        match i64::try_from(value) {
            Ok(i64::MIN) | Err(_) => format!("{}ul", value as u64),
            Ok(..0) => format!("({value})"),
            Ok(_) => format!("{value}{}", self.dice.pick(&["", "", "", "", "u", "l"])),
        }
    }

    pub(super) fn value_for(&self, ty: Type) -> String {
        let depth = self.dice.pick(&[1, 1, 2, 2, 3]);
        match self.dice.below(8) {
            _ if ty.is_real() => self.real(depth),
            0 if ty.bits > 1 => self.truncated(ty),
            _ => self.integer(depth),
        }
    }

    fn integer_or_constant(&self, depth: usize) -> String {
        if self.dice.percent(45) { self.constant() } else { self.integer(depth) }
    }

    pub(super) fn integer(&self, depth: usize) -> String {
        let dice = &self.dice;
        let Some(depth) = depth.checked_sub(1) else { return self.scalar(|scalar| !scalar.ty.is_real()).text };
        let a = self.integer(dice.below(depth + 1));
        let b = self.integer_or_constant(dice.below(depth + 1));
        match dice.below(24) {
            0..6 => format!("({a} {} {b})", dice.pick(&["+", "-", "*"])),
            6 => format!("({b} - {a})"),
            7..10 => format!("({a} {} {b})", dice.pick(&["&", "|", "^"])),
            10..13 => self.division(&a, depth),
            13..16 => self.shift(&a, depth),
            16 => format!("({}{a})", dice.pick(&["-", "~", "!"])),
            17..20 => format!("(({}){a})", dice.pick(INTEGERS).name),
            20 => self.condition(depth),
            21 => format!("({} ? {a} : {b})", self.condition(depth)),
            22 => {
                format!("(long)((({}__int128){a} * {b}) >> {})", dice.pick(&["", "unsigned "]), dice.pick(&[0, 3, 64]))
            }
            _ => match dice.below(4) {
                0 => format!("__builtin_popcount({a})"),
                1 => format!("__builtin_bswap{}({a})", dice.pick(&[16, 32])),
                2 => format!("__builtin_{}({a} | 16)", dice.pick(&["clz", "ctz"])),
                _ => format!("abs((short){a})"),
            },
        }
    }

    fn division(&self, dividend: &str, depth: usize) -> String {
        let (operator, divisor) = (self.dice.pick(&["/", "%"]), self.integer(depth));
        match self.dice.below(4) {
            _ if self.dice.slip() => format!("({dividend} {operator} {divisor})"),
            0 => format!("({divisor} != 0 ? {dividend} {operator} {divisor} : 1)"),
            1 => format!("({dividend} {operator} ({divisor} | 1))"),
            _ => format!("({dividend} {operator} {})", self.dice.pick(&["2", "3", "7", "8", "10u", "256", "-2", "-5"])),
        }
    }

    fn shift(&self, value: &str, depth: usize) -> String {
        if self.dice.slip() {
            return format!("({value} {} {})", self.dice.pick(&["<<", ">>"]), self.integer(depth));
        }
        let (left, mask) = self.dice.pick(&[
            (format!("{value} >>"), 31),
            (format!("(long){value} >>"), 63),
            (format!("(unsigned){value} <<"), 31),
            (format!("(unsigned long){value} <<"), 63),
            (format!("({value} & 255) <<"), 15),
        ]);
        match self.dice.below(3) {
            0 => format!("({left} ({} & {}))", self.integer(depth), self.dice.pick(&[3, mask])),
            _ => format!("({left} {})", self.dice.pick(&[1, 2, 3, 8, mask])),
        }
    }

    /// A real converted to the integer type.
    fn truncated(&self, ty: Type) -> String {
        let real = self.real(1);
        if self.dice.slip() {
            return format!("({}){real}", ty.name);
        }
        format!("({real} > {}.0 && {real} < {}.0 ? ({}){real} : 0)", ty.least() - 1, ty.greatest() + 1, ty.name)
    }

    fn real_constant(&self) -> &'static str {
        if self.dice.slip() {
            return self.dice.pick(&["1e38f", "1e300", "1e-320"]);
        }
        self.dice.pick(&["0.1", "0.1f", "0.5", "1.0f", "3.0", "(-2.5)", "1e-3", "1e6f", "(-7.0f)"])
    }

    pub(super) fn real(&self, depth: usize) -> String {
        let dice = &self.dice;
        let Some(depth) = depth.checked_sub(1) else {
            return match dice.below(3) {
                0 => format!("({}){}", dice.pick(&["float", "double"]), self.integer(0)),
                _ => self.scalar(|scalar| scalar.ty.is_real()).text,
            };
        };
        let (a, other) = (self.real(dice.below(depth + 1)), self.real(dice.below(depth + 1)));
        let b = if dice.percent(50) { self.real_constant() } else { &other };
        match dice.below(14) {
            0..6 => format!("({a} {} {b})", dice.pick(&["+", "-", "*"])),
            6 if dice.slip() => format!("({a} / {other})"),
            6 => format!("(fabs({other}) > 0.001 ? {a} / {other} : 0)"),
            7 => format!("({a} / {})", self.real_constant()),
            8 => format!("({}{a})", dice.pick(&["-", "(float)", "(double)"])),
            9 if dice.slip() => format!("sqrt({a})"),
            9 => format!("sqrt(fabs({a}))"),
            10 => format!("{}({a})", dice.pick(&["fabs", "floor", "ceil", "trunc", "round", "sin", "cos", "atan"])),
            11 => format!("{}({a}, {b})", dice.pick(&["fmin", "fmax", "copysign"])),
            12 => format!("(double)((long double){a} {} {b})", dice.pick(&["+", "*"])),
            _ => format!("({} ? {a} : {b})", self.condition(depth)),
        }
    }

    pub(super) fn relation(&self) -> &'static str {
        self.dice.pick(&["<", "<=", ">", ">=", "==", "!="])
    }

    pub(super) fn condition(&self, depth: usize) -> String {
        match self.dice.below(10) {
            0 | 1 if depth > 0 => {
                format!(
                    "({} {} {})",
                    self.condition(depth - 1),
                    self.dice.pick(&["&&", "||"]),
                    self.condition(depth - 1)
                )
            }
            2 => format!("({} {} {})", self.real(depth), self.relation(), self.real_constant()),
            _ => format!("({} {} {})", self.integer(depth), self.relation(), self.integer_or_constant(0)),
        }
    }
}

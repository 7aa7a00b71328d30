//! Arithmetic intrinsics, in terms of the IR's own operations.

use super::Builder;
use super::arithmetic::{float_relations, is_too_wide};
use crate::frontend::llvm::Value;
use crate::ir::{BinaryMode, BinaryOp, BitOp, CastOp, FloatOp, Op, Operand, Predicate, Type};

/// Those that have the name of their function in `math.h`.
const MATH: [&str; 28] = [
    "acos",
    "asin",
    "atan",
    "atan2",
    "ceil",
    "copysign",
    "cos",
    "cosh",
    "exp",
    "exp10",
    "exp2",
    "fabs",
    "floor",
    "fma",
    "log",
    "log10",
    "log2",
    "nearbyint",
    "pow",
    "rint",
    "round",
    "roundeven",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "trunc",
];
const RENAMED_MATH: [(&str, &str); 6] = [
    ("maximum", "fmaximum"),
    ("maximumnum", "fmax"),
    ("maxnum", "fmax"),
    ("minimum", "fminimum"),
    ("minimumnum", "fmin"),
    ("minnum", "fmin"),
];
const OTHERS: [&str; 27] = [
    "abs",
    "bitreverse",
    "bswap",
    "ctlz",
    "ctpop",
    "cttz",
    "fmuladd",
    "fshl",
    "fshr",
    "is",
    "ldexp",
    "llrint",
    "llround",
    "lrint",
    "lround",
    "powi",
    "ptrmask",
    "sadd",
    "scmp",
    "smax",
    "smin",
    "ssub",
    "uadd",
    "ucmp",
    "umax",
    "umin",
    "usub",
];

/// The classes of `llvm.is.fpclass`, as masks.
const NAN: u128 = 0x3;
const INFINITE: u128 = 0x204;
const FINITE: u128 = 0x1f8;

fn stem(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

fn math_name(stem: &str) -> Option<&'static str> {
    let renamed = || RENAMED_MATH.into_iter().find(|(name, _)| *name == stem).map(|(_, function)| function);
    MATH.into_iter().find(|name| *name == stem).or_else(renamed)
}

pub fn is_numeric(name: &str) -> bool {
    OTHERS.contains(&stem(name)) || math_name(stem(name)).is_some()
}

impl<'m> Builder<'_, 'm> {
    /// `operands` and `ty` are those of one lane, where the call is on vectors.
    pub(super) fn compute_intrinsic(&mut self, call: Value<'m>, operands: &[Operand], ty: Type) -> Option<Operand> {
        if call.arguments().any(is_too_wide) {
            return None;
        }
        let name = stem(call.intrinsic()?);
        let input = call.operand(0).ty().vector().map_or(call.operand(0).ty(), |(lane, _)| lane);
        let is_set = |this: &Self, flag| this.known_integer(flag) == Some(1);
        let bits = |this: &mut Self, op, operand| this.emit(Op::Bits { op, operand }, ty);
        Some(match (name, operands) {
            ("abs", &[value, is_checked]) => {
                let mode = if is_set(self, is_checked) { BinaryMode::Signed } else { BinaryMode::Wrapping };
                self.absolute(value, ty, mode)
            }
            ("ctpop", &[value]) => bits(self, BitOp::CountOnes, value),
            ("bswap", &[value]) => bits(self, BitOp::SwapBytes, value),
            ("bitreverse", &[value]) => bits(self, BitOp::Reverse, value),
            ("ctlz" | "cttz", &[value, zero_is_poison]) => {
                let op = if name == "ctlz" { BitOp::LeadingZeros } else { BitOp::TrailingZeros };
                let zero = self.integer(ty, 0);
                let is_zero = self.compare(Predicate::Equal, value, zero);
                self.choose(is_zero, ty, |this, is_zero| match is_zero && is_set(this, zero_is_poison) {
                    true => this.any(ty),
                    false => bits(this, op, value),
                })
            }
            ("fshl" | "fshr", &[high, low, count]) => self.funnel_shift(name == "fshl", [high, low, count], ty),
            ("sadd" | "ssub" | "uadd" | "usub", &[left, right]) => self.saturate(name, left, right, ty),
            ("scmp" | "ucmp", &[left, right]) => {
                let less = if name == "scmp" { Predicate::SignedLess } else { Predicate::UnsignedLess };
                let (is_less, is_greater) = (self.compare(less, left, right), self.compare(less, right, left));
                let [below, equal, above] = [-1, 0, 1].map(|result| self.integer(ty, result));
                let not_below = self.select(is_greater, above, equal, ty);
                self.select(is_less, below, not_below, ty)
            }
            ("ptrmask", &[pointer, mask]) => self.wrapping(BinaryOp::And, pointer, mask, ty),
            ("fmuladd", &[left, right, addend]) => {
                // The back end may round once or twice.
                let fuses = self.any(Type::Int(1));
                let product = self.emit(Op::FloatBinary { op: FloatOp::Mul, left, right }, ty);
                let sum = self.emit(Op::FloatBinary { op: FloatOp::Add, left: product, right: addend }, ty);
                let fused = self.emit(Op::Math { name: "fma", arguments: operands.into() }, ty);
                self.select(fuses, fused, sum, ty)
            }
            ("powi" | "ldexp", &[value, operand]) => {
                let exponent = self.emit(Op::Cast { op: CastOp::IntToFloat { signed: true }, operand }, ty);
                if name == "powi" {
                    return Some(self.emit(Op::Math { name: "pow", arguments: vec![value, exponent] }, ty));
                }
                let right = self.emit(Op::Math { name: "exp2", arguments: vec![exponent] }, ty);
                self.emit(Op::FloatBinary { op: FloatOp::Mul, left: value, right }, ty)
            }
            ("lround" | "llround" | "lrint" | "llrint", &[value]) => {
                let name = if name.ends_with("round") { "round" } else { "rint" };
                let operand = self.emit(Op::Math { name, arguments: vec![value] }, self.lowering.ty(input));
                self.emit(Op::Cast { op: CastOp::FloatToInt { signed: true }, operand }, ty)
            }
            ("is", &[value, classes]) => {
                let classes = self.known_integer(classes)?;
                let has = |class: u128| classes & class == class;
                if [NAN, INFINITE, FINITE].into_iter().any(|class| !has(class) && classes & class != 0) {
                    return Some(self.emit(Op::Any(vec![value]), ty));
                }
                let holds_if =
                    float_relations(u32::from(has(INFINITE)) | u32::from(has(FINITE)) << 2 | u32::from(has(NAN)) << 3);
                let left = self.emit(Op::Math { name: "fabs", arguments: vec![value] }, self.lowering.ty(input));
                let right = self.operand(input.float_constant(f64::INFINITY));
                self.emit(Op::FloatCompare { holds_if, left, right }, ty)
            }
            (_, &[left, right]) if math_name(name).is_none() => self.combine(name, left, right, ty)?,
            _ => self.emit(Op::Math { name: math_name(name)?, arguments: operands.into() }, ty),
        })
    }

    /// An associative operation, by its name in an intrinsic.
    fn combine(&mut self, name: &str, left: Operand, right: Operand, ty: Type) -> Option<Operand> {
        let op = match name {
            "smin" | "smax" | "umin" | "umax" => {
                let less = if name.starts_with('s') { Predicate::SignedLess } else { Predicate::UnsignedLess };
                let is_less = self.compare(less, left, right);
                let (if_less, otherwise) = if name.ends_with("min") { (left, right) } else { (right, left) };
                return Some(self.select(is_less, if_less, otherwise, ty));
            }
            "fadd" => return Some(self.emit(Op::FloatBinary { op: FloatOp::Add, left, right }, ty)),
            "fmul" => return Some(self.emit(Op::FloatBinary { op: FloatOp::Mul, left, right }, ty)),
            "add" => BinaryOp::Add,
            "mul" => BinaryOp::Mul,
            "and" => BinaryOp::And,
            "or" => BinaryOp::Or,
            "xor" => BinaryOp::Xor,
            _ => {
                let name = ["fmax", "fmin", "fmaximum", "fminimum"].into_iter().find(|known| *known == name)?;
                return Some(self.emit(Op::Math { name, arguments: vec![left, right] }, ty));
            }
        };
        Some(self.wrapping(op, left, right, ty))
    }

    pub(super) fn reduce(&mut self, call: Value<'m>, operation: &str) -> Operand {
        let (ty, mut operands) = (self.type_of(call), Vec::new());
        for argument in call.arguments() {
            operands.extend(
                (0..argument.ty().vector().map_or(1, |(_, lanes)| lanes)).map(|lane| self.lane(argument, lane)),
            );
        }
        let is_plain = call.arguments().all(|argument| argument.ty().is_sized() && !is_too_wide(argument));
        let mut operands = operands.into_iter().filter(|_| is_plain);
        let all = operands
            .next()
            .and_then(|first| operands.try_fold(first, |all, one| self.combine(operation, all, one, ty)));
        all.unwrap_or_else(|| self.unsupported("this reduction of a vector", call))
    }

    fn funnel_shift(&mut self, is_left: bool, [high, low, count]: [Operand; 3], ty: Type) -> Operand {
        let bits = i128::from(self.bits_of(ty));
        if bits < 3 {
            return self.emit(Op::Any(vec![high, low, count]), ty);
        }
        let [one, last, width] = [1, bits - 1, bits].map(|number| self.integer(ty, number));
        let count = self.wrapping(BinaryOp::UnsignedRem, count, width, ty);
        // The other side moves in two steps, since a shift by the whole width is invalid.
        let rest = self.wrapping(BinaryOp::Sub, last, count, ty);
        let (up, down) = (BinaryOp::Shl, BinaryOp::LogicalShr);
        let ((main, towards), (other, away)) =
            if is_left { ((high, up), (low, down)) } else { ((low, down), (high, up)) };
        let (main, other) = (self.wrapping(towards, main, count, ty), self.wrapping(away, other, one, ty));
        let other = self.wrapping(away, other, rest, ty);
        self.wrapping(BinaryOp::Or, main, other, ty)
    }

    fn saturate(&mut self, name: &str, left: Operand, right: Operand, ty: Type) -> Operand {
        let (signed, adds) = (name.starts_with('s'), name.ends_with("add"));
        let op = if adds { BinaryOp::Add } else { BinaryOp::Sub };
        if !signed && !adds {
            let larger = self.combine("umax", left, right, ty).unwrap_or(left);
            // The bound changes no value, but intervals do not see that the difference cannot wrap.
            let difference = self.wrapping(op, larger, right, ty);
            return self.combine("umin", difference, left, ty).unwrap_or(difference);
        }
        let bound = if signed {
            let lowest = -1i128 << (self.bits_of(ty) - 1);
            let [lowest, zero, highest] = [lowest, 0, !lowest].map(|number| self.integer(ty, number));
            let is_negative = self.compare(Predicate::SignedLess, left, zero);
            self.select(is_negative, lowest, highest, ty)
        } else {
            self.integer(ty, -1)
        };
        let overflows = self.emit(Op::Overflows { op, signed, left, right }, Type::Int(1));
        let exact = self.wrapping(op, left, right, ty);
        self.select(overflows, bound, exact, ty)
    }
}

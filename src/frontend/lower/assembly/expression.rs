//! The constant expressions of the GNU assembler, over numbers, symbols and operands.

use super::reader::Reader;
use super::syntax::{is_name_part, reference};
use super::{Kind, Term};
use crate::ir::BinaryOp;

/// From the loosest. Unlike in C, the bitwise operators bind tighter than a sum.
const OPERATORS: [&[(&str, BinaryOp)]; 3] = [
    &[("+", BinaryOp::Add), ("-", BinaryOp::Sub)],
    &[("|", BinaryOp::Or), ("&", BinaryOp::And), ("^", BinaryOp::Xor)],
    &[("*", BinaryOp::Mul), ("<<", BinaryOp::Shl), (">>", BinaryOp::LogicalShr)],
];
/// The functions of AVR's assembler that select a byte.
const BYTES: [(&str, u32); 5] = [("lo8", 0), ("hi8", 1), ("hh8", 2), ("hlo8", 2), ("hhi8", 3)];
/// Longer text is not read, which bounds the recursion.
const LONGEST: usize = 400;

fn number(word: &str) -> Option<i128> {
    let word = word.to_ascii_lowercase();
    let (digits, radix) = match word.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (&*word, if word.starts_with('0') { 8 } else { 10 }),
    };
    i128::from_str_radix(digits, radix).ok()
}

impl Reader<'_> {
    pub fn io_start(&self) -> i128 {
        self.template.processor.map_or(0, |processor| processor.io_start().into())
    }

    /// It has at least 32 bits.
    pub fn expression(&mut self, text: &str) -> Option<Term> {
        let mut rest = text.trim_start_matches('#');
        let term = (rest.len() <= LONGEST).then(|| self.operation(&mut rest, 0))??;
        rest.trim().is_empty().then_some(term)
    }

    pub fn constant(&mut self, text: &str) -> Option<i128> {
        let term = self.expression(text)?;
        self.terms.signed(term)
    }

    fn operation(&mut self, rest: &mut &str, level: usize) -> Option<Term> {
        let Some(operators) = OPERATORS.get(level) else { return self.primary(rest) };
        let mut left = self.operation(rest, level + 1)?;
        while let Some((after, op)) =
            operators.iter().find_map(|(sign, op)| Some((rest.trim_start().strip_prefix(sign)?, *op)))
        {
            *rest = after;
            let right = self.operation(rest, level + 1)?;
            left = self.terms.binary(op, left, right);
        }
        Some(left)
    }

    fn primary(&mut self, rest: &mut &str) -> Option<Term> {
        let (text, bits) = (rest.trim_start(), self.template.pointer_bits.max(32));
        if let Some((index, modifier, after)) = reference(text) {
            *rest = after;
            let input = self.steady_input(index)?;
            // On AVR, only the bits that the operand has can matter.
            let input = if self.bits == 8 { self.terms.resize(input, bits) } else { self.terms.extend(input, bits) };
            return match modifier {
                None | Some('c' | 'x' | 'z') => Some(input),
                Some('i') => Some(self.terms.with_number(BinaryOp::Sub, input, self.io_start())),
                Some(_) => None,
            };
        }
        let (word, after) = text.split_at(text.find(|letter| !is_name_part(letter)).unwrap_or(text.len()));
        *rest = after;
        if word.is_empty() {
            *rest = after.get(1..)?;
            let (op, with) = match &after[..1] {
                "-" => (BinaryOp::Mul, -1),
                "~" => (BinaryOp::Xor, -1),
                "+" => (BinaryOp::Add, 0),
                "(" => {
                    let inner = self.operation(rest, 0)?;
                    *rest = rest.trim_start().strip_prefix(')')?;
                    return Some(inner);
                }
                _ => return None,
            };
            let inner = self.primary(rest)?;
            return Some(self.terms.with_number(op, inner, with));
        }
        if let Some((_, index)) = BYTES.iter().find(|(name, _)| *name == word) {
            let whole = self.primary(rest)?;
            let byte = self.terms.part(whole, *index, 8);
            return Some(self.terms.resize(byte, bits));
        }
        let predefined = match word {
            "__SREG__" => Some(0x3f),
            "__SP_H__" => Some(0x3e),
            "__SP_L__" => Some(0x3d),
            "__RAMPZ__" => Some(0x3b),
            "__CCP__" => Some(0x34),
            _ => number(word),
        };
        if let Some(number) = predefined {
            return Some(self.terms.number(number, bits));
        }
        self.symbol(word)?;
        let address = self.terms.add(Kind::Symbol(word.into()), self.template.pointer_bits);
        Some(self.terms.resize(address, bits))
    }
}

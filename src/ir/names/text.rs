//! C expressions as text, with no more parentheses than they need.

use std::fmt::Display;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Comparison,
    /// Shifts and bitwise operators, whose order few readers know.
    Bitwise,
    Sum,
    Product,
    Prefix,
    Postfix,
}

#[derive(Clone)]
pub(super) struct Text {
    text: String,
    binding: Binding,
}

const LONGEST: usize = 64;

impl Text {
    pub fn atom(text: impl Display) -> Self {
        let text = text.to_string();
        let binding = if text.starts_with('-') { Binding::Prefix } else { Binding::Postfix };
        Self { text, binding }
    }

    pub fn infix(self, symbol: &str, right: Self) -> Self {
        let (binding, left_needs, right_needs) = match symbol {
            "*" | "/" | "%" => (Binding::Product, Binding::Product, Binding::Prefix),
            "+" | "-" => (Binding::Sum, Binding::Sum, Binding::Product),
            "<<" | ">>" | "&" | "|" | "^" => (Binding::Bitwise, Binding::Prefix, Binding::Prefix),
            _ => (Binding::Comparison, Binding::Sum, Binding::Sum),
        };
        Self { text: format!("{} {symbol} {}", self.bound(left_needs), right.bound(right_needs)), binding }
    }

    pub fn plus(self, constant: i128) -> Self {
        match constant {
            0 => self,
            _ => self.infix(if constant < 0 { "-" } else { "+" }, Self::atom(constant.unsigned_abs())),
        }
    }

    pub fn prefix(self, symbol: &str) -> Self {
        let would_merge = symbol == "-" && self.text.starts_with('-');
        let needs = if would_merge { Binding::Postfix } else { Binding::Prefix };
        Self { text: format!("{symbol}{}", self.bound(needs)), binding: Binding::Prefix }
    }

    pub fn postfix(self, suffix: impl Display) -> Self {
        Self { text: format!("{}{suffix}", self.bound(Binding::Postfix)), binding: Binding::Postfix }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// `None` when it is too long for a message.
    pub fn short(self) -> Option<String> {
        (self.text.len() <= LONGEST).then_some(self.text)
    }

    fn bound(self, needs: Binding) -> String {
        if self.binding < needs { format!("({})", self.text) } else { self.text }
    }
}

//! The syntax of the formats of `printf` and `scanf`.

use crate::ir::{Processor, Target};

#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    Absent,
    Fixed(u64),
    /// `*`: an argument for `printf`, and no assignment for `scanf`.
    Star,
}

pub struct Directive<'t> {
    pub flags: &'t [u8],
    pub width: Count,
    pub precision: Count,
    pub size: &'t [u8],
    pub conversion: u8,
    /// `%ms` or `%m[` of `scanf`: the argument gets the address of a new block with the string.
    pub allocates: bool,
}

/// The directives and the number of other characters, or `None` if it uses what we do not follow, such as `%1$d`.
pub fn parse(mut text: &[u8], is_scan: bool) -> Option<(Vec<Directive<'_>>, u64)> {
    fn take<'t>(text: &mut &'t [u8], set: &[u8]) -> &'t [u8] {
        let (taken, rest) = text.split_at(text.iter().take_while(|byte| set.contains(byte)).count());
        *text = rest;
        taken
    }
    let count = |text: &mut &[u8]| match (take(text, b"*"), take(text, b"0123456789")) {
        ([], []) => Some(Count::Absent),
        ([], digits) => std::str::from_utf8(digits).ok()?.parse::<u32>().ok().map(|count| Count::Fixed(count.into())),
        _ => Some(Count::Star),
    };
    let (mut directives, mut plain) = (Vec::new(), 0);
    while let Some((first, rest)) = text.split_first() {
        text = rest;
        if *first != b'%' || text.first() == Some(&b'%') {
            text = &text[usize::from(*first == b'%')..];
            plain += 1;
            continue;
        }
        let (flags, width) = (take(&mut text, if is_scan { b"'" } else { b"-+ #0'" }), count(&mut text)?);
        let precision = match take(&mut text, b".") {
            [] => Count::Absent,
            _ => Some(count(&mut text)?).filter(|count| *count != Count::Absent).unwrap_or(Count::Fixed(0)),
        };
        let allocates = is_scan && !take(&mut text, b"m").is_empty();
        let (size, (conversion, rest)) = (take(&mut text, b"hlLqjzZt"), text.split_first()?);
        text = rest;
        if is_scan && *conversion == b'[' {
            let skipped = 1 + usize::from(text.first() == Some(&b'^'));
            text = &text[skipped + text.get(skipped..)?.iter().position(|byte| *byte == b']')? + 1..];
        } else if !b"bBdiouxXcCsSpnfFeEgGaA".contains(conversion) && (is_scan || *conversion != b'm') {
            return None;
        }
        let (size, conversion) = match conversion {
            b'C' | b'S' => (&b"l"[..], conversion.to_ascii_lowercase()),
            _ => (size, *conversion),
        };
        if b"cs[".contains(&conversion) && !matches!(size, [] | b"l") || allocates && !b"s[".contains(&conversion) {
            return None;
        }
        directives.push(Directive { flags, width, precision, size, conversion, allocates });
    }
    Some((directives, plain))
}

impl Directive<'_> {
    pub fn is_integer(&self) -> bool {
        b"bBdiouxX".contains(&self.conversion)
    }

    pub fn integer_bytes(&self, target: &Target) -> u64 {
        match self.size {
            b"hh" => 1,
            b"h" => 2,
            b"l" => target.long_bytes.into(),
            b"z" | b"Z" | b"t" => target.pointer_bytes.into(),
            [] => target.int_bytes.into(),
            _ => 8,
        }
    }

    pub fn is_long_double(&self) -> bool {
        matches!(self.size, b"L" | b"ll" | b"q")
    }

    /// Of a `long double` if it names one, and else of a `double`.
    pub fn double_bytes(&self, target: &Target) -> u64 {
        match self.is_long_double() {
            true => target.long_double_bytes.into(),
            false if target.processor.is_some_and(Processor::is_avr) => 4,
            false => 8,
        }
    }

    /// The size of a character of its argument.
    pub fn unit(&self, target: &Target) -> u64 {
        if self.size.is_empty() { 1 } else { target.wchar_bytes.into() }
    }
}

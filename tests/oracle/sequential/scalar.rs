//! Scalar types and variables: declaring, assigning and probing them.

use super::{Generator, emit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub name: &'static str,
    /// Zero for a floating type.
    pub bits: u32,
    pub signed: bool,
}

const fn integer(name: &'static str, bits: u32, signed: bool) -> Type {
    Type { name, bits, signed }
}

pub const INT: Type = integer("int", 32, true);
pub const UNSIGNED: Type = integer("unsigned", 32, false);
pub const LONG: Type = integer("long", 64, true);
pub const BYTE: Type = integer("unsigned char", 8, false);
pub const SHORT: Type = integer("short", 16, true);
pub const UNSIGNED_LONG: Type = integer("unsigned long", 64, false);
pub const DOUBLE: Type = Type { name: "double", bits: 0, signed: true };
const FLOAT: Type = Type { name: "float", ..DOUBLE };
const BOOL: Type = integer("_Bool", 1, false);

pub const INTEGERS: &[Type] = &[
    INT,
    INT,
    INT,
    UNSIGNED,
    LONG,
    UNSIGNED_LONG,
    BYTE,
    SHORT,
    integer("signed char", 8, true),
    integer("unsigned short", 16, false),
];

impl Type {
    pub fn is_real(self) -> bool {
        self.bits == 0
    }

    pub fn least(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        (1 << (self.bits - u32::from(self.signed))) - 1
    }
}

#[derive(Clone)]
pub struct Scalar {
    /// An lvalue without side effects.
    pub text: String,
    pub ty: Type,
    /// False for what keeps a loop or a recursion finite.
    pub writable: bool,
}

impl Generator {
    pub(super) fn expose(&mut self, text: impl Into<String>, ty: Type, writable: bool) -> Scalar {
        let scalar = Scalar { text: text.into(), ty, writable };
        self.scope.push(scalar.clone());
        scalar
    }

    pub(super) fn any_type(&self) -> Type {
        match self.dice.below(20) {
            0 => BOOL,
            1 | 2 => FLOAT,
            3 | 4 => DOUBLE,
            _ => self.dice.pick(INTEGERS),
        }
    }

    /// Favours the latest, whose ranges the analysis still knows well.
    pub(super) fn scalar(&self, accept: impl Fn(&Scalar) -> bool) -> Scalar {
        let candidates: Vec<_> = self.scope.iter().rev().filter(|scalar| accept(scalar)).collect();
        let among = if self.dice.percent(75) { candidates.len().min(3) } else { candidates.len() };
        candidates[self.dice.below(among)].clone()
    }

    pub(super) fn probe(&mut self, scalar: &Scalar) {
        self.out.probe(scalar.ty.name, &scalar.text);
    }

    pub(super) fn globals(&mut self) {
        let (narrow, wide) = (self.dice.int(1..=7), self.dice.int(9..=30));
        emit!(self, "struct flags {{ int low : {narrow}; unsigned middle : {wide}; unsigned long high : 40; }} flags;");
        emit!(self, "union word {{ unsigned long all; int halves[2]; short quarter; unsigned char bytes[8]; }} word;");
        emit!(self, "struct record {{ signed char tag; int items[3]; long total; struct record *next; }};");
        let (half, byte) =
            (format!("word.halves[{}]", self.dice.below(2)), format!("word.bytes[{}]", self.dice.below(8)));
        let overlapping = [("word.all", UNSIGNED_LONG), (&half, INT), ("word.quarter", SHORT), (&byte, BYTE)];
        for (text, ty) in [("flags.low", INT), ("flags.middle", UNSIGNED), ("flags.high", UNSIGNED_LONG)]
            .into_iter()
            .chain(overlapping)
        {
            self.expose(text, ty, true);
        }
        for ty in [DOUBLE, self.any_type(), INT] {
            let name = self.name("g");
            emit!(self, "{} {name} = {};", ty.name, self.dice.int(-5..=20));
            self.expose(name, ty, true);
        }
    }

    /// A narrow range, often astride a boundary of some type.
    pub(super) fn input(&self, ty: Type) -> String {
        let dice = &self.dice;
        if ty.is_real() {
            let ranges = [
                "-1, 1",
                "0, 1",
                "0.1, 0.3",
                "-300, 300",
                "1, 1e9",
                "-3e9, -2e9",
                "1e-40, 1e-30",
                "16777215, 16777219",
            ];
            return format!("tp_any_double({})", dice.pick(&ranges));
        }
        let low = dice.int(-8..=4);
        let small = format!("tp_any_int({low}, {})", low + dice.int(1..=12));
        match dice.below(12) {
            0 => "tp_any_int(-2147483647 - 1, 2147483647)".into(),
            1 => format!("tp_any_int({}, {})", dice.int(-300..=0), dice.int(1..=70000)),
            2 => format!("{small} * {} + {}", dice.int(2..=12), dice.int(0..=5)),
            3..6 => format!("{}ul + {small}", self.boundary() as u64),
            _ => small,
        }
    }

    fn declare(&mut self, ty: Type, value: &str) -> Scalar {
        let name = self.name("v");
        emit!(self, "{} {name} = {value};", ty.name);
        self.expose(name, ty, true)
    }

    pub(super) fn declare_input(&mut self) {
        let ty = self.any_type();
        self.declare(ty, &self.input(ty));
    }

    pub(super) fn declare_computed(&mut self) {
        let ty = self.any_type();
        let scalar = self.declare(ty, &self.value_for(ty));
        self.probe(&scalar);
    }

    pub(super) fn assign(&mut self) {
        let target = match self.dice.below(3) {
            0 => self.dice.pick(&self.scope.iter().filter(|scalar| scalar.writable).collect::<Vec<_>>()).clone(),
            _ => self.scalar(|scalar| scalar.writable),
        };
        let Scalar { text, ty, .. } = &target;
        match self.dice.below(6) {
            0 => emit!(self, "{text}{};", self.dice.pick(&["++", "--"])),
            1 | 2 if ty.is_real() => emit!(self, "{text} {}= {};", self.dice.pick(&["+", "-", "*"]), self.real(1)),
            1 | 2 => emit!(self, "{text} {}= {};", self.dice.pick(&["+", "-", "*", "&", "|", "^"]), self.integer(1)),
            _ => emit!(self, "{text} = {};", self.value_for(*ty)),
        }
        self.probe(&target);
        // The other members of the union, or the bit-fields in the same bytes.
        if let Some((owner @ ("word" | "flags"), _)) = text.split_once('.') {
            self.probe(&self.scalar(|other| other.text.starts_with(owner) && other.text != *text));
        }
    }

    /// Infinities and NaN, used only in ways that raise no floating-point exception.
    pub(super) fn special_reals(&mut self) {
        let (name, special) = (self.name("special"), self.dice.pick(&["NAN", "INFINITY", "-INFINITY", "-0.0"]));
        emit!(self, "double {name} = tp_any_int(0, 1) ? {special} : {};", self.input(DOUBLE));
        let other = self.scalar(|scalar| scalar.ty.is_real()).text;
        let test = match self.dice.below(4) {
            0 => format!("{name} {} {}", self.dice.pick(&["==", "!="]), self.dice.pick(&[&name, &other, "0"])),
            1 => format!("{}({name})", self.dice.pick(&["isnan", "isinf", "isfinite", "signbit"])),
            _ => format!(
                "{}({name}, {other})",
                self.dice.pick(&["isless", "isgreaterequal", "islessgreater", "isunordered"])
            ),
        };
        self.braced(&format!("if ({test})"), |this| this.out.probe("double", &name));
        self.braced("else", |this| this.out.probe("double", &name));
    }
}

//! The configuration file as it is written.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;

pub type Name = Spanned<String>;
/// Which argument of a function, from 1.
pub type Position = Spanned<usize>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct File {
    pub entry: Option<Name>,
    pub entry_priority: Option<i32>,
    pub scheduler: Option<Name>,
    pub precision: Option<Name>,
    pub models: Vec<String>,
    pub start: Option<Name>,
    pub never_runs: Vec<Name>,
    pub call_backs: Vec<Name>,
    pub rules: BTreeMap<Name, bool>,
    pub threads: BTreeMap<Name, Thread>,
    pub interrupts: BTreeMap<Name, Interrupt>,
    pub locks: Vec<Lock>,
    pub masks: Vec<Mask>,
    pub inputs: BTreeMap<Name, Bounds>,
    pub registers: BTreeMap<Name, Register>,
    pub functions: BTreeMap<Name, Function>,
    pub function_precision: BTreeMap<Name, Name>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table, such as { priority = 1 }")]
pub struct Thread {
    pub priority: Option<i32>,
    pub start: Option<Name>,
    pub multiple: bool,
    pub repeats: bool,
    pub fifo: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table, such as { priority = 1 }")]
pub struct Interrupt {
    pub priority: i32,
    pub start: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table under [[locks]]")]
pub struct Lock {
    pub take: Option<Name>,
    pub r#try: Option<Name>,
    pub give: Name,
    pub argument: Option<Position>,
    pub success: Option<i64>,
    #[serde(default)]
    pub recursive: bool,
    pub inheritance: Option<bool>,
    pub ceiling: Option<i32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table under [[masks]]")]
pub struct Mask {
    pub disable: Name,
    pub enable: Name,
    #[serde(default)]
    pub nests: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a table, such as { returns = [0, 9] }")]
pub struct Function {
    pub returns: Option<Bounds>,
    pub never_returns: bool,
    pub blocks: Option<bool>,
    pub reads: Vec<Buffer>,
    pub writes: Vec<Buffer>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table, such as { argument = 1, bytes = 4 }")]
pub struct Buffer {
    pub argument: Position,
    pub bytes: Option<u32>,
    pub size_argument: Option<Position>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a table, such as { reads-back = true }")]
pub struct Register {
    pub bytes: Option<u8>,
    pub reads_back: bool,
    pub reset: Option<u32>,
    /// The numbers of the bits that let each handler run.
    pub enables: BTreeMap<Name, Vec<u8>>,
}

/// `[low, high]`, both included.
#[derive(Clone, Copy)]
pub struct Bounds(pub crate::ir::Bounds);

impl<'de> Deserialize<'de> for Bounds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(BoundsVisitor)
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "a bound must be a number")]
enum Bound {
    Signed(i64),
    Unsigned(u64),
    Float(f64),
}

impl Bound {
    fn exact(self) -> Option<i128> {
        match self {
            Self::Signed(number) => Some(number.into()),
            Self::Unsigned(number) => Some(number.into()),
            Self::Float(_) => None,
        }
    }

    fn float(self) -> f64 {
        match self {
            Self::Signed(number) => number as f64,
            Self::Unsigned(number) => number as f64,
            Self::Float(number) => number,
        }
    }
}

struct BoundsVisitor;

impl<'de> Visitor<'de> for BoundsVisitor {
    type Value = Bounds;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a range, such as [0, 4095]")
    }

    fn visit_map<A: MapAccess<'de>>(self, _: A) -> Result<Bounds, A::Error> {
        Err(de::Error::custom("this needs a range; put a name with a dot in quotes, as in \"sensor.level\" = [0, 9]"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Bounds, A::Error> {
        let mut next = || items.next_element::<Bound>();
        let (Some(low), Some(high), None) = (next()?, next()?, next()?) else {
            return Err(de::Error::custom("a range has two bounds, as in [0, 4095]"));
        };
        let (integers, floats) = (low.exact().zip(high.exact()), (low.float(), high.float()));
        let is_ordered = floats.0 <= floats.1 && integers.is_none_or(|(low, high)| low <= high);
        if !is_ordered || !floats.0.is_finite() || !floats.1.is_finite() {
            return Err(de::Error::custom("a range has finite bounds, the lower one first"));
        }
        Ok(Bounds(crate::ir::Bounds { integers, floats }))
    }
}

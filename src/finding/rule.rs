//! The rules, each with its id and its text.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    IntegerOverflow,
    DivisionByZero,
    InvalidShift,
    InvalidFloat,
    InvalidConversion,
    OutOfBounds,
    NullDereference,
    DanglingPointer,
    MisalignedAccess,
    InvalidPointer,
    InvalidCall,
    InvalidFree,
    UninitializedRead,
    Assertion,
    Unreachable,
    DataRace,
}

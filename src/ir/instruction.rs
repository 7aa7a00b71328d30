//! Instructions and terminators. Vector operations are already split into their lanes.

use super::{BlockId, ConstantId, Loc, SiteId, Type, ValueId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(ValueId),
    Constant(ConstantId),
}

#[derive(Debug)]
pub struct Instruction {
    pub result: Option<ValueId>,
    pub op: Op,
    pub loc: Loc,
}

#[derive(Debug)]
pub enum Op {
    /// Division and shifts check their own operands.
    Binary {
        op: BinaryOp,
        left: Operand,
        right: Operand,
        mode: BinaryMode,
    },
    /// Whether `Add`, `Sub` or `Mul` overflows, as an `i1`. Never an error.
    Overflows {
        op: BinaryOp,
        signed: bool,
        left: Operand,
        right: Operand,
    },
    Bits {
        op: BitOp,
        operand: Operand,
    },
    FloatBinary {
        op: FloatOp,
        left: Operand,
        right: Operand,
    },
    FloatNegate(Operand),
    /// A floating-point intrinsic, by the name of its `double` function in `math.h`.
    Math {
        name: &'static str,
        arguments: Vec<Operand>,
    },
    /// Of integers or pointers.
    Compare {
        predicate: Predicate,
        left: Operand,
        right: Operand,
    },
    FloatCompare {
        holds_if: FloatRelations,
        left: Operand,
        right: Operand,
    },
    /// To the result's type. A conversion from a float checks its own operand.
    Cast {
        op: CastOp,
        operand: Operand,
    },
    Select {
        condition: Operand,
        if_true: Operand,
        if_false: Operand,
    },
    /// The operand, or any value where it is indeterminate.
    Freeze(Operand),
    /// Any initialized value. It is computed from these operands, which are used.
    Any(Vec<Operand>),
    /// The part of a `Type::Bytes` value that has the result's type.
    Extract {
        aggregate: Operand,
        offset: u64,
    },
    Insert {
        aggregate: Operand,
        offset: u64,
        value: Operand,
    },
    /// `base + offset + Σ index × scale`, each index signed. With `in_bounds` it must stay in its object.
    Address {
        base: Operand,
        offset: i64,
        indices: Vec<(Operand, i64)>,
        in_bounds: bool,
        step: Selection,
    },
    /// The bytes from the pointer to the end of its object, or else `unknown`, as the compiler chooses.
    ObjectSize {
        pointer: Operand,
        unknown: Operand,
    },
    /// `count` is unsigned, and `None` for a fixed size.
    Alloca {
        site: SiteId,
        count: Option<Operand>,
    },
    /// The operand is the result of an `Alloca`.
    LifetimeStart(Operand),
    LifetimeEnd(Operand),
    /// Ends the variable-length allocas of these sites.
    ReleaseStack(Vec<SiteId>),
    Load {
        address: Operand,
        access: Access,
    },
    Store {
        address: Operand,
        value: Operand,
        access: Access,
    },
    /// An atomic read-modify-write, which yields the old value.
    Update {
        op: UpdateOp,
        address: Operand,
        value: Operand,
        access: Access,
    },
    /// Yields `Type::Bytes`: the old value, and right after it the `i1` that tells success.
    CompareExchange {
        address: Operand,
        expected: Operand,
        replacement: Operand,
        weak: bool,
        acquires_on_failure: bool,
        access: Access,
    },
    Copy {
        to: Operand,
        from: Operand,
        bytes: Operand,
        volatile: bool,
        /// What `to` and `from` need.
        alignments: [u32; 2],
        from_flash: bool,
        overlap: Overlap,
    },
    Fill {
        to: Operand,
        byte: Operand,
        bytes: Operand,
        volatile: bool,
        alignment: u32,
    },
    VaStart(Operand),
    Check(Check),
    /// Drops the executions in which the `i1` is false.
    Assume(Operand),
    /// Yields any value, and may write what its pointer operands reach.
    Assembly {
        operands: Vec<Operand>,
        outputs: Vec<(Operand, u64)>,
        clobbers_memory: bool,
    },
    /// Reaching it makes the run incomplete. Yields any value.
    Unsupported(String),
}

/// What an address means for the array member that its pointer must stay in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    Plain,
    /// It selects a member of a structure. A size is 0 where there is no such array.
    Member {
        record_bytes: u32,
        /// Of the array that the structure starts with.
        first_array_bytes: u32,
        /// Of the member, which then bounds the result.
        array_bytes: u32,
    },
    /// If it steps back out of its member, it is meant for the structure around that.
    ToContainer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SignedDiv,
    UnsignedDiv,
    SignedRem,
    UnsignedRem,
    Shl,
    LogicalShr,
    ArithmeticShr,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryMode {
    Wrapping,
    /// Signed C arithmetic (`Add`, `Sub`, `Mul`, `Shl`): an overflow is an error.
    Signed,
    /// A step in reading or writing a bit-field: indeterminate bits pass through without being used.
    BitField,
    /// The `Sub` of two pointers, which must point into one object.
    PointerDifference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOp {
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    SwapBytes,
    Reverse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
}

/// `a > b` is written `b < a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    Equal,
    NotEqual,
    SignedLess,
    SignedLessOrEqual,
    UnsignedLess,
    UnsignedLessOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatRelations {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    pub unordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CastOp {
    /// Truncates or zero-extends; also between integers and pointers.
    Resize,
    SignExtend,
    FloatResize,
    FloatToInt {
        signed: bool,
    },
    IntToFloat {
        signed: bool,
    },
    /// The same bytes as another type.
    Reinterpret,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub alignment: u64,
    pub volatile: bool,
    pub atomic: Option<Ordering>,
    /// It reads AVR's program memory.
    pub in_flash: bool,
}

impl Access {
    pub const PLAIN: Self = Self { alignment: 1, volatile: false, atomic: None, in_flash: false };
    pub const VOLATILE: Self = Self { volatile: true, ..Self::PLAIN };
    pub const FLASH: Self = Self { in_flash: true, ..Self::PLAIN };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ordering {
    Relaxed,
    Acquire,
    Release,
    /// Also sequentially consistent.
    AcquireRelease,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateOp {
    Exchange,
    /// Wraps.
    Binary(BinaryOp),
    /// Stores any value.
    Other,
}

#[derive(Debug)]
pub enum Check {
    /// `0 <= index < length`, or `<= length` where only the address is taken. Both have one width.
    Index {
        index: Operand,
        length: Operand,
        allows_end: bool,
    },
    /// `0 <= count < bits`, on the count before it is truncated.
    ShiftCount {
        count: Operand,
        bits: u32,
    },
    /// The value is used, so it must be initialized.
    Initialized(Operand),
    /// The `i1` is true. For an operation that clang folded away, or a trap of no other form.
    Holds {
        condition: Operand,
        fault: Fault,
    },
    /// The unsigned `Add`, `Sub` or `Mul` does not wrap. Every execution goes on, as after the next.
    DoesNotWrap {
        op: BinaryOp,
        left: Operand,
        right: Operand,
    },
    /// Read as signed, the integer is within the bounds, so that an implicit conversion keeps it.
    Fits {
        operand: Operand,
        bounds: Box<(i128, i128)>,
    },
    /// The loaded integer is one of `first..end`, which may wrap, as a `_Bool` is 0 or 1.
    Represents {
        operand: Operand,
        values: Box<(u128, u128)>,
    },
    /// The pointer leads to this many bytes, which may be 0.
    Points {
        pointer: Operand,
        bytes: Operand,
        may_be_null: bool,
    },
    Aligned {
        pointer: Operand,
        alignment: Operand,
    },
    /// A promise that is not checked, as a clause for the list of assumptions.
    Assumed(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Overflow,
    DivisionByZero,
    Shift,
    Float,
    Conversion,
    Bounds,
    ArrayLength,
    Assertion,
    Unreachable,
    Deadlock,
    LockMisuse,
    Dangling,
    Call,
}

/// How the source and target of a copy may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Allowed,
    /// Only by being the same, as in an assignment.
    Exact,
    Forbidden,
}

#[derive(Debug)]
pub enum Terminator {
    Jump(Edge),
    Branch {
        condition: Operand,
        if_true: Edge,
        if_false: Edge,
    },
    /// Case values are zero-extended.
    Switch {
        value: Operand,
        cases: Vec<(u128, Edge)>,
        default: Edge,
    },
    /// Any of these, as for `asm goto`.
    Choice(Vec<Edge>),
    /// Every call ends its block, because it may return in several states.
    Call(Box<Call>),
    Return(Option<Operand>),
    /// Reaching it is an error.
    Unreachable,
    /// The execution ends with no error: after a call that does not return, or at a trap that is already reported.
    Halt,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub target: BlockId,
    /// One for each parameter of the target.
    pub arguments: Vec<Operand>,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Operand,
    /// The source names the function. A pointer in a promoted variable may have become a constant too.
    pub is_direct: bool,
    pub arguments: Vec<Argument>,
    /// `None` for a `void` call.
    pub result: Option<ValueId>,
    /// It has no parameters and no other predecessor.
    pub next: BlockId,
}

#[derive(Debug)]
pub struct Argument {
    pub value: Operand,
    pub ty: Type,
    /// Passing it is a use (`noundef`), as for a scalar but not for a piece of a structure.
    pub must_be_initialized: bool,
    /// The size and alignment of the object that it points to, where that is passed by value. The callee's body
    /// copies a named parameter itself.
    pub by_value: Option<(u64, u64)>,
}

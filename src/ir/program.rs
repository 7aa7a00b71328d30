//! The whole program: its target, storage and constants.

use cranelift_entity::PrimaryMap;

use super::{
    CType, CTypeId, Call, ConstantId, Contract, Fault, Function, FunctionId, Handler, Hardware, InputRange, Loc,
    Precision, Processor, Roots, SiteId, SourceMap,
};

#[derive(Debug)]
pub struct Program {
    pub target: Target,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub sites: PrimaryMap<SiteId, Site>,
    /// Each distinct constant once.
    pub constants: PrimaryMap<ConstantId, Constant>,
    pub c_types: PrimaryMap<CTypeId, CType>,
    pub sources: SourceMap,
    /// Always has a body.
    pub entry: FunctionId,
    /// The processor's model says when each may run.
    pub handlers: Vec<Handler>,
    pub hardware: Hardware,
    pub roots: Roots,
    /// In the order in which they run.
    pub constructors: Vec<FunctionId>,
    pub destructors: Vec<FunctionId>,
    /// The models' `startup` blocks, which run before the constructors.
    pub startup: Vec<Contract>,
    /// A model says that it runs on one processor, under strict priorities.
    pub has_priorities: bool,
    /// Their `thread_end` blocks, which run when a thread ends but the program does not.
    pub thread_end: Vec<Contract>,
    /// A model says that an access that always fails does not end the execution, unless its pointer is null.
    pub survives_bad_accesses: bool,
    /// Checks that this IR cannot show, each a clause for the list of assumptions.
    pub hidden_checks: Vec<String>,
    /// Signed overflows, invalid shifts and divisions by zero that clang folded away in initializers.
    pub initializer_overflows: Vec<(Loc, Fault)>,
    pub inputs: Vec<InputRange>,
    /// The functions whose own loops, paths and calling contexts have a level apart from the run's. Each has a body and
    /// comes once, in the order of the ids.
    pub function_precision: Vec<(FunctionId, Precision)>,
}

impl Program {
    /// `None` for a call through a pointer.
    pub fn callee_of(&self, call: &Call) -> Option<FunctionId> {
        self.function_at(call.callee)
    }
}

#[derive(Clone, Debug)]
pub struct Target {
    pub big_endian: bool,
    pub is_linux: bool,
    /// `None` under an operating system, and for a processor that has no model.
    pub processor: Option<Processor>,
    pub pointer_bytes: u32,
    pub int_bytes: u32,
    pub long_bytes: u32,
    pub long_double_bytes: u32,
    pub wchar_bytes: u32,
    /// What `malloc` aligns to.
    pub heap_alignment: u64,
    /// `None` where the layout is not known: `va_start` is then unsupported.
    pub va_list: Option<VaList>,
}

impl Target {
    /// What `sizeof` gives, padding included. 0 for `void`.
    pub fn size_of(&self, ty: Type) -> u64 {
        match ty {
            Type::Void => 0,
            Type::Int(bits) => bits.div_ceil(8).into(),
            Type::Float(FloatType::Half | FloatType::BFloat) => 2,
            Type::Float(FloatType::Single) => 4,
            Type::Float(FloatType::Double) => 8,
            Type::Float(FloatType::X87) if self.pointer_bytes == 4 => 12,
            Type::Float(FloatType::X87 | FloatType::Quad | FloatType::DoubleDouble) => 16,
            Type::Pointer => self.pointer_bytes.into(),
            Type::Bytes(bytes) => bytes,
        }
    }
}

/// A `va_list` that has used up its registers, so that `va_arg` takes every argument from one area.
#[derive(Clone, Debug)]
pub struct VaList {
    pub bytes: u64,
    /// Where the pointer to the area lies.
    pub area_offset: u64,
    /// The `(offset, bytes, value)` of each counter. All other bytes are zero.
    pub counters: Vec<(u64, u32, u64)>,
    /// An argument takes a multiple of this many bytes in the area.
    pub slot_bytes: u64,
    /// An argument is aligned to its own alignment, but to no more than this.
    pub max_alignment: u64,
}

#[derive(Debug)]
pub struct Site {
    /// The C name. Empty for a temporary; a string literal's is its quoted text, shortened.
    pub name: String,
    pub kind: SiteKind,
    /// For an alloca with a count, the size of one element. `None` when it is not known, as for `extern int a[]`.
    pub bytes: Option<u64>,
    pub alignment: u64,
    pub c_type: Option<CTypeId>,
    /// Its address is used other than to load from, store to, or call it directly.
    pub address_taken: bool,
}

/// The name of the opaque site for what inline assembly reaches through the stack pointer or an unknown register.
pub const OUTSIDE_MEMORY: &str = "memory outside the program's objects";

/// The name of the site that holds a function's variadic arguments.
pub const VARIADIC_AREA: &str = "...";

#[derive(Debug)]
pub enum SiteKind {
    Global(Global),
    Function(FunctionId),
    /// An alloca, the copy of a by-value parameter, or a function's variadic arguments.
    Local {
        /// It is `const`, and is initialized only through its own name.
        constant: bool,
    },
    /// Memory of the C library, such as a `FILE`. Its size and contents are unknown, and accesses to it are trusted.
    Opaque,
}

#[derive(Debug)]
pub struct Global {
    /// `None` when it is only declared.
    pub initializer: Option<ConstantId>,
    pub constant: bool,
    pub thread_local: bool,
    /// It lies in AVR's program memory, which ordinary loads cannot read.
    pub in_flash: bool,
    /// Declared weak and not defined, so its address may be null.
    pub maybe_absent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    /// 1 to 128 bits.
    Int(u32),
    Float(FloatType),
    Pointer,
    /// A structure, array, vector or wider integer of this many bytes, laid out as in memory. An `i1` takes a byte.
    Bytes(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatType {
    Half,
    BFloat,
    Single,
    Double,
    X87,
    Quad,
    DoubleDouble,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// Also a null pointer or a fixed address, with the pointer's width. Zero-extended.
    Int { bits: u32, value: u128 },
    /// The bit pattern.
    Float { ty: FloatType, pattern: u128 },
    /// As a pointer, or as an integer of the same width.
    Address { site: SiteId, offset: i64 },
    /// Indeterminate: `undef`, or a promoted variable before its first store.
    Undefined(Type),
    /// Any initialized value, for an expression that has no better form.
    Any(Type),
    /// Plain data in memory order, such as a string or an array of integers of `element_bytes` each.
    Data { element_bytes: u32, bytes: Vec<u8> },
    /// Members by offset, in order. Bytes that no member covers are zero.
    Aggregate { bytes: u64, members: Vec<(u64, ConstantId)> },
}

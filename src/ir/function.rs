//! Functions and their control-flow graphs.

use cranelift_entity::PrimaryMap;

use super::{BlockId, CTypeId, Contract, Instruction, Loc, Operand, SiteId, Terminator, Type, ValueId};

#[derive(Debug)]
pub struct Function {
    /// The C name.
    pub name: String,
    pub site: SiteId,
    pub loc: Loc,
    pub signature: Signature,
    pub definition: Definition,
    /// Declared weak and not defined, so its address may be null.
    pub maybe_absent: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub variadic: bool,
}

#[derive(Debug)]
pub enum Definition {
    Body(Box<Body>),
    Model(Contract),
    Unknown,
}

#[derive(Debug, Default)]
pub struct Body {
    /// Block 0 is the entry: nothing jumps to it, and its parameters are the function's. Every block is reachable.
    pub blocks: PrimaryMap<BlockId, Block>,
    pub values: PrimaryMap<ValueId, ValueInfo>,
    /// The C variables that have become values, and where the source reads or assigns them.
    pub variables: Vec<Option<Variable>>,
    pub mentions: Vec<Mention>,
    /// The area that `va_start` points into, if the function is variadic.
    pub variadic_area: Option<SiteId>,
    /// What a model runs before and after the body.
    pub around: Option<(Contract, Contract)>,
    /// It is a runtime model written in C, so its findings stand at the user's call.
    pub in_model: bool,
    /// Its loads need not have the types that the source gave them.
    pub is_optimized: bool,
    /// A sum of floats may take a product before it is rounded.
    pub may_fuse: bool,
}

#[derive(Debug)]
pub struct Mention {
    pub loc: Loc,
    /// Its index in `variables`.
    pub variable: usize,
    /// `None` for a value that nothing uses.
    pub value: Option<Operand>,
}

#[derive(Clone, Debug)]
pub struct ValueInfo {
    pub ty: Type,
    /// The C variable that was first assigned this value.
    pub variable: Option<Variable>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub c_type: Option<CTypeId>,
}

#[derive(Debug)]
pub struct Block {
    /// What LLVM calls phi nodes.
    pub parameters: Vec<ValueId>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    pub terminator_loc: Loc,
}

//! Reads a template of inline assembly into steps that the IR can express. It never sees LLVM.
//!
//! The reader follows values through registers as terms, so only what leaves the registers becomes a step. The steps
//! cover every execution of the template, as long as each unknown instruction keeps to `Step::Unknown`.

mod arm;
mod avr;
mod constraints;
mod expression;
mod hosts;
mod intrinsics;
mod reader;
mod riscv;
mod syntax;
mod terms;

pub use self::constraints::{Constraint, constraints};
pub use self::intrinsics::spell_intrinsic;
use self::reader::Reader;
use self::syntax::Statement;
pub use self::terms::{Kind, Term, Terms};
use crate::ir::{Access, BinaryOp, Processor};

/// What the reader needs to know of a family of processors.
pub struct InstructionSet {
    /// Each starts a comment that runs to the end of its line.
    comments: &'static [&'static str],
    /// It ends a statement, as the end of a line does.
    separator: &'static str,
    /// The number of a register, by its name in lower case or by a constraint that leaves no choice.
    register: fn(&str) -> Option<u8>,
    /// The register of the first argument and of the result, and how many arguments have one each.
    arguments: Option<(u8, u8)>,
    /// The register that holds 0 between the statements of a C function.
    zero: Option<u8>,
    stack_pointer: Option<u8>,
    /// An instruction that writes it is unknown.
    program_counter: Option<u8>,
    /// `None` for an instruction that the table does not know.
    run: fn(&mut Reader, &Statement) -> Option<()>,
}

impl InstructionSet {
    pub fn of(triple: &str) -> &'static Self {
        let is = |prefixes: &[&str]| prefixes.iter().any(|prefix| triple.starts_with(prefix));
        match () {
            () if is(&["aarch64", "arm64"]) => &hosts::AARCH64,
            () if is(&["arm", "thumb"]) => &arm::ARM,
            () if is(&["avr"]) => &avr::AVR,
            () if is(&["riscv"]) => &riscv::RISC_V,
            () if is(&["x86_64", "i386", "i486", "i586", "i686"]) => &hosts::X86,
            () => &hosts::OTHER,
        }
    }
}

/// One `asm` statement, in LLVM's notation.
pub struct Template<'a> {
    pub text: &'a str,
    pub constraints: &'a [Constraint],
    /// One for each constraint.
    pub operands: &'a [Binding],
    /// Those of a naked function, which its first statement finds in registers.
    pub parameters: &'a [Binding],
    pub set: &'static InstructionSet,
    pub processor: Option<Processor>,
    pub pointer_bits: u32,
    pub is_big_endian: bool,
    /// What the program means by a name.
    pub symbol: &'a dyn Fn(&str) -> Option<Symbol>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    Function,
    Variable,
}

/// The C value of an input or an output. For an operand in memory, it is the address.
#[derive(Clone)]
pub struct Binding {
    /// `None` unless it is a scalar.
    pub bits: Option<u32>,
    pub known: Known,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Known {
    Nothing,
    Number(u128),
    Function,
}

/// A function that the template may call.
#[derive(Clone, PartialEq, Eq)]
pub enum Callee {
    Named(String),
    /// That of an input.
    Input(usize),
    /// Whatever a variable input points to, or code that has no symbol.
    Unknown,
}

pub enum Step {
    /// Its value is `Kind::Result` of its index, as is that of the next.
    Load {
        address: Term,
        bits: u32,
        access: Access,
    },
    /// A call of a function that the processor's model defines.
    Processor {
        name: &'static str,
        argument: Option<Term>,
        result_bits: Option<u32>,
    },
    Store {
        address: Term,
        value: Term,
        access: Access,
    },
    /// An exclusive store, whose value is 0, or else 1 with nothing stored.
    TryStore {
        address: Term,
        value: Term,
        access: Access,
    },
    /// A read-modify-write in one instruction.
    Update {
        op: BinaryOp,
        address: Term,
        value: Term,
        access: Access,
    },
    /// With unknown arguments. Any number of calls, of any of them, unless it is certain.
    Call {
        callees: Vec<Callee>,
        is_certain: bool,
    },
    /// It may write what the inputs and the named variables reach. The other effects that the statement declares are
    /// its too, if it is opaque.
    Unknown {
        is_opaque: bool,
    },
    Label(usize),
    Jump {
        label: usize,
        is_certain: bool,
    },
    /// From the C function.
    Return {
        value: Term,
        is_certain: bool,
    },
}

pub struct Effects {
    pub terms: Terms,
    pub steps: Vec<Step>,
    /// For each operand, the value that it has in the end, if it is an output in registers.
    pub outputs: Vec<Option<Term>>,
    /// The variables that the template names.
    pub variables: Vec<String>,
}

pub fn read(template: &Template) -> Effects {
    reader::read(template, &syntax::statements(template.text, template.set))
}

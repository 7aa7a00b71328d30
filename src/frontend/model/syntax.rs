//! A model table as it is written.

use std::fmt;

/// A line of a table.
#[derive(Clone, Copy, Debug)]
pub struct At<'a> {
    pub table: &'a str,
    pub line: u32,
    pub is_from_user: bool,
}

impl At<'_> {
    pub fn error(self, message: impl fmt::Display) -> anyhow::Error {
        anyhow::anyhow!("{self}: {message}")
    }
}

impl fmt::Display for At<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.table, self.line)
    }
}

pub struct Declaration<'a> {
    pub at: At<'a>,
    pub overrides: bool,
    pub kind: DeclarationKind<'a>,
}

pub enum DeclarationKind<'a> {
    Entry(Entry<'a>),
    Around {
        pattern: Pattern<'a>,
        before: Block<'a>,
        after: Block<'a>,
    },
    Startup(Block<'a>),
    ThreadEnd(Block<'a>),
    Hook(Hook<'a>, Entry<'a>),
    Named(&'a str, Item<'a>),
    /// The C structure that has all these members.
    Struct(&'a str, Vec<&'a str>),
}

/// An event of the hardware that runs an entry with no name.
pub enum Hook<'a> {
    /// An access to so many bytes from this address.
    Register {
        is_write: bool,
        first: Expression<'a>,
        bytes: Expression<'a>,
    },
    HandlerStart,
    UnknownCall,
}

pub struct Entry<'a> {
    pub patterns: Vec<Pattern<'a>>,
    pub parameters: Vec<Parameter<'a>>,
    pub takes_more: bool,
    pub body: Block<'a>,
}

/// A function's name, or the start of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pattern<'a> {
    pub text: &'a str,
    pub is_prefix: bool,
}

impl Pattern<'_> {
    pub fn matches(self, name: &str) -> bool {
        if self.is_prefix { name.starts_with(self.text) } else { name == self.text }
    }
}

pub struct Parameter<'a> {
    pub name: &'a str,
    pub unsigned: bool,
}

pub enum Item<'a> {
    Const(Expression<'a>),
    Helper { parameters: Vec<&'a str>, body: Block<'a>, value: Option<Expression<'a>> },
    Storage(Storage<'a>),
    Opaque,
}

pub struct Storage<'a> {
    /// The program may declare it too.
    pub external: bool,
    pub thread_local: bool,
    pub shape: Shape<'a>,
    pub initializer: Option<Expression<'a>>,
}

pub enum Shape<'a> {
    Bytes(Expression<'a>),
    Struct(&'a str),
}

pub type Block<'a> = Vec<Statement<'a>>;

pub enum Statement<'a> {
    Do(Expression<'a>),
    Let(&'a str, Expression<'a>),
    Assign(At<'a>, &'a str, Expression<'a>),
    Return(Option<Expression<'a>>),
    If(Expression<'a>, Block<'a>, Block<'a>),
    Repeat(Block<'a>),
    Assumption(&'a str),
    Fail(crate::ir::Fault, &'a str),
    Unsupported(&'a str),
}

pub struct Expression<'a> {
    pub at: At<'a>,
    pub kind: ExpressionKind<'a>,
}

pub enum ExpressionKind<'a> {
    Number(i128),
    Name(&'a str),
    /// `tm.tm_sec`: a member of a C structure.
    Member(&'a str, &'a str),
    Call(&'a str, Vec<Expression<'a>>),
    Binary(Operator, Box<[Expression<'a>; 2]>),
    Conditional(Box<[Expression<'a>; 3]>),
}

#[derive(Clone, Copy)]
pub enum Operator {
    Arithmetic(crate::ir::BinaryOp),
    Compare(crate::ir::Predicate),
    /// `>` and `>=`, as `<` and `<=` of the operands in reverse.
    CompareReversed(crate::ir::Predicate),
    And,
    Or,
}

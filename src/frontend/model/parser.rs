//! Reads the tokens of a model table into declarations.

use anyhow::Result;

use super::lexer::{Token, tokens};
use super::syntax::{
    At, Block, Declaration, DeclarationKind, Entry, Expression, ExpressionKind, Hook, Item, Operator, Parameter,
    Pattern, Shape, Statement, Storage,
};
use crate::ir::{BinaryOp, Fault, Predicate};

/// Keeps the recursion of the parser, and of all that walks its result, within the stack.
const DEEPEST_NESTING: u32 = 100;

pub const FAULTS: [(&str, Fault); 12] = [
    ("assertion", Fault::Assertion),
    ("dangling-pointer", Fault::Dangling),
    ("deadlock", Fault::Deadlock),
    ("division-by-zero", Fault::DivisionByZero),
    ("integer-overflow", Fault::Overflow),
    ("invalid-call", Fault::Call),
    ("invalid-conversion", Fault::Conversion),
    ("invalid-float", Fault::Float),
    ("invalid-shift", Fault::Shift),
    ("lock-misuse", Fault::LockMisuse),
    ("out-of-bounds", Fault::Bounds),
    ("unreachable", Fault::Unreachable),
];

pub fn parse<'a>(table: At<'a>, source: &'a str) -> Result<Vec<Declaration<'a>>> {
    let mut parser = Parser { table, tokens: tokens(table, source)?, position: 0, nesting: 0 };
    let mut declarations = Vec::new();
    while parser.peek(0) != Token::End {
        declarations.push(parser.declaration()?);
    }
    Ok(declarations)
}

struct Parser<'a> {
    table: At<'a>,
    tokens: Vec<(Token<'a>, u32)>,
    position: usize,
    nesting: u32,
}

impl<'a> Parser<'a> {
    fn declaration(&mut self) -> Result<Declaration<'a>> {
        let at = self.at();
        let overrides = self.eat("override");
        // A function may have the name of a keyword.
        let kind = if matches!(self.peek(1), Token::Symbol("(" | "," | "*")) {
            DeclarationKind::Entry(self.entry()?)
        } else if self.eat("const") {
            let name = self.word("the constant's name")?;
            self.expect("=")?;
            DeclarationKind::Named(name, Item::Const(self.terminated(Self::expression)?))
        } else if self.eat("helper") {
            let name = self.word("the helper's name")?;
            self.expect("(")?;
            let parameters = self.list(")", |parser| parser.word("a parameter's name"))?;
            let (body, value) = self.block_with_value(true)?;
            DeclarationKind::Named(name, Item::Helper { parameters, body, value })
        } else if self.eat("opaque") {
            DeclarationKind::Named(self.terminated(|parser| parser.word("the memory's name"))?, Item::Opaque)
        } else if matches!(self.peek(0), Token::Word("static" | "extern" | "thread_local")) {
            self.terminated(Self::storage)?
        } else if self.eat("struct") {
            let name = self.word("the structure's name")?;
            self.expect("{")?;
            DeclarationKind::Struct(name, self.list("}", |parser| parser.word("a member's name"))?)
        } else if self.eat("startup") {
            DeclarationKind::Startup(self.block()?)
        } else if self.eat("thread_end") {
            DeclarationKind::ThreadEnd(self.block()?)
        } else if self.eat("on") {
            DeclarationKind::Hook(self.hook()?, self.entry_for(Vec::new())?)
        } else if self.eat("around") {
            let (pattern, before) = (self.pattern()?, self.block()?);
            self.expect("then")?;
            DeclarationKind::Around { pattern, before, after: self.block()? }
        } else {
            DeclarationKind::Entry(self.entry()?)
        };
        Ok(Declaration { at, overrides, kind })
    }

    fn hook(&mut self) -> Result<Hook<'a>> {
        if self.eat("handler_start") {
            return Ok(Hook::HandlerStart);
        }
        if self.eat("unknown_call") {
            return Ok(Hook::UnknownCall);
        }
        let is_write = self.eat("write");
        if !is_write && !self.eat("read") {
            return Err(self.expected("`read`, `write`, `handler_start` or `unknown_call`"));
        }
        self.expect("[")?;
        let first = self.expression()?;
        self.expect(",")?;
        let bytes = self.expression()?;
        self.expect("]")?;
        Ok(Hook::Register { is_write, first, bytes })
    }

    fn storage(&mut self) -> Result<DeclarationKind<'a>> {
        let external = !self.eat("static") && self.eat("extern");
        let thread_local = self.eat("thread_local");
        let structure = self.eat("struct").then(|| self.word("the structure's name")).transpose()?;
        let name = self.word("the variable's name")?;
        let shape = match structure {
            Some(structure) => Shape::Struct(structure),
            None if self.eat("[") => {
                let bytes = self.expression()?;
                self.expect("]")?;
                Shape::Bytes(bytes)
            }
            None => return Err(self.expected("the variable's size in bytes, as in `static count[INT];`")),
        };
        let initializer = self.eat("=").then(|| self.expression()).transpose()?;
        Ok(DeclarationKind::Named(name, Item::Storage(Storage { external, thread_local, shape, initializer })))
    }

    fn entry(&mut self) -> Result<Entry<'a>> {
        let mut patterns = vec![self.pattern()?];
        while self.eat(",") {
            patterns.push(self.pattern()?);
        }
        self.entry_for(patterns)
    }

    fn entry_for(&mut self, patterns: Vec<Pattern<'a>>) -> Result<Entry<'a>> {
        if !self.eat("(") {
            return Err(self.expected("`(`; an entry has no C types, as in `send(buffer, unsigned size) { ... }`"));
        }
        let mut takes_more = false;
        let parameters = self.list(")", |parser| {
            if takes_more {
                return Err(parser.expected("`)` after `...`"));
            }
            takes_more = parser.eat("...");
            let unsigned = !takes_more && parser.eat("unsigned");
            (!takes_more).then(|| Ok(Parameter { name: parser.word("a parameter's name")?, unsigned })).transpose()
        })?;
        Ok(Entry { patterns, parameters: parameters.into_iter().flatten().collect(), takes_more, body: self.block()? })
    }

    fn pattern(&mut self) -> Result<Pattern<'a>> {
        Ok(Pattern { text: self.word("a function's name")?, is_prefix: self.eat("*") })
    }

    fn block(&mut self) -> Result<Block<'a>> {
        Ok(self.block_with_value(false)?.0)
    }

    /// The value is a last expression with no `;`.
    fn block_with_value(&mut self, allows_value: bool) -> Result<(Block<'a>, Option<Expression<'a>>)> {
        self.expect("{")?;
        let mut block = Vec::new();
        while !self.eat("}") {
            match self.unterminated_statement()? {
                Statement::Do(value) if allows_value && self.eat("}") => return Ok((block, Some(value))),
                statement => block.push(self.end_statement(statement)?),
            }
        }
        Ok((block, None))
    }

    fn branch(&mut self) -> Result<Block<'a>> {
        self.nested(|parser| {
            if parser.peek(0) == Token::Symbol("{") {
                return parser.block();
            }
            let statement = parser.unterminated_statement()?;
            Ok(vec![parser.end_statement(statement)?])
        })
    }

    fn end_statement(&mut self, statement: Statement<'a>) -> Result<Statement<'a>> {
        if !matches!(statement, Statement::If(..) | Statement::Repeat(_)) {
            self.expect(";")?;
        }
        Ok(statement)
    }

    fn unterminated_statement(&mut self) -> Result<Statement<'a>> {
        Ok(if self.eat("let") {
            let name = self.word("the variable's name")?;
            self.expect("=")?;
            Statement::Let(name, self.expression()?)
        } else if self.eat("return") {
            Statement::Return((self.peek(0) != Token::Symbol(";")).then(|| self.expression()).transpose()?)
        } else if self.eat("if") {
            self.expect("(")?;
            let condition = self.expression()?;
            self.expect(")")?;
            Statement::If(condition, self.branch()?, if self.eat("else") { self.branch()? } else { Vec::new() })
        } else if self.eat("repeat") {
            Statement::Repeat(self.branch()?)
        } else if self.eat("assumption") {
            Statement::Assumption(self.text()?)
        } else if self.eat("unsupported") {
            Statement::Unsupported(self.text()?)
        } else if self.eat("fail") {
            Statement::Fail(self.fault()?, self.text()?)
        } else if let (Token::Word(name), Token::Symbol("=")) = (self.peek(0), self.peek(1)) {
            let at = self.at();
            self.position += 2;
            Statement::Assign(at, name, self.expression()?)
        } else {
            Statement::Do(self.expression()?)
        })
    }

    fn fault(&mut self) -> Result<Fault> {
        let at = self.at();
        let mut rule = self.word("a rule's id")?.to_string();
        while self.eat("-") {
            rule = format!("{rule}-{}", self.word("a rule's id")?);
        }
        FAULTS.iter().find(|(id, _)| *id == rule).map(|&(_, fault)| fault).ok_or_else(|| {
            at.error(format!("a model cannot report `{rule}`; use one of {}", FAULTS.map(|(id, _)| id).join(", ")))
        })
    }

    fn expression(&mut self) -> Result<Expression<'a>> {
        self.nested(|parser| {
            let condition = parser.binary(0)?;
            if !parser.eat("?") {
                return Ok(condition);
            }
            let if_true = parser.expression()?;
            parser.expect(":")?;
            let (at, if_false) = (condition.at, parser.expression()?);
            Ok(Expression { at, kind: ExpressionKind::Conditional(Box::new([condition, if_true, if_false])) })
        })
    }

    fn binary(&mut self, loosest: u8) -> Result<Expression<'a>> {
        let left = self.unary()?;
        self.continue_binary(left, loosest)
    }

    fn continue_binary(&mut self, left: Expression<'a>, loosest: u8) -> Result<Expression<'a>> {
        let Some((operator, precedence)) = operator(self.peek(0)).filter(|&(_, precedence)| precedence >= loosest)
        else {
            return Ok(left);
        };
        self.position += 1;
        self.nested(|parser| {
            let (at, right) = (left.at, parser.binary(precedence + 1)?);
            let kind = ExpressionKind::Binary(operator, Box::new([left, right]));
            parser.continue_binary(Expression { at, kind }, loosest)
        })
    }

    fn unary(&mut self) -> Result<Expression<'a>> {
        let at = self.at();
        let (operator, left) = match self.peek(0) {
            Token::Symbol("-") => (Operator::Arithmetic(BinaryOp::Sub), 0),
            Token::Symbol("~") => (Operator::Arithmetic(BinaryOp::Xor), -1),
            Token::Symbol("!") => (Operator::Compare(Predicate::Equal), 0),
            _ => return self.primary(),
        };
        self.position += 1;
        let operands = [Expression { at, kind: ExpressionKind::Number(left) }, self.nested(Self::unary)?];
        Ok(Expression { at, kind: ExpressionKind::Binary(operator, Box::new(operands)) })
    }

    fn primary(&mut self) -> Result<Expression<'a>> {
        let at = self.at();
        if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(inner);
        }
        if let Token::Number(number) = self.peek(0) {
            self.position += 1;
            return Ok(Expression { at, kind: ExpressionKind::Number(number) });
        }
        let name = self.word("an expression")?;
        let kind = if self.eat("(") {
            ExpressionKind::Call(name, self.list(")", Self::expression)?)
        } else if self.eat(".") {
            ExpressionKind::Member(name, self.word("a member's name")?)
        } else {
            ExpressionKind::Name(name)
        };
        Ok(Expression { at, kind })
    }

    fn list<T>(&mut self, close: &str, mut element: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut elements = Vec::new();
        while !self.eat(close) {
            if !elements.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    fn terminated<T>(&mut self, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = part(self)?;
        self.expect(";")?;
        Ok(parsed)
    }

    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == DEEPEST_NESTING {
            return Err(self.at().error(format!("this nests over {DEEPEST_NESTING} levels; split it with `let`")));
        }
        self.nesting += 1;
        let parsed = part(self);
        self.nesting -= 1;
        parsed
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        let Token::Word(word) = self.peek(0) else { return Err(self.expected(what)) };
        self.position += 1;
        Ok(word)
    }

    fn text(&mut self) -> Result<&'a str> {
        let Token::Text(text) = self.peek(0) else { return Err(self.expected("a message in double quotes")) };
        self.position += 1;
        Ok(text)
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let found = matches!(self.peek(0), Token::Word(text) | Token::Symbol(text) if text == spelling);
        self.position += usize::from(found);
        found
    }

    /// What is missing belongs after the token before, which may be on an earlier line.
    fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.eat(spelling) {
            return Ok(());
        }
        let at = At { line: self.tokens[self.position.saturating_sub(1)].1, ..self.table };
        Err(at.error(format!("found {}, but expected `{spelling}`", self.peek(0))))
    }

    fn expected(&self, what: &str) -> anyhow::Error {
        self.at().error(format!("found {}, but expected {what}", self.peek(0)))
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens.get(self.position + ahead).map_or(Token::End, |&(token, _)| token)
    }

    fn at(&self) -> At<'a> {
        At { line: self.tokens[self.position].1, ..self.table }
    }
}

/// With its precedence, which is C's.
fn operator(token: Token) -> Option<(Operator, u8)> {
    use Operator::{Arithmetic, Compare, CompareReversed};
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "||" => (Operator::Or, 0),
        "&&" => (Operator::And, 1),
        "|" => (Arithmetic(BinaryOp::Or), 2),
        "^" => (Arithmetic(BinaryOp::Xor), 3),
        "&" => (Arithmetic(BinaryOp::And), 4),
        "==" => (Compare(Predicate::Equal), 5),
        "!=" => (Compare(Predicate::NotEqual), 5),
        "<" => (Compare(Predicate::SignedLess), 6),
        "<=" => (Compare(Predicate::SignedLessOrEqual), 6),
        ">" => (CompareReversed(Predicate::SignedLess), 6),
        ">=" => (CompareReversed(Predicate::SignedLessOrEqual), 6),
        "<<" => (Arithmetic(BinaryOp::Shl), 7),
        ">>" => (Arithmetic(BinaryOp::ArithmeticShr), 7),
        "+" => (Arithmetic(BinaryOp::Add), 8),
        "-" => (Arithmetic(BinaryOp::Sub), 8),
        "*" => (Arithmetic(BinaryOp::Mul), 9),
        "/" => (Arithmetic(BinaryOp::SignedDiv), 9),
        "%" => (Arithmetic(BinaryOp::SignedRem), 9),
        _ => return None,
    })
}

//! Turns the IR back into C, for messages.

mod path;
mod place;
#[cfg(test)]
mod tests;
mod text;

use cranelift_entity::SecondaryMap;

use self::text::Text;
use super::{
    BinaryMode, BinaryOp, Body, CType, CTypeId, Call, CastOp, Constant, Definition, FloatOp, FloatType, FunctionId, Op,
    Operand, Predicate, Program, Terminator, Type, ValueId, Variable,
};

/// Names the values of one function. Each answer is `None` where there is no short and truthful one.
pub struct Names<'a> {
    program: &'a Program,
    body: &'a Body,
    origins: SecondaryMap<ValueId, Option<Origin<'a>>>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Op(&'a Op),
    Call(&'a Call),
}

/// How the bits of a scalar are to be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Integer { signed: bool },
    Pointer,
    Other,
}

/// How many more levels an expression may nest.
#[derive(Clone, Copy)]
struct Depth(u8);

impl Depth {
    const TOP: Self = Self(10);

    fn deeper(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }
}

impl<'a> Names<'a> {
    /// The function must have a body.
    pub fn new(program: &'a Program, function: FunctionId) -> Self {
        let Definition::Body(body) = &program.functions[function].definition else {
            unreachable!("only a function with a body has values to name")
        };
        let mut names = Self { program, body, origins: SecondaryMap::new() };
        for block in body.blocks.values() {
            for instruction in &block.instructions {
                if let Some(result) = instruction.result {
                    names.origins[result] = Some(Origin::Op(&instruction.op));
                }
            }
            if let Terminator::Call(call) = &block.terminator
                && let Some(result) = call.result
            {
                names.origins[result] = Some(Origin::Call(call));
            }
        }
        names
    }

    /// Such as `gain`, `p->next`, `a + b` or `f(...)`.
    pub fn operand(&self, operand: Operand) -> Option<String> {
        self.text(operand, Depth::TOP)?.short()
    }

    /// The innermost lvalue that holds an access, such as `*p` or `table[i].id`. With `bytes` 0, the outermost one
    /// that starts at the address.
    pub fn pointee(&self, address: Operand, bytes: u64) -> Option<String> {
        let place = self.place(address, (bytes > 0).then_some(bytes), Depth::TOP)?;
        self.lvalue(&place, Depth::TOP)?.short()
    }

    /// Such as `100 / gain` or `(int)x`.
    pub fn operation(&self, op: &Op) -> Option<String> {
        // The operation may be a copy, or have no result.
        let is_result = |origin: &Option<Origin>| matches!(origin, Some(Origin::Op(own)) if std::ptr::eq(*own, op));
        let result = self.origins.iter().find(|(_, origin)| is_result(origin)).map(|(value, _)| value);
        self.op_text(op, result, Depth::TOP)?.short()
    }

    /// Whether C reads what `operand` names as a signed integer.
    pub fn is_signed(&self, operand: Operand) -> Option<bool> {
        self.signedness(operand, Depth::TOP)
    }

    /// `None` unless the access is to all of one scalar.
    pub fn pointee_shape(&self, address: Operand, bytes: u64) -> Option<Shape> {
        let path = self.place(address, Some(bytes), Depth::TOP)?.path;
        self.shape(path.c_type.filter(|_| path.exact)?)
    }

    pub fn shape(&self, c_type: CTypeId) -> Option<Shape> {
        match self.program.c_types[c_type] {
            CType::Integer { signed } => Some(Shape::Integer { signed }),
            CType::Pointer(_) => Some(Shape::Pointer),
            CType::Other => Some(Shape::Other),
            CType::Array { .. } | CType::Record { .. } => None,
        }
    }

    fn text(&self, operand: Operand, depth: Depth) -> Option<Text> {
        let depth = depth.deeper()?;
        let Operand::Value(value) = operand else { return self.constant_text(operand, depth) };
        match (self.variable(operand), self.origins[value]) {
            // `p = &x` does not make every later `&x` a use of `p`.
            (_, Some(Origin::Op(Op::Alloca { .. }))) => self.address(operand, depth),
            (Some(variable), _) => Some(Text::atom(&variable.name)),
            (None, Some(Origin::Op(Op::Address { .. }))) => self.address(operand, depth),
            (None, Some(Origin::Op(op))) => self.op_text(op, Some(value), depth),
            (None, Some(Origin::Call(call))) => {
                Some(self.text(call.callee, depth)?.postfix(if call.arguments.is_empty() { "()" } else { "(...)" }))
            }
            (None, None) => None,
        }
    }

    fn constant_text(&self, operand: Operand, depth: Depth) -> Option<Text> {
        match *self.constant(operand)? {
            Constant::Int { .. } => self.signed_constant(operand).map(Text::atom),
            Constant::Float { ty: FloatType::Single, pattern } => {
                Some(Text::atom(format!("{:?}f", f32::from_bits(pattern as u32))))
            }
            Constant::Float { ty: FloatType::Double, pattern } => {
                Some(Text::atom(format!("{:?}", f64::from_bits(pattern as u64))))
            }
            Constant::Address { .. } => self.address(operand, depth),
            _ => None,
        }
    }

    fn op_text(&self, op: &Op, result: Option<ValueId>, depth: Depth) -> Option<Text> {
        let text = |operand| self.text(operand, depth);
        let result_type = result.map(|result| self.body.values[result].ty);
        match *op {
            Op::Binary { mode: BinaryMode::BitField, .. } => None,
            Op::Binary { op, left, right, .. } => self.binary_text(op, left, right, depth),
            Op::FloatBinary { op, left, right } => {
                let symbol = match op {
                    FloatOp::Add => "+",
                    FloatOp::Sub => "-",
                    FloatOp::Mul => "*",
                    FloatOp::Div => "/",
                };
                Some(text(left)?.infix(symbol, text(right)?))
            }
            Op::FloatNegate(operand) => Some(text(operand)?.prefix("-")),
            Op::Math { name, ref arguments } => {
                let arguments: Option<Vec<_>> = arguments.iter().map(|&argument| text(argument)?.short()).collect();
                Some(Text::atom(format!("{name}({})", arguments?.join(", "))))
            }
            Op::Compare { predicate, left, right } => {
                let symbol = match predicate {
                    Predicate::Equal => "==",
                    Predicate::NotEqual => "!=",
                    Predicate::SignedLess | Predicate::UnsignedLess => "<",
                    Predicate::SignedLessOrEqual | Predicate::UnsignedLessOrEqual => "<=",
                };
                Some(text(left)?.infix(symbol, text(right)?))
            }
            Op::Cast { op, operand } => self.cast_text(op, operand, result_type?, depth),
            Op::Freeze(operand) => text(operand),
            Op::Address { base, offset, ref indices, .. } => match (result, indices.as_slice()) {
                (Some(result), _) if self.body.values[result].variable.is_none() => {
                    self.address(Operand::Value(result), depth)
                }
                (_, &[(index, _)]) if offset == 0 => Some(text(base)?.infix("+", text(index)?)),
                _ => None,
            },
            Op::Load { address, .. } => {
                let place = self.place(address, Some(self.bytes_of(result_type?)?), depth)?;
                place.path.exact.then(|| self.lvalue(&place, depth))?
            }
            _ => None,
        }
    }

    fn binary_text(&self, op: BinaryOp, left: Operand, right: Operand, depth: Depth) -> Option<Text> {
        use BinaryOp::*;
        let is_unsigned = matches!(op, UnsignedDiv | UnsignedRem | LogicalShr | And | Or | Xor);
        let text = |operand| match self.constant(operand) {
            Some(&Constant::Int { value, .. }) if is_unsigned && value > 0xffff => {
                Some(Text::atom(format!("{value:#x}")))
            }
            Some(&Constant::Int { value, .. }) if is_unsigned => Some(Text::atom(value)),
            _ => self.text(operand, depth),
        };
        let symbol = match (op, self.signed_constant(left), self.signed_constant(right)) {
            (Sub, Some(0), _) => return Some(text(right)?.prefix("-")),
            (Add, _, Some(-1)) => return Some(text(left)?.plus(-1)),
            (Xor, _, Some(1)) if self.type_of(left) == Some(Type::Int(1)) => return Some(text(left)?.prefix("!")),
            (Xor, _, Some(-1)) => return Some(text(left)?.prefix("~")),
            (Add, ..) => "+",
            (Sub, ..) => "-",
            (Mul, ..) => "*",
            (SignedDiv | UnsignedDiv, ..) => "/",
            (SignedRem | UnsignedRem, ..) => "%",
            (Shl, ..) => "<<",
            (LogicalShr | ArithmeticShr, ..) => ">>",
            (And, ..) => "&",
            (Or, ..) => "|",
            (Xor, ..) => "^",
        };
        Some(text(left)?.infix(symbol, text(right)?))
    }

    /// A conversion that keeps the value is left out, as it mostly is in the source.
    fn cast_text(&self, op: CastOp, operand: Operand, to: Type, depth: Depth) -> Option<Text> {
        let narrows = self.type_of(operand).and_then(|from| self.bytes_of(from)) > self.bytes_of(to);
        let type_name = match (op, to) {
            (CastOp::Reinterpret, _) => return None,
            (CastOp::FloatToInt { signed }, Type::Int(bits)) => self.integer_name(bits, signed)?,
            (CastOp::Resize, Type::Int(bits)) if narrows => self.integer_name(bits, true)?,
            (CastOp::FloatResize, Type::Float(FloatType::Single)) if narrows => "float".into(),
            (CastOp::FloatResize, Type::Float(FloatType::Double)) if narrows => "double".into(),
            _ => return self.text(operand, depth),
        };
        Some(self.text(operand, depth)?.prefix(&format!("({type_name})")))
    }

    fn integer_name(&self, bits: u32, signed: bool) -> Option<String> {
        let target = &self.program.target;
        let names = [
            (8, "char"),
            (target.int_bytes * 8, "int"),
            (16, "short"),
            (target.long_bytes * 8, "long"),
            (64, "long long"),
            (128, "__int128"),
        ];
        let (_, name) = names.into_iter().find(|&(width, _)| width == bits)?;
        Some(if signed { name.into() } else { format!("unsigned {name}") })
    }

    fn signedness(&self, operand: Operand, depth: Depth) -> Option<bool> {
        use BinaryOp::*;
        let depth = depth.deeper()?;
        if let Some(c_type) = self.c_type(operand, depth) {
            return match self.program.c_types[c_type] {
                CType::Integer { signed } => Some(signed),
                _ => None,
            };
        }
        match *self.op(operand)? {
            Op::Binary { mode: BinaryMode::Signed | BinaryMode::PointerDifference, .. }
            | Op::Binary { op: SignedDiv | SignedRem | ArithmeticShr, .. }
            | Op::Cast { op: CastOp::SignExtend, .. } => Some(true),
            Op::Binary { op: Add | Sub | Mul | UnsignedDiv | UnsignedRem | LogicalShr, .. } | Op::Compare { .. } => {
                Some(false)
            }
            Op::Binary { left, right, .. } => self.signedness(left, depth).or_else(|| self.signedness(right, depth)),
            Op::Cast { op: CastOp::FloatToInt { signed }, .. } => Some(signed),
            Op::Cast { op: CastOp::Resize, operand: source } => {
                let widens = self.bytes_of(self.type_of(source)?) < self.bytes_of(self.type_of(operand)?);
                widens.then_some(false)
            }
            Op::Freeze(source) => self.signedness(source, depth),
            _ => None,
        }
    }

    fn c_type(&self, operand: Operand, depth: Depth) -> Option<CTypeId> {
        if let Some(variable) = self.variable(operand) {
            return variable.c_type;
        }
        let (&Op::Load { address, .. } | &Op::Update { address, .. }) = self.op(operand)? else { return None };
        let place = self.place(address, Some(self.bytes_of(self.type_of(operand)?)?), depth)?;
        place.path.c_type.filter(|_| place.path.exact)
    }

    fn variable(&self, operand: Operand) -> Option<&'a Variable> {
        let Operand::Value(value) = operand else { return None };
        self.body.values[value].variable.as_ref().filter(|variable| !variable.name.is_empty())
    }

    fn op(&self, operand: Operand) -> Option<&'a Op> {
        let Operand::Value(value) = operand else { return None };
        let Origin::Op(op) = self.origins[value]? else { return None };
        Some(op)
    }

    fn constant(&self, operand: Operand) -> Option<&'a Constant> {
        let Operand::Constant(constant) = operand else { return None };
        Some(&self.program.constants[constant])
    }

    fn signed_constant(&self, operand: Operand) -> Option<i128> {
        match *self.constant(operand)? {
            Constant::Int { bits: 1, value } => Some(value as i128),
            Constant::Int { bits, value } => Some((value << (128 - bits)) as i128 >> (128 - bits)),
            _ => None,
        }
    }

    fn type_of(&self, operand: Operand) -> Option<Type> {
        match operand {
            Operand::Value(value) => Some(self.body.values[value].ty),
            Operand::Constant(constant) => match self.program.constants[constant] {
                Constant::Int { bits, .. } => Some(Type::Int(bits)),
                Constant::Float { ty, .. } => Some(Type::Float(ty)),
                _ => None,
            },
        }
    }

    fn bytes_of(&self, ty: Type) -> Option<u64> {
        Some(self.program.target.size_of(ty)).filter(|&bytes| bytes > 0)
    }
}

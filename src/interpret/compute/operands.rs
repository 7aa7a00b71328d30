//! Reading operands, and fitting values to types.

use crate::domain::{Int, Number, Value};
use crate::finding::Rule;
use crate::interpret::checks::IS;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, State};
use crate::interpret::statics::{format_of, scalar_bits, stored_bytes};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Constant, Operand, Type};
use crate::memory::{Contents, LARGEST_CELL};

impl Interpreter<'_> {
    /// `None` if the value is dead here.
    pub(in crate::interpret) fn peek(&self, operand: Operand) -> Option<Datum> {
        match operand {
            Operand::Value(value) => self.registers.get(value).cloned(),
            Operand::Constant(constant) => self.prepared.statics.constants[constant].clone().or_else(|| {
                let Constant::Address { site, offset } = self.program.constants[constant] else { return None };
                Some(self.address_of(site).moved(&self.offset(offset)).into())
            }),
        }
    }

    pub(in crate::interpret) fn datum(&self, operand: Operand) -> Datum {
        self.peek(operand).expect("an operand is live where it is used")
    }

    pub(in crate::interpret) fn scalar(&self, operand: Operand) -> Value {
        match self.datum(operand) {
            Datum::Scalar(value) => value,
            bytes => bytes.scalar(),
        }
    }

    /// They are one register, or were loaded from one cell that has not changed.
    pub(in crate::interpret) fn are_equal(&self, code: &Code, operands: [Operand; 2]) -> bool {
        let [Operand::Value(left), Operand::Value(right)] = operands else { return operands[0] == operands[1] };
        let cell =
            |value| self.registers.links.iter().find(|link| link.value == value).map(|link| (link.object, link.span));
        left == right
            || cell(left).is_some() && cell(left) == cell(right)
            || code.repeats.of(right).is_some_and(|repeat| repeat.earlier == left)
                && !self.unsteady.contains(&code.function)
    }

    pub(in crate::interpret) fn offset(&self, bytes: i64) -> Int {
        Int::constant(self.pointer_bits, bytes as u128)
    }

    pub(in crate::interpret) fn any(&self, ty: Type) -> Datum {
        self.prepared.statics.any(self.program, ty)
    }

    pub(in crate::interpret) fn type_of(&self, code: &Code, operand: Operand) -> Type {
        let constant = match operand {
            Operand::Value(value) => return code.body.values[value].ty,
            Operand::Constant(constant) => &self.program.constants[constant],
        };
        match constant {
            Constant::Int { bits, .. } => Type::Int(*bits),
            Constant::Float { ty, .. } => Type::Float(*ty),
            Constant::Address { .. } => Type::Pointer,
            Constant::Undefined(ty) | Constant::Any(ty) => *ty,
            Constant::Data { bytes, .. } => Type::Bytes(bytes.len() as u64),
            Constant::Aggregate { bytes, .. } => Type::Bytes(*bytes),
        }
    }

    /// The operand, which must be initialized.
    pub(in crate::interpret) fn used(&mut self, code: &Code, state: &mut State, operand: Operand) -> Value {
        let value = self.scalar(operand);
        if value.unset == 0 && (!self.recording || matches!(operand, Operand::Constant(_))) {
            return value;
        }
        let settled = self.check_initialized(&value, Some(operand), "the value");
        if value.unset != 0 {
            // This use answers for the later ones. Nothing is ruled out, so there are executions left.
            let _ = self.refine(code, state, operand, settled.clone());
        }
        settled
    }

    /// Yields what to go on with: any number, but a pointer only where it was set.
    pub(in crate::interpret) fn check_initialized(
        &mut self,
        value: &Value,
        operand: Option<Operand>,
        fallback: &str,
    ) -> Value {
        self.check(Rule::UninitializedRead, !value.is_never_set(), value.unset != 0, |this| {
            Complaint::new(&this.operand_name(operand, fallback), IS, "uninitialized").blame(value)
        });
        if value.may_be_address() { Value { unset: 0, ..value.clone() } } else { value.frozen() }
    }

    /// Bytes from memory as a value of the type.
    pub(in crate::interpret) fn typed(&self, value: Value, ty: Type) -> Value {
        match (ty, &value.number) {
            (Type::Float(ty), Number::Int(_)) if value.unset == 0 || value.is_never_set() => {
                let float = if value.is_never_set() { return value } else { value.as_float(format_of(ty)) };
                value.derive(float)
            }
            (Type::Int(_) | Type::Pointer, _) => {
                let whole =
                    if let Number::Float(_) = value.number { value.with_int(value.number_bits()) } else { value };
                let bits = scalar_bits(self.program, ty).unwrap_or(whole.bits());
                if bits == whole.bits() { whole } else { whole.piece(0, bits) }
            }
            _ => value,
        }
    }

    /// The contents, from offset 0, as a register of the type.
    pub(in crate::interpret) fn unpack(&self, contents: Contents, ty: Type) -> Datum {
        let bytes = stored_bytes(self.program, ty);
        if matches!(ty, Type::Bytes(_)) || bytes > LARGEST_CELL {
            return contents.into();
        }
        let reading = contents.read(crate::memory::Span::at(0, bytes));
        match reading.value {
            Some(value) if reading.mixed && ty == Type::Int(value.bits()) && value.as_int().count() > 1 => {
                contents.into()
            }
            Some(value) => self.typed(value, ty).into(),
            None => self.any(ty),
        }
    }

    /// A value that was passed or returned as one type, and is received as another.
    pub(in crate::interpret) fn fit(&self, datum: Datum, ty: Type) -> Datum {
        let wanted = scalar_bits(self.program, ty);
        match &datum {
            _ if ty == Type::Void => Datum::nothing(),
            Datum::Scalar(value) if value.is_empty() => self.prepared.statics.indeterminate(self.program, ty),
            Datum::Scalar(value) => match (wanted, matches!(value.number, Number::Float(_)), ty) {
                (Some(bits), true, Type::Float(_)) | (Some(bits), false, Type::Int(_) | Type::Pointer)
                    if bits == value.bits() =>
                {
                    datum
                }
                (Some(bits), false, Type::Float(_)) if bits == value.bits() && value.unset != 0 => datum,
                (Some(bits), false, Type::Int(_) | Type::Pointer) if bits < value.bits() => {
                    value.resized(bits, false, self.pointer_bits).into()
                }
                _ => self.any(ty).map(|any| value.derive(any.clone())),
            },
            Datum::Bytes(contents) if contents.end() == stored_bytes(self.program, ty) => match ty {
                Type::Bytes(_) | Type::Int(_) => datum,
                _ => self.typed(datum.scalar(), ty).into(),
            },
            Datum::Bytes(_) => self.any(ty),
        }
    }
}

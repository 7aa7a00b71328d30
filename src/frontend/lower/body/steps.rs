//! The steps and terms of a template of inline assembly, as instructions.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::frontend::lower::assembly::{Callee, Effects, Kind, Step, Term};
use crate::ir::{
    Access, Argument, BinaryOp, BlockId, Call, CastOp, Constant, Edge, Op, Operand, Predicate, Selection, Signature,
    SiteId, Terminator, Type, UpdateOp,
};

/// The unknown function that stands for code which a template jumps to.
const UNKNOWN_CODE: &str = "code that inline assembly calls";

/// What the call passes for an operand.
pub(super) struct Given {
    pub input: Option<(Operand, Type)>,
    /// The type of an operand in memory.
    pub element: Option<Type>,
    pub is_output: bool,
}

pub(super) struct Emitter<'a, 'l, 'm> {
    pub builder: &'a mut Builder<'l, 'm>,
    pub effects: &'a Effects,
    pub given: &'a [Given],
    pub clobbers_memory: bool,
    /// The terms that have been computed since the last label.
    pub values: FxHashMap<Term, Operand>,
    pub results_of_steps: FxHashMap<usize, Operand>,
    pub labels: FxHashMap<usize, BlockId>,
}

fn edge(target: BlockId) -> Edge {
    Edge { target, arguments: Vec::new() }
}

impl Emitter<'_, '_, '_> {
    pub fn emit_steps(&mut self) {
        for (index, step) in self.effects.steps.iter().enumerate() {
            let result = self.emit_step(step);
            self.results_of_steps.extend(result.map(|result| (index, result)));
        }
    }

    pub fn output(&mut self, index: usize, ty: Type) -> Operand {
        match self.effects.outputs[index] {
            Some(term) => self.value_as(term, ty),
            None => self.unknown(ty),
        }
    }

    fn emit_step(&mut self, step: &Step) -> Option<Operand> {
        match *step {
            Step::Load { address, bits, access } => {
                let address = self.address(address);
                return Some(self.builder.emit(Op::Load { address, access }, Type::Int(bits)));
            }
            Step::Store { address, value, access } => {
                let (address, value) = (self.address(address), self.value(value));
                self.builder.effect(Op::Store { address, value, access });
            }
            Step::TryStore { address, value, access } => {
                let (address, value, succeeds) = (self.address(address), self.value(value), self.coin());
                let ty = Type::Int(self.builder.lowering.pointer_bits());
                return Some(self.builder.choose(succeeds, ty, |builder, succeeds| {
                    succeeds.then(|| builder.effect(Op::Store { address, value, access }));
                    builder.integer(ty, (!succeeds).into())
                }));
            }
            Step::Update { op, address, value, access } => {
                let (ty, address, value) = (self.type_of(value), self.address(address), self.value(value));
                self.builder.emit(Op::Update { op: UpdateOp::Binary(op), address, value, access }, ty);
            }
            Step::Processor { name, argument, result_bits } => {
                let arguments: Vec<_> =
                    argument.map(|term| (self.value(term), self.type_of(term))).into_iter().collect();
                let (parameters, result) =
                    (arguments.iter().map(|(_, ty)| *ty).collect(), result_bits.map_or(Type::Void, Type::Int));
                let (signature, loc) = (Signature { parameters, result, variadic: false }, self.builder.loc);
                let function = self.builder.lowering.implicit_function(name, signature, loc);
                return self.call(function, &arguments, result);
            }
            Step::Call { ref callees, is_certain: true } => callees.iter().for_each(|one| self.call_from_template(one)),
            Step::Call { ref callees, is_certain: false } => self.call_any(callees),
            Step::Unknown { is_opaque } => self.emit_unknown(is_opaque),
            Step::Label(label) => {
                let block = self.block_of(label);
                self.builder.end_block(Terminator::Jump(edge(block)));
                self.builder.current = block;
                self.values.clear();
            }
            Step::Jump { label, is_certain } => {
                let block = self.block_of(label);
                self.branch(block, is_certain);
            }
            Step::Return { value, is_certain } => {
                let ty = self.builder.lowering.program.functions[self.builder.id].signature.result;
                let fits = matches!(ty, Type::Int(_) | Type::Pointer)
                    && self.builder.bits_of(ty) <= self.effects.terms.bits(value);
                let value = (ty != Type::Void).then(|| if fits { self.value_as(value, ty) } else { self.unknown(ty) });
                let block = self.builder.new_block();
                self.builder.draft.body.blocks[block].terminator = Terminator::Return(value);
                self.branch(block, is_certain);
            }
        }
        None
    }

    fn block_of(&mut self, label: usize) -> BlockId {
        *self.labels.entry(label).or_insert_with(|| self.builder.new_block())
    }

    /// A certain jump is a branch too, since the rest of the lowering needs every block to have a way in.
    fn branch(&mut self, target: BlockId, is_certain: bool) {
        let (next, condition) = (self.builder.new_block(), self.builder.integer(Type::Int(1), 1));
        self.builder.end_block(match is_certain {
            true => Terminator::Branch { condition, if_true: edge(target), if_false: edge(next) },
            false => Terminator::Choice(vec![edge(target), edge(next)]),
        });
        self.builder.current = next;
    }

    fn coin(&mut self) -> Operand {
        self.builder.emit(Op::Any(Vec::new()), Type::Int(1))
    }

    fn call(&mut self, site: SiteId, arguments: &[(Operand, Type)], result: Type) -> Option<Operand> {
        let describe = |&(value, ty)| Argument { value, ty, must_be_initialized: false, by_value: None };
        let (callee, arguments) =
            (self.builder.constant(Constant::Address { site, offset: 0 }), arguments.iter().map(describe).collect());
        let (result, next) = ((result != Type::Void).then(|| self.builder.new_value(result)), self.builder.new_block());
        self.builder.end_block(Terminator::Call(Box::new(Call { callee, is_direct: true, arguments, result, next })));
        self.builder.current = next;
        result.map(Operand::Value)
    }

    fn call_any(&mut self, callees: &[Callee]) {
        let (head, after) = (self.builder.new_block(), self.builder.new_block());
        self.builder.end_block(Terminator::Jump(edge(head)));
        let mut edges = vec![edge(after)];
        for callee in callees {
            self.builder.current = self.builder.new_block();
            edges.push(edge(self.builder.current));
            self.call_from_template(callee);
            self.builder.end_block(Terminator::Jump(edge(head)));
        }
        self.builder.current = head;
        self.builder.end_block(Terminator::Choice(edges));
        self.builder.current = after;
    }

    fn call_from_template(&mut self, callee: &Callee) {
        let (lowering, loc) = (&self.builder.lowering, self.builder.loc);
        let site = match callee {
            Callee::Named(name) => lowering.symbol_named(name).map(|(site, _)| site),
            Callee::Input(index) => self.given[*index].input.and_then(|(input, _)| self.builder.function_site(input)),
            Callee::Unknown => None,
        };
        let (function, arguments) = match site {
            Some(site) => (self.builder.lowering.caller_of(site, loc), vec![(self.outside(), Type::Pointer)]),
            None => {
                let signature = Signature { parameters: Vec::new(), result: Type::Void, variadic: true };
                let inputs = self.given.iter().filter_map(|given| given.input).collect();
                (self.builder.lowering.implicit_function(UNKNOWN_CODE, signature, loc), inputs)
            }
        };
        self.call(function, &arguments, Type::Void);
    }

    fn emit_unknown(&mut self, is_opaque: bool) {
        let mut operands: Vec<_> = self.effects.variables.iter().map(|name| self.symbol(name)).collect();
        let mut outputs = Vec::new();
        for Given { input, element, is_output } in self.given {
            let Some((address, _)) = *input else { continue };
            match element {
                Some(ty) if *is_output => outputs.push((address, self.builder.lowering.program.target.size_of(*ty))),
                Some(ty) => operands.push(self.builder.emit(Op::Load { address, access: Access::PLAIN }, *ty)),
                None => operands.push(address),
            }
        }
        self.builder.effect(Op::Assembly { operands, outputs, clobbers_memory: is_opaque && self.clobbers_memory });
    }
}

/// Terms.
impl Emitter<'_, '_, '_> {
    fn type_of(&self, term: Term) -> Type {
        Type::Int(self.effects.terms.bits(term))
    }

    fn symbol(&mut self, name: &str) -> Operand {
        let Some((site, offset)) = self.builder.lowering.symbol_named(name) else { return self.unknown(Type::Pointer) };
        self.builder.lowering.program.sites[site].address_taken = true;
        self.builder.constant(Constant::Address { site, offset })
    }

    /// Like a pointer that a library yields, it may be null without an access through it being reported.
    fn outside(&mut self) -> Operand {
        let (site, coin) = (self.builder.lowering.outside_memory(), self.coin());
        let builder = &mut *self.builder;
        let (base, null) = (builder.constant(Constant::Address { site, offset: 0 }), builder.integer(Type::Pointer, 0));
        let indices = vec![(builder.any(Type::Int(builder.lowering.pointer_bits())), 1)];
        let address = builder
            .emit(Op::Address { base, offset: 0, indices, in_bounds: false, step: Selection::Plain }, Type::Pointer);
        builder.select(coin, address, null, Type::Pointer)
    }

    /// A scratch register is often given as an input that has no value, so the inputs are not checked.
    fn unknown(&mut self, ty: Type) -> Operand {
        let inputs = self.given.iter().filter(|given| given.element.is_none()).filter_map(|given| given.input);
        let inputs = inputs.map(|(input, ty)| self.builder.emit(Op::Freeze(input), ty)).collect();
        self.builder.emit(Op::Any(inputs), ty)
    }

    fn cast(&mut self, operand: Operand, from: Type, to: Type) -> Operand {
        let has_float = matches!(from, Type::Float(_)) || matches!(to, Type::Float(_));
        let op = if has_float { CastOp::Reinterpret } else { CastOp::Resize };
        if from == to { operand } else { self.builder.emit(Op::Cast { op, operand }, to) }
    }

    fn value_as(&mut self, term: Term, ty: Type) -> Operand {
        match *self.effects.terms.kind(term) {
            Kind::Unknown => self.unknown(ty),
            Kind::Number(number) if ty == Type::Pointer => self.builder.integer(ty, number as i128),
            Kind::Symbol(ref name) if ty == Type::Pointer => self.symbol(name),
            Kind::Input(index) => match self.given[index].input {
                Some((input, own)) if own == ty => input,
                _ => self.converted(term, ty),
            },
            _ => self.converted(term, ty),
        }
    }

    fn converted(&mut self, term: Term, ty: Type) -> Operand {
        let value = self.value(term);
        self.cast(value, self.type_of(term), ty)
    }

    /// An offset is pointer arithmetic, so that null plus an offset is no device.
    fn address(&mut self, term: Term) -> Operand {
        let (base, offset) = self.effects.terms.base_and_offset(term);
        let base = self.value_as(base, Type::Pointer);
        let moved =
            Op::Address { base, offset: offset as i64, indices: Vec::new(), in_bounds: true, step: Selection::Plain };
        if offset == 0 { base } else { self.builder.emit(moved, Type::Pointer) }
    }

    /// As an integer.
    fn value(&mut self, term: Term) -> Operand {
        let value = self.values.get(&term).copied().unwrap_or_else(|| self.compute(term));
        self.values.insert(term, value);
        value
    }

    fn compute(&mut self, term: Term) -> Operand {
        let (terms, ty) = (&self.effects.terms, self.type_of(term));
        let (value, own) = match *terms.kind(term) {
            Kind::Unknown => return self.unknown(ty),
            Kind::Outside => (self.outside(), Type::Pointer),
            Kind::Number(number) => return self.builder.integer(ty, number as i128),
            Kind::Input(index) => self.given[index].input.unwrap_or_else(|| (self.unknown(ty), ty)),
            Kind::Symbol(ref name) => (self.symbol(name), Type::Pointer),
            Kind::Result(step) => return self.results_of_steps.get(&step).copied().unwrap_or_else(|| self.unknown(ty)),
            Kind::Binary(op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                return self.builder.wrapping(op, left, right, ty);
            }
            Kind::Bits(op, inner) => {
                let operand = self.value(inner);
                return self.builder.emit(Op::Bits { op, operand }, ty);
            }
            Kind::Resize(inner) | Kind::Part(inner, 0) => (self.value(inner), self.type_of(inner)),
            Kind::SignExtend(inner) => {
                let operand = self.value(inner);
                return self.builder.emit(Op::Cast { op: CastOp::SignExtend, operand }, ty);
            }
            Kind::Part(whole, index) => {
                let (value, own) = (self.value(whole), self.type_of(whole));
                let count = self.builder.integer(own, (index * terms.bits(term)).into());
                (self.builder.wrapping(BinaryOp::LogicalShr, value, count, own), own)
            }
            Kind::Either(one, other) => {
                let (one, other, coin) = (self.value(one), self.value(other), self.coin());
                return self.builder.select(coin, one, other, ty);
            }
            Kind::Clamp(inner, low, high) => {
                let (value, builder) = (self.value(inner), &mut *self.builder);
                let [low, high] = [low, high].map(|bound| builder.integer(ty, bound));
                let is_below = builder.compare(Predicate::SignedLess, value, low);
                let value = builder.select(is_below, low, value, ty);
                let is_above = builder.compare(Predicate::SignedLess, high, value);
                return builder.select(is_above, high, value, ty);
            }
        };
        self.cast(value, own, ty)
    }
}

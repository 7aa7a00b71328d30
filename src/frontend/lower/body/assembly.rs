//! Inline assembly, and the intrinsics that stand for an instruction: from a call to a template, and from its effects to
//! the call's result.

use rustc_hash::FxHashMap;

use super::Builder;
use super::steps::{Emitter, Given};
use crate::frontend::llvm::{Opcode, Ty, TypeKind, Value};
use crate::frontend::lower::assembly::{self, Binding, Constraint, Known, Step, Symbol, Template};
use crate::frontend::lower::debug::text;
use crate::frontend::lower::types::float_type;
use crate::ir::{Access, Constant, Op, Operand, SiteId, SiteKind, Type};

const UNORDERED_MASK: &str =
    "the compiler moves no access across assembly that changes an interrupt mask and has no \"memory\" clobber";

fn is_metadata(value: &Value) -> bool {
    value.ty().kind() == TypeKind::LLVMMetadataTypeKind
}

impl<'m> Builder<'_, 'm> {
    pub(super) fn is_naked(&self) -> bool {
        self.function.has_attribute(None, "naked")
    }

    pub(super) fn lower_assembly(&mut self, call: Value<'m>) -> Option<Operand> {
        let (template, constraints) = call.callee().assembly();
        let (constraints, clobbers_memory) = assembly::constraints(&text(constraints));
        self.lower_template(call, &text(template), &constraints, clobbers_memory)
    }

    /// The template that does what the intrinsic does, if there is one.
    pub(super) fn spelling_of(&self, call: Value<'m>, name: &str) -> Option<String> {
        let element = (0..).zip(call.arguments()).find_map(|(index, _)| call.type_attribute(index, "elementtype"));
        let bytes = element.map_or(0, |ty| self.lowering.layout.stored_size(ty));
        let names = call.arguments().next().filter(is_metadata).map(Value::printed).unwrap_or_default();
        let register = names.split('"').nth(1).unwrap_or_default();
        assembly::spell_intrinsic(name, bytes, register, self.lowering.program.target.processor)
    }

    pub(super) fn lower_spelled(&mut self, call: Value<'m>, template: &str) -> Option<Operand> {
        self.is_instrumentation = false;
        let outputs = self.results_of(call).into_iter().map(|_| true);
        let inputs = call.arguments().filter(|argument| !is_metadata(argument)).map(|_| false);
        let constraints: Vec<_> = outputs.chain(inputs).map(Constraint::in_register).collect();
        self.lower_template(call, template, &constraints, false)
    }

    /// The width, type and offset of each output in registers.
    fn results_of(&self, call: Value<'m>) -> Vec<(Option<u32>, Type, u64)> {
        let members = match call.ty().field_count() {
            Some(count) => (0..count).map(|index| self.lowering.member(call.ty(), index.into())).collect(),
            None if self.type_of(call) == Type::Void => Vec::new(),
            None => vec![(call.ty(), 0)],
        };
        members.into_iter().map(|(ty, offset)| (self.scalar_bits(ty), self.lowering.ty(ty), offset)).collect()
    }

    fn scalar_bits(&self, ty: Ty) -> Option<u32> {
        match self.lowering.ty(ty) {
            scalar @ (Type::Int(_) | Type::Pointer) => Some(self.bits_of(scalar)),
            _ => float_type(ty).map(|(_, bits)| bits).filter(|bits| bits.is_power_of_two()),
        }
    }

    fn bind(&mut self, value: Value<'m>) -> (Binding, Option<(Operand, Type)>) {
        let operand = self.operand(value);
        let known = match self.known_integer(operand) {
            Some(number) => Known::Number(number),
            None if self.function_site(operand).is_some() => Known::Function,
            None => Known::Nothing,
        };
        (Binding { bits: self.scalar_bits(value.ty()), known }, Some((operand, self.type_of(value))))
    }

    pub(super) fn function_site(&self, operand: Operand) -> Option<SiteId> {
        let program = &self.lowering.program;
        let Operand::Constant(constant) = operand else { return None };
        let Constant::Address { site, .. } = program.constants[constant] else { return None };
        matches!(program.sites[site].kind, SiteKind::Function(_)).then_some(site)
    }

    fn lower_template(
        &mut self,
        call: Value<'m>,
        text: &str,
        constraints: &[Constraint],
        clobbers_memory: bool,
    ) -> Option<Operand> {
        let results = self.results_of(call);
        let mut widths = results.iter().map(|(bits, ..)| *bits);
        let mut arguments = (0..).zip(call.arguments()).filter(|(_, argument)| !is_metadata(argument));
        let (mut bindings, mut given) = (Vec::new(), Vec::new());
        for constraint in constraints {
            let argument = constraint.takes_argument().then(|| arguments.next()).flatten();
            let (binding, input) = match argument {
                Some((_, argument)) => self.bind(argument),
                None => (Binding { bits: widths.next().flatten(), known: Known::Nothing }, None),
            };
            let element = argument.and_then(|(index, _)| call.type_attribute(index, "elementtype"));
            let element = element.filter(|ty| constraint.is_indirect && self.lowering.layout.stored_size(*ty) > 0);
            bindings.push(binding);
            given.push(Given {
                input,
                element: element.map(|ty| self.lowering.ty(ty)),
                is_output: constraint.is_output,
            });
        }
        // A later statement of a naked function cannot rely on the registers, but may still reach what they held.
        let is_first =
            std::iter::successors(call.previous(), |one| one.previous()).all(|one| !one.is(Opcode::LLVMCall));
        for parameter in self.function.parameters().filter(|_| self.is_naked()).collect::<Vec<_>>() {
            let (binding, input) = self.bind(parameter);
            let is_word = is_first && float_type(parameter.ty()).is_none();
            bindings.push(Binding { bits: binding.bits.filter(|_| is_word), ..binding });
            given.push(Given { input, element: None, is_output: false });
        }
        self.pass_through_memory(constraints, &given, text.trim().is_empty());

        let (lowering, (operands, parameters)) = (&*self.lowering, bindings.split_at(constraints.len()));
        let symbol = |name: &str| match lowering.program.sites[lowering.symbol_named(name)?.0].kind {
            SiteKind::Function(_) => Some(Symbol::Function),
            _ => Some(Symbol::Variable),
        };
        let effects = assembly::read(&Template {
            text,
            constraints,
            operands,
            parameters,
            set: lowering.instruction_set,
            processor: lowering.program.target.processor,
            pointer_bits: lowering.pointer_bits(),
            is_big_endian: lowering.program.target.big_endian,
            symbol: &symbol,
        });
        let sets_mask = effects.steps.iter().any(|step| matches!(step, Step::Processor { argument: Some(_), .. }));
        if sets_mask && !clobbers_memory && call.intrinsic().is_none() && !self.is_naked() {
            self.assume(UNORDERED_MASK);
        }
        let (values, results_of_steps, labels) = (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
        let mut emitter = Emitter {
            builder: self,
            effects: &effects,
            given: &given,
            clobbers_memory,
            values,
            results_of_steps,
            labels,
        };
        emitter.emit_steps();
        let outputs = (0..constraints.len()).filter(|index| !constraints[*index].takes_argument());
        let values: Vec<_> = outputs.zip(&results).map(|(index, (_, ty, _))| emitter.output(index, *ty)).collect();

        let whole = self.type_of(call);
        if call.ty().field_count().is_none() {
            return values.first().copied();
        }
        let any = self.any(whole);
        Some(
            values.into_iter().zip(results).fold(any, |aggregate, (value, (.., offset))| {
                self.emit(Op::Insert { aggregate, offset, value }, whole)
            }),
        )
    }

    /// An output that the compiler may keep in a register is stored afterwards, whatever the instructions are.
    fn pass_through_memory(&mut self, constraints: &[Constraint], given: &[Given], is_empty: bool) {
        for (index, constraint) in constraints.iter().enumerate().filter(|(_, one)| one.is_output && !one.is_memory()) {
            let (true, Some((address, _)), Some(ty)) =
                (constraint.is_indirect, given[index].input, given[index].element)
            else {
                continue;
            };
            let tied = constraints.iter().position(|one| one.tie == Some(index)).and_then(|tied| given[tied].input);
            let value = tied.filter(|(_, own)| is_empty && *own == ty).map_or_else(|| self.any(ty), |(value, _)| value);
            self.effect(Op::Store { address, value, access: Access::PLAIN });
        }
    }
}

//! Walks a template's statements, and keeps what each register holds.
//!
//! A register that is written only before the first jump or label keeps its term. Any other is unknown wherever two
//! ways meet. The walk is repeated until it knows all such places.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::{Statement, reference};
use super::{Callee, Effects, Kind, Known, Step, Symbol, Template, Term, Terms};
use crate::ir::{Access, Processor};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Register {
    Machine(u8),
    /// One of those that the compiler chooses for an operand, from the least significant.
    Chosen(usize, u8),
}

impl Register {
    pub fn plus(self, count: u8) -> Self {
        match self {
            Self::Machine(number) => Self::Machine(number.saturating_add(count)),
            Self::Chosen(operand, part) => Self::Chosen(operand, part.saturating_add(count)),
        }
    }
}

/// What earlier walks have found. It only grows. Statements are named by their index.
#[derive(Clone, Default, PartialEq)]
struct Flow {
    /// The statements that a jump leads to.
    targets: BTreeSet<usize>,
    /// Those that jump or may be skipped.
    forks: BTreeSet<usize>,
    /// The last statement that writes each register.
    last_writes: BTreeMap<Register, usize>,
    /// From here on, a jump that we cannot follow may skip any statement.
    loose_from: Option<usize>,
}

pub struct Reader<'a> {
    pub template: &'a Template<'a>,
    pub terms: Terms,
    pub steps: Vec<Step>,
    /// The width of a register.
    pub bits: u32,
    statements: &'a [Statement],
    at: usize,
    is_reachable: bool,
    registers: BTreeMap<Register, Term>,
    inputs: Vec<Option<Term>>,
    flow: Flow,
    /// The functions that the steps so far may call.
    called: Vec<Callee>,
}

pub fn read(template: &Template, statements: &[Statement]) -> Effects {
    let mut flow = Flow::default();
    loop {
        let mut reader = Reader {
            template,
            terms: Terms::default(),
            steps: Vec::new(),
            bits: if template.processor.is_some_and(Processor::is_avr) { 8 } else { template.pointer_bits },
            statements,
            at: 0,
            is_reachable: true,
            registers: BTreeMap::new(),
            inputs: Vec::new(),
            flow: flow.clone(),
            called: Vec::new(),
        };
        reader.receive_inputs();
        reader.walk();
        if reader.flow == flow {
            return reader.finish();
        }
        flow = reader.flow;
    }
}

/// The walk.
impl Reader<'_> {
    fn receive_inputs(&mut self) {
        let Template { constraints, operands, parameters, set, .. } = *self.template;
        for (index, binding) in operands.iter().chain(parameters).enumerate() {
            let is_passed = constraints.get(index).is_none_or(|constraint| constraint.takes_argument());
            let kind =
                if let Known::Number(number) = binding.known { Kind::Number(number) } else { Kind::Input(index) };
            self.inputs.push(binding.bits.filter(|_| is_passed).map(|bits| self.terms.add(kind, bits)));
        }
        if let Some(zero) = set.zero {
            let value = self.terms.number(0, self.bits);
            self.registers.insert(Register::Machine(zero), value);
        }
        let inputs = (0..constraints.len()).filter(|index| !constraints[*index].is_indirect);
        let mut places: Vec<_> = inputs.filter_map(|index| Some((self.home(index)?, self.inputs[index]?))).collect();
        if let Some((first, count)) = set.arguments {
            let words = self.inputs[operands.len()..].iter().take(count.into());
            let words = words.map_while(|input| input.filter(|input| self.terms.bits(*input) <= self.bits));
            places.extend((first..).map(Register::Machine).zip(words));
        }
        for (home, input) in places {
            let count = self.terms.bits(input).div_ceil(self.bits);
            let whole = self.terms.extend(input, count * self.bits);
            for part in (0..count).filter(|_| count == 1 || !self.template.is_big_endian) {
                let value = self.terms.part(whole, part, self.bits);
                self.registers.insert(home.plus(part as u8), value);
            }
        }
    }

    fn walk(&mut self) {
        for (index, statement) in self.statements.iter().enumerate() {
            self.at = index;
            if self.flow.targets.contains(&index) {
                self.meet();
            }
            if !self.is_reachable || statement.mnemonic.is_empty() {
                continue;
            }
            if self.flow.loose_from.is_some_and(|first| first <= index) {
                self.may_be_skipped();
            }
            if (self.template.set.run)(self, statement).is_none() {
                self.unknown_instruction();
            }
        }
    }

    fn meet(&mut self) {
        self.steps.push(Step::Label(self.at));
        self.is_reachable = true;
        let first = self.flow.forks.first().into_iter().chain(self.flow.targets.first()).min().copied();
        self.registers.retain(|register, _| self.flow.last_writes.get(register).copied() < first);
    }

    fn finish(mut self) -> Effects {
        if self.is_reachable && self.statements.len() > 1 {
            self.may_call_the_rest();
        }
        let outputs = (0..self.template.constraints.len()).map(|index| self.output(index)).collect();
        let variables = self.named(Symbol::Variable);
        // Jumps tell nothing about a template of which nothing but registers is understood.
        let is_plain = |step: &Step| matches!(step, Step::Unknown { .. } | Step::Label(_) | Step::Jump { .. });
        if self.flow.loose_from.is_some() && self.steps.iter().all(is_plain) {
            let unknown = |step: &Step| if let Step::Unknown { is_opaque } = step { Some(*is_opaque) } else { None };
            let is_opaque = self.steps.iter().filter_map(unknown).max();
            self.steps = is_opaque.map(|is_opaque| Step::Unknown { is_opaque }).into_iter().collect();
        }
        Effects { terms: self.terms, steps: self.steps, outputs, variables }
    }

    fn output(&mut self, index: usize) -> Option<Term> {
        let constraint = &self.template.constraints[index];
        let bits = self.template.operands[index].bits.filter(|_| !constraint.takes_argument())?;
        let (home, count) = (self.home(index)?, bits.div_ceil(self.bits));
        // A flag output such as `=@cce` is in no register, and so stays unknown.
        let parts = (0..count).map(|part| self.registers.get(&home.plus(part as u8)).copied());
        let parts: Vec<Term> = parts.collect::<Option<_>>().filter(|_| count == 1 || !self.template.is_big_endian)?;
        let whole = self.terms.join(&parts);
        Some(self.terms.resize(whole, bits))
    }

    /// It may be a jump or a call as well.
    fn unknown_instruction(&mut self) {
        self.steps.push(Step::Unknown { is_opaque: true });
        self.may_call(self.functions());
        self.forget_registers();
        self.jump_anywhere(self.at + 1);
    }

    fn named(&self, kind: Symbol) -> Vec<String> {
        let names = self.statements.iter().flat_map(Statement::names).filter(|name| self.symbol(name) == Some(kind));
        names.map(String::from).collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn functions(&self) -> Vec<Callee> {
        let operands = self.template.operands.iter().enumerate().filter(|(_, one)| one.known == Known::Function);
        let named = self.named(Symbol::Function).into_iter().map(Callee::Named);
        named.chain(operands.map(|(index, _)| Callee::Input(index))).collect()
    }

    /// A register or a label hides a symbol of its name.
    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        let symbol = (self.template.symbol)(name)?;
        let is_register = name.len() > 1 && (self.template.set.register)(&name.to_ascii_lowercase()).is_some();
        (!is_register && self.label(name).is_none()).then_some(symbol)
    }
}

/// Registers and operands.
impl Reader<'_> {
    fn input(&self, index: usize) -> Option<Term> {
        self.inputs[..self.template.operands.len()].get(index).copied().flatten()
    }

    /// The first register of an operand.
    pub fn home(&self, index: usize) -> Option<Register> {
        let constraints = self.template.constraints;
        let index = constraints.get(index)?.tie.unwrap_or(index);
        let constraint = constraints.get(index).filter(|constraint| !constraint.is_indirect)?;
        Some((self.template.set.register)(&constraint.code).map_or(Register::Chosen(index, 0), Register::Machine))
    }

    pub fn register(&self, text: &str) -> Option<Register> {
        let Some((index, modifier, rest)) = reference(text) else {
            return (self.template.set.register)(&text.to_ascii_lowercase()).map(Register::Machine);
        };
        let part = match modifier {
            None | Some('z' | 'w' | 'x') => 0,
            Some(byte @ 'A'..='H') if self.bits == 8 => byte as u8 - b'A',
            Some('Q') => 0,
            Some('R' | 'H') => 1,
            Some(_) => return None,
        };
        Some(self.home(index).filter(|_| rest.is_empty())?.plus(part))
    }

    pub fn destination_register(&self, text: &str) -> Option<Register> {
        self.register(text).filter(|own| Some(*own) != self.template.set.program_counter.map(Register::Machine))
    }

    /// The value of an input that is not in memory, and whose register nothing writes.
    pub fn steady_input(&self, index: usize) -> Option<Term> {
        self.input(index).filter(|_| self.home(index).is_some_and(|home| !self.flow.last_writes.contains_key(&home)))
    }

    /// The address of an operand that is in memory.
    pub fn memory_operand(&self, text: &str) -> Option<Term> {
        let (index, None, "") = reference(text)? else { return None };
        self.input(index).filter(|_| self.template.constraints[index].is_memory())
    }

    pub fn get(&mut self, register: Register) -> Term {
        if self.template.set.stack_pointer.map(Register::Machine) == Some(register) {
            return self.terms.add(Kind::Outside, self.bits);
        }
        self.registers.get(&register).copied().unwrap_or_else(|| self.unknown())
    }

    pub fn set(&mut self, register: Register, value: Term) {
        let value = self.terms.resize(value, self.bits);
        self.registers.insert(register, value);
        let last = self.flow.last_writes.entry(register).or_default();
        *last = self.at.max(*last);
    }

    /// Of a register or an immediate, as wide as a register. Any value for one that we cannot read.
    pub fn value(&mut self, text: &str) -> Term {
        match self.register(text) {
            Some(register) => self.get(register),
            None => self.immediate(text),
        }
    }

    pub fn immediate(&mut self, text: &str) -> Term {
        let value = self.expression(text).unwrap_or_else(|| self.unknown());
        self.terms.resize(value, self.bits)
    }

    pub fn assign(&mut self, text: &str, value: Term) -> Option<()> {
        self.set(self.destination_register(text)?, value);
        Some(())
    }

    pub fn unknown(&mut self) -> Term {
        self.terms.add(Kind::Unknown, self.bits)
    }

    pub fn forget(&mut self, text: &str) -> Option<()> {
        let value = self.unknown();
        self.assign(text, value)
    }

    /// A template must leave a register alone that the compiler chose for an input only.
    pub fn forget_registers(&mut self) {
        let constraints = self.template.constraints;
        let may_change = |one: &Register| !matches!(one, Register::Chosen(index, _) if !constraints[*index].is_output);
        for register in self.registers.keys().copied().filter(may_change).collect::<Vec<_>>() {
            let value = self.unknown();
            self.set(register, value);
        }
    }
}

/// Memory and the processor.
impl Reader<'_> {
    /// The template may have been given the address of one of the program's objects.
    fn has_addresses(&self) -> bool {
        let is_passed = |index: usize| self.template.constraints.get(index).is_none_or(|one| one.takes_argument());
        let mut bindings = self.template.operands.iter().chain(self.template.parameters).enumerate();
        bindings.any(|(index, binding)| is_passed(index) && binding.known == Known::Nothing)
            || !self.named(Symbol::Variable).is_empty()
    }

    pub fn result_of(&mut self, step: Step, bits: u32) -> Term {
        self.steps.push(step);
        self.terms.add(Kind::Result(self.steps.len() - 1), bits)
    }

    pub fn load(&mut self, mut address: Term, bits: u32, access: Access) -> Term {
        if !self.terms.is_traceable(address) {
            if self.has_addresses() {
                self.steps.push(Step::Unknown { is_opaque: false });
                return self.terms.add(Kind::Unknown, bits);
            }
            address = self.terms.add(Kind::Outside, self.template.pointer_bits);
        }
        self.result_of(Step::Load { address, bits, access }, bits)
    }

    pub fn store(&mut self, address: Term, value: Term, access: Access) {
        let is_traceable = self.terms.is_traceable(address);
        self.steps.push(if is_traceable {
            Step::Store { address, value, access }
        } else {
            Step::Unknown { is_opaque: true }
        });
    }

    /// Yields the status.
    pub fn try_store(&mut self, address: Term, value: Term, access: Access) -> Term {
        if !self.terms.is_traceable(address) {
            self.store(address, value, access);
            return self.unknown();
        }
        self.result_of(Step::TryStore { address, value, access }, self.bits)
    }

    pub fn ask_processor(&mut self, name: &'static str) -> Term {
        self.result_of(Step::Processor { name, argument: None, result_bits: Some(self.bits) }, self.bits)
    }

    pub fn tell_processor(&mut self, name: &'static str, argument: Option<Term>) {
        self.steps.push(Step::Processor { name, argument, result_bits: None });
    }

    /// A debugger or a handler gets the registers, and may use what they point to.
    pub fn trap(&mut self) {
        if self.has_addresses() {
            self.steps.push(Step::Unknown { is_opaque: true });
        }
        self.forget_registers();
    }
}

/// Jumps and calls.
impl Reader<'_> {
    fn label(&self, name: &str) -> Option<usize> {
        let has = |index: &usize, label: &str| self.statements[*index].labels.iter().any(|own| own == label);
        let local = |suffix| name.strip_suffix(suffix).filter(|digits| digits.parse::<u32>().is_ok());
        match (local('b'), local('f')) {
            (Some(label), _) => (0..=self.at).rfind(|index| has(index, label)),
            (_, Some(label)) => (self.at + 1..self.statements.len()).find(|index| has(index, label)),
            _ => (0..self.statements.len()).find(|index| has(index, name) && name.parse::<u32>().is_err()),
        }
    }

    /// To the statement this many after the current one.
    pub fn skip(&mut self, count: usize, is_certain: bool) {
        self.jump_to((self.at + count).min(self.statements.len() - 1), is_certain);
    }

    pub fn may_be_skipped(&mut self) {
        self.skip(1, false);
    }

    fn jump_to(&mut self, label: usize, is_certain: bool) {
        self.flow.forks.insert(self.at);
        self.flow.targets.insert(label);
        self.steps.push(Step::Jump { label, is_certain });
        self.is_reachable &= !is_certain;
    }

    /// To any label, or to any statement from this one on.
    fn jump_anywhere(&mut self, first: usize) {
        self.flow.loose_from = Some(self.flow.loose_from.map_or(first, |known| known.min(first)));
        let is_labelled = |index: &usize| !self.statements[*index].labels.is_empty();
        let labels: Vec<_> = (0..=self.at).filter(is_labelled).chain((first <= self.at).then_some(first)).collect();
        labels.into_iter().for_each(|label| self.jump_to(label, false));
    }

    /// To a label, by a distance, or to a function.
    pub fn jump(&mut self, target: &str) -> Option<()> {
        if let Some(label) = self.label(target) {
            self.jump_to(label, true);
        } else if let Some(distance) = target.strip_prefix('.').and_then(|distance| self.constant(distance)) {
            self.jump_anywhere(if distance > 0 { self.at + 1 } else { 0 });
        } else {
            let target = self.destination(target)?;
            self.jump_through(target);
        }
        Some(())
    }

    pub fn call(&mut self, target: &str) -> Option<()> {
        let target = self.destination(target)?;
        self.call_through(target);
        Some(())
    }

    /// `None` for a place in the template, or a label of `asm goto`.
    fn destination(&mut self, target: &str) -> Option<Term> {
        let is_name = target.starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '_');
        let is_foreign = is_name && self.label(target).is_none();
        self.expression(target).or_else(|| is_foreign.then(|| self.unknown()))
    }

    /// Yields whether the callee is known.
    pub fn call_through(&mut self, mut target: Term) -> bool {
        while let Kind::Resize(inner) = *self.terms.kind(target) {
            target = inner;
        }
        let callee = match self.terms.kind(target) {
            Kind::Symbol(name) if self.symbol(name) == Some(Symbol::Function) => Some(Callee::Named(name.clone())),
            Kind::Input(index) => Some(Callee::Input(*index)).filter(|callee| self.functions().contains(callee)),
            _ => None,
        };
        if self.has_addresses() {
            self.steps.push(Step::Unknown { is_opaque: false });
        }
        match callee.clone() {
            Some(callee) => {
                self.called.push(callee.clone());
                self.steps.push(Step::Call { callees: vec![callee], is_certain: true });
            }
            None => self.may_call(self.functions().into_iter().chain([Callee::Unknown]).collect()),
        }
        self.forget_registers();
        callee.is_some()
    }

    fn may_call(&mut self, callees: Vec<Callee>) {
        if !callees.is_empty() {
            self.called.extend(callees.iter().cloned());
            self.steps.push(Step::Call { callees, is_certain: false });
        }
    }

    /// What follows the template may jump to an address that it has left in a register.
    fn may_call_the_rest(&mut self) {
        let callees: Vec<_> = self.functions().into_iter().filter(|one| !self.called.contains(one)).collect();
        self.steps.extend((!callees.is_empty()).then_some(Step::Call { callees, is_certain: false }));
    }

    /// A function that is jumped to returns for the one that jumps.
    pub fn jump_through(&mut self, target: Term) {
        let is_known = self.call_through(target);
        self.leave(is_known);
        if !is_known {
            self.jump_anywhere(self.at + 1);
        }
    }

    /// Returns from the C function.
    pub fn leave(&mut self, is_certain: bool) {
        self.may_call_the_rest();
        let value = match self.template.set.arguments {
            Some((first, _)) => self.get(Register::Machine(first)),
            None => self.unknown(),
        };
        self.steps.push(Step::Return { value, is_certain });
        self.is_reachable &= !is_certain;
    }

    /// `.rept` and `.endr` make a loop that runs any number of times.
    pub fn repetition(&mut self, mnemonic: &str) -> Option<()> {
        let is_directive = |index: &usize| matches!(&*self.statements[*index].mnemonic, ".rept" | ".endr");
        let (other, expected) = match mnemonic {
            ".rept" => ((self.at + 1..self.statements.len()).find(is_directive)?, ".endr"),
            ".endr" => ((0..self.at).rfind(is_directive)?, ".rept"),
            _ => return None,
        };
        (self.statements[other].mnemonic == expected).then(|| self.jump_to(other + 1, false))
    }
}

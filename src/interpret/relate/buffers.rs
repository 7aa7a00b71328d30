//! Buffers that a model is given: relations end at its call, so what they say of each is decided before.

use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::interpret::storage::Intent;
use crate::ir::{Call, Contract, Definition, Expr, Primitive, Step, Type};

impl Primitive {
    /// It takes an address and a size, and its only bounds are theirs.
    pub(in crate::interpret) fn takes_buffer(self) -> bool {
        matches!(self, Self::Valid | Self::Read | Self::Inspect | Self::Write)
    }
}

fn assigns(steps: &[Step], variable: usize) -> bool {
    steps.iter().any(|step| match step {
        Step::Let(own, _) => *own == variable,
        Step::If(_, if_true, if_false) => assigns(if_true, variable) || assigns(if_false, variable),
        Step::Repeat(steps) => assigns(steps, variable),
        _ => false,
    })
}

fn collect_buffers(steps: &[Step], buffers: &mut Vec<[usize; 2]>) {
    for step in steps {
        match step {
            Step::Do(Expr::Primitive(primitive, operands)) if primitive.takes_buffer() => {
                if let [Expr::Variable(pointer), Expr::Variable(size)] = operands[..] {
                    buffers.push([pointer, size]);
                }
            }
            Step::If(_, if_true, if_false) => {
                [if_true, if_false].iter().for_each(|side| collect_buffers(side, buffers))
            }
            _ => {}
        }
    }
}

impl Contract {
    /// The pairs of parameters that it uses, as they were given, for an address and a size.
    fn buffers(&self) -> Vec<[usize; 2]> {
        let mut buffers = Vec::new();
        collect_buffers(&self.steps, &mut buffers);
        let is_given = |variable: usize| variable < self.parameters.len() && !assigns(&self.steps, variable);
        buffers.retain(|&[pointer, size]| is_given(pointer) && is_given(size) && self.parameters[size].unsigned);
        buffers
    }
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn fitting_buffers(&self, state: &State, call: &Call) -> Vec<[usize; 2]> {
        let callee = self.program.callee_of(call).filter(|_| self.recording);
        let Some(Definition::Model(contract)) = callee.map(|callee| &self.program.functions[callee].definition) else {
            return Vec::new();
        };
        contract.buffers().into_iter().filter(|positions| self.fits(state, call, *positions) == Some(true)).collect()
    }

    fn fits(&self, state: &State, call: &Call, [pointer, size]: [usize; 2]) -> Option<bool> {
        let (pointer, size) = (call.arguments.get(pointer)?, call.arguments.get(size)?);
        (pointer.ty == Type::Pointer && matches!(size.ty, Type::Int(_))).then_some(())?;
        let object = self.scalar(pointer.value).targets.only()?.0;
        let most = u64::try_from(self.scalar(size.value).as_int().unsigned_bounds()?.1).ok()?;
        let intent = Intent { address: Some(pointer.value), length: Some(size.value), ..Intent::READ };
        let member = self.scalar(pointer.value).targets.member(object);
        let is_in_member = member.is_none_or(|member| self.stays_between(state, intent, most, member));
        Some(is_in_member && self.stays_inside(state, object, intent, most))
    }
}

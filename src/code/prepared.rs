//! What is worked out from the program once, and shared by every thread and round.

use cranelift_entity::{EntityRef, SecondaryMap};
use rayon::prelude::*;

use super::contracts::{Locking, locked_parameter, set_up_parameter};
use super::find_feedback::find_feedbacks;
use super::function::Code;
use super::statics::{Statics, site_of};
use crate::domain::{ObjectId, Value};
use crate::ir::{Body, ConstantId, Definition, Flow, FunctionId, InputPlace, InputRange, Names, Program};
use crate::memory::Memory;
use crate::state::Datum;

pub struct Prepared<'a> {
    pub program: &'a Program,
    pub statics: Statics,
    /// How many the program has.
    pub instructions: u64,
    functions: Vec<Option<Code<'a>>>,
    pub locked_parameters: SecondaryMap<FunctionId, Option<(usize, Locking)>>,
    /// The parameter at which a model always sets up an object, and its size.
    pub set_up_parameters: SecondaryMap<FunctionId, Option<(usize, u64)>>,
}

impl<'a> Prepared<'a> {
    pub fn new(program: &'a Program) -> Self {
        let code = |index| match &program.functions[FunctionId::new(index)].definition {
            Definition::Body(body) => {
                let code = Code::new(program, FunctionId::new(index), body);
                Some(Code { feedbacks: find_feedbacks(&code), ..code })
            }
            _ => None,
        };
        let (statics, functions): (_, Vec<_>) =
            rayon::join(|| Statics::new(program), || (0..program.functions.len()).into_par_iter().map(code).collect());
        let instructions = functions.iter().flatten().map(Code::instructions).sum();
        let (mut locked_parameters, mut set_up_parameters) = (SecondaryMap::new(), SecondaryMap::new());
        for (id, function) in &program.functions {
            if let Definition::Model(contract) = &function.definition {
                locked_parameters[id] = locked_parameter(contract);
                set_up_parameters[id] = set_up_parameter(contract);
            }
        }
        Self { program, statics, instructions, functions, locked_parameters, set_up_parameters }
    }

    /// As they are before the program starts.
    pub fn globals(&self) -> &Memory {
        &self.statics.globals
    }

    pub fn body(&self, function: FunctionId) -> Option<(&'a Body, &Flow)> {
        self.code(function).map(|code| (code.body, &code.flow))
    }

    pub fn names(&self, function: FunctionId) -> Option<&Names<'a>> {
        self.code(function).map(|code| &code.names)
    }

    pub fn code(&self, function: FunctionId) -> Option<&Code<'a>> {
        self.functions[function.index()].as_ref()
    }
}

impl Prepared<'_> {
    pub fn scalar_constant(&self, constant: ConstantId) -> Option<Value> {
        if let Some(Datum::Scalar(value)) = &self.statics.constants[constant] { Some(value.clone()) } else { None }
    }
}

impl Prepared<'_> {
    /// The configuration says that a device may change some of its bytes.
    pub fn has_configured_inputs(&self, object: ObjectId) -> bool {
        let is_own = |input: &InputRange| matches!(input.place, InputPlace::Defined { site, .. } if site_of(self.program, object) == Some(site));
        self.program.inputs.iter().any(is_own)
    }
}

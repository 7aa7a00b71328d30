//! From a call to its callees: bodies, models and unknown functions.

use crate::domain::{Origin, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::checks::IS;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, Endings, Path, State};
use crate::interpret::statics::{object_of, stored_bytes};
use crate::interpret::{Complaint, Here, Interpreter};
use crate::ir::{Argument, Call, Definition, FunctionId, Operand, SiteKind, Type};
use crate::sync::ThreadId;

/// Calls are interpreted by recursion, on a stack that has room for this many.
const DEEPEST_CALL: usize = 20_000;

pub(in crate::interpret) struct Invocation<'a> {
    pub arguments: Vec<Datum>,
    /// `None` where a model or the analysis itself calls.
    pub call: Option<&'a Call>,
    pub result: Type,
    pub uses_result: bool,
    /// The caller tests the result at once, so different returns stay apart.
    pub splits_result: bool,
    /// The positions of a pointer and a size, for each buffer that relations show to lie in its object.
    pub fitting_buffers: Vec<[usize; 2]>,
}

impl Invocation<'_> {
    pub fn by_model(arguments: Vec<Datum>, result: Type) -> Self {
        Self { arguments, call: None, result, uses_result: true, splits_result: false, fitting_buffers: Vec::new() }
    }
}

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn prepare_call(
        &mut self,
        code: &Code,
        state: &mut State,
        call: &'a Call,
        splits_result: bool,
    ) -> Option<(Value, Invocation<'a>)> {
        for argument in call.arguments.iter().filter(|argument| argument.must_be_initialized) {
            self.used(code, state, argument.value);
        }
        let settled = |this: &Self, argument: &Argument| match this.datum(argument.value) {
            Datum::Scalar(value) if argument.must_be_initialized => value.frozen().into(),
            other => other,
        };
        let callee = self.used(code, state, call.callee);
        let invocation = Invocation {
            arguments: call.arguments.iter().map(|argument| settled(self, argument)).collect(),
            call: Some(call),
            result: call.result.map_or(Type::Void, |result| code.body.values[result].ty),
            uses_result: call.result.is_some_and(|result| code.flow.use_counts[result] > 0),
            splits_result,
            fitting_buffers: self.fitting_buffers(state, call),
        };
        Some((callee, invocation))
    }

    /// The functions that the pointer may name, with the checks of a call, and whether it may name unknown code.
    pub(in crate::interpret) fn callees(&mut self, callee: &Value, invocation: &Invocation) -> (Vec<FunctionId>, bool) {
        let is_unknown = callee.number_bits().may_be_nonzero();
        let (mut functions, mut mismatched) = (Vec::new(), Vec::new());
        let region = self.region_among(&callee.targets);
        let may_be_null = callee.near_null || callee.number_bits().may_be_zero();
        let mut fault = (may_be_null && !(region.is_some() && self.is_from_library(callee))).then(|| "null".to_owned());
        if is_unknown || callee.dangling {
            fault = Some("the address of no known function".to_owned());
        }
        for (object, offsets) in callee.targets.addresses() {
            match self.prepared.site(*object).map(|site| &site.kind) {
                Some(SiteKind::Function(function)) if offsets.may_be_zero() => {
                    let (is_usable, is_exact) = self.matches(*function, invocation);
                    if !is_exact {
                        fault = Some(format!(
                            "`{}`, whose type does not match the call",
                            self.program.functions[*function].name
                        ));
                    }
                    if is_usable { &mut functions } else { &mut mismatched }.push(*function);
                }
                Some(SiteKind::Opaque) if region.is_some_and(|region| *object == object_of(region.site)) => {
                    let placed = region.into_iter().flat_map(|region| &region.functions);
                    functions.extend(placed.filter(|function| self.matches(**function, invocation).1));
                }
                _ => {
                    fault =
                        Some(format!("the address of {}, which is not a function", self.prepared.object_name(*object)))
                }
            }
        }
        let operand = invocation.call.map(|call| call.callee);
        if fault.is_some() || !matches!(operand, Some(Operand::Constant(_))) {
            self.check(
                Rule::InvalidCall,
                !functions.is_empty() || is_unknown || region.is_some(),
                fault.is_some(),
                |this| {
                    let subject =
                        this.operand_name(operand.filter(|operand| matches!(operand, Operand::Value(_))), "the callee");
                    Complaint::new(&subject, IS, &fault.unwrap_or_default()).blame(callee)
                },
            );
        }
        if functions.is_empty() {
            functions = mismatched;
        }
        if is_unknown && functions.is_empty() {
            let is_taken =
                |function: &FunctionId| self.program.sites[self.program.functions[*function].site].address_taken;
            let has_body =
                |function: &FunctionId| matches!(self.program.functions[*function].definition, Definition::Body(_));
            let candidates = self.program.functions.keys().filter(is_taken).filter(has_body);
            functions = candidates.filter(|function| self.matches(*function, invocation).1).collect();
        }
        // A library may have put functions of its own in a section.
        (functions, is_unknown || region.is_some())
    }

    /// Whether the function gets all that it expects, and whether it also expects all that it gets.
    fn matches(&self, function: FunctionId, invocation: &Invocation) -> (bool, bool) {
        let function = &self.program.functions[function];
        let (signature, Definition::Body(_)) = (&function.signature, &function.definition) else { return (true, true) };
        let Some(call) = invocation.call else {
            let is_usable = signature.parameters.len() <= invocation.arguments.len();
            return (is_usable, is_usable);
        };
        let alike = |own: Type, its: Type| {
            matches!(own, Type::Float(_)) == matches!(its, Type::Float(_))
                && stored_bytes(self.program, own) == stored_bytes(self.program, its)
        };
        let gets_all = signature.parameters.len() <= call.arguments.len()
            && signature
                .parameters
                .iter()
                .zip(&call.arguments)
                .all(|(parameter, argument)| alike(*parameter, argument.ty));
        let gives_result = signature.result != Type::Void && alike(signature.result, invocation.result);
        let is_usable = gets_all && (gives_result || !invocation.uses_result);
        // Old C calls a function that it has not declared with whatever it likes.
        let is_direct = call.is_direct && matches!(call.callee, Operand::Constant(_));
        let expects_all = (signature.variadic || signature.parameters.len() == call.arguments.len())
            && (gives_result || signature.result == invocation.result);
        let passed = signature.parameters.iter().copied().zip(call.arguments.iter().map(|argument| argument.ty));
        let keeps_pointers = passed
            .chain(gives_result.then_some((signature.result, invocation.result)))
            .all(|(own, its)| (own == Type::Pointer) == (its == Type::Pointer));
        (is_usable, is_usable && (is_direct || expects_all && keeps_pointers))
    }

    pub(in crate::interpret) fn call_pointer(
        &mut self,
        state: State,
        callee: &Value,
        invocation: &Invocation<'a>,
    ) -> Endings {
        let (functions, is_unknown) = self.callees(callee, invocation);
        if let ([function], false) = (&functions[..], is_unknown) {
            return self.call_function(state, *function, invocation);
        }
        let mut endings = Endings::default();
        for function in functions {
            endings.append(self.call_function(state.clone(), function, invocation));
        }
        if is_unknown {
            endings.append(self.in_new_frame(state, |this, state| this.call_invalid_address(state, invocation)));
        }
        endings
    }

    /// The caller's registers must follow the `pending` renames of each ending. The result has done so.
    pub(in crate::interpret) fn in_new_frame(
        &mut self,
        mut state: State,
        run: impl FnOnce(&mut Self, State) -> Endings,
    ) -> Endings {
        let (here, renames, frame) = (self.here, std::mem::take(&mut state.renames), std::mem::take(&mut state.frame));
        let mut endings = run(self, state);
        self.here = here;
        for Path { state, .. } in endings.paths_mut() {
            state.pending = std::mem::replace(&mut state.renames, renames.clone());
            state.frame.clone_from(&frame);
        }
        endings
    }

    pub(in crate::interpret) fn call_function(
        &mut self,
        state: State,
        function: FunctionId,
        invocation: &Invocation<'a>,
    ) -> Endings {
        let mut endings = self.in_new_frame(state, |this, state| this.enter(state, function, invocation));
        let has_no_source =
            self.here.library.is_none() && self.prepared.code(function).is_none_or(|code| code.body.in_model);
        for Path { state, values } in &mut endings.returns {
            values[0] = self.fit(std::mem::replace(&mut values[0], Datum::nothing()), invocation.result);
            if has_no_source {
                values[0] = values[0].map(|value| value.clone().coming_from(Origin::Returned(self.here.loc.as_u32())));
            }
            // Only a direct call knows which arguments they are.
            if !invocation.call.is_some_and(|call| matches!(call.callee, Operand::Constant(_))) {
                values.truncate(1);
                state.constraints.forget(None);
            }
        }
        endings
    }

    fn enter(&mut self, state: State, function: FunctionId, invocation: &Invocation<'a>) -> Endings {
        let here = self.here;
        self.here.library = here.library.or(Some(function));
        match (&self.program.functions[function].definition, self.prepared.code(function)) {
            (_, Some(_)) if self.calls.activations.len() >= DEEPEST_CALL => {
                self.give_up(&format!("calls are nested more than {DEEPEST_CALL} deep"));
                Endings::default()
            }
            (_, Some(code)) => {
                self.calls.push(function, here.loc, !code.body.in_model, self.effort);
                if !code.body.in_model {
                    self.here = Here { function, op: None, library: None, ..here };
                }
                let endings = self.call_body(code, state, invocation);
                self.calls.pop();
                endings
            }
            (Definition::Model(contract), _) => self.run_contract(contract, state, invocation),
            _ => {
                self.assume(AssumptionKind::UnknownFunction, &self.program.functions[function].name);
                let mut paths = vec![Path { state, values: Vec::new() }];
                for contract in &self.program.hardware.unknown_call {
                    paths = paths.into_iter().flat_map(|path| self.run_hook(contract, path)).collect();
                }
                let mut endings = Endings::default();
                self.joined(paths)
                    .into_iter()
                    .for_each(|path| endings.append(self.call_unknown(path.state, invocation)));
                endings
            }
        }
    }

    /// One run of a body, from its arguments to the end of its frame.
    pub(super) fn run_body(&mut self, code: &'a Code<'a>, entry: Path, splits_result: bool) -> Endings {
        let (function, here) = (&self.program.functions[code.function], self.here);
        if self.recording {
            self.summary.reached.insert(code.function);
        }
        let around = code.body.around.as_ref();
        let mut endings = Endings::default();
        let entries = match around {
            Some((before, _)) => self.run_hook(before, entry),
            None => vec![entry],
        };
        for mut path in entries {
            if path.values.len() > function.signature.parameters.len() {
                self.store_variadic_arguments(code, &mut path);
            }
            endings.append(self.run_blocks(code, path, splits_result));
        }
        // The program ends when its entry function returns, while that function's variables are still alive.
        if self.calls.activations.len() > 1 || code.function != self.program.entry || self.thread != ThreadId::MAIN {
            endings.returns.iter_mut().for_each(|path| self.leave_frame(path));
        }
        endings.thread_exits.iter_mut().for_each(|path| self.leave_frame(path));
        if let Some((_, after)) = around {
            endings.returns = endings.returns.into_iter().flat_map(|path| self.run_hook(after, path)).collect();
        }
        self.here = here;
        endings
    }
}

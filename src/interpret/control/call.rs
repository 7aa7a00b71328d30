//! A call as the end of a block: the caller's registers wait, and then learn what the callee has tested.

use super::walk::Walk;
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::registers::Link;
use crate::interpret::state::{Datum, Path, State};
use crate::ir::{Call, Constant, Definition, Operand, SiteKind, ValueId};

impl<'a> Interpreter<'a> {
    pub(super) fn run_call(&mut self, walk: &mut Walk<'a>, call: &'a Call, mut state: State) {
        let code = walk.code;
        let Some((callee, invocation)) = self.prepare_call(code, &mut state, call, walk.tells_apart(call.next)) else {
            return;
        };
        let live: Vec<Datum> = self.live_values(code, call.next).collect();
        let result_index = call.result.and_then(|result| code.flow.live_in[call.next].binary_search(&result).ok());
        let mut waiting = self.begin_related_call(code, &mut state, call);
        let (links, writes) = (std::mem::take(&mut self.registers.links), self.footprint.writes);
        let characters = std::mem::take(&mut self.registers.characters);
        let endings = self.call_pointer(state, &callee, &invocation);
        self.end_related_call(&mut waiting);
        self.registers.links.clear();
        let (links, characters) =
            if self.footprint.writes == writes { (links, characters) } else { Default::default() };
        let (mut live, count) = (Some(live), endings.returns.len());
        for (index, Path { state, values: mut returned }) in endings.returns.into_iter().enumerate() {
            let values = if index + 1 < count { live.clone() } else { live.take() };
            let mut path = Path { state, values: values.unwrap_or_default() };
            path.settle();
            self.resume_relations(&mut path.state, &waiting, &returned);
            self.review_signals(&mut path.state);
            if let Some(index) = result_index {
                path.values[index] = std::mem::replace(&mut returned[0], Datum::nothing());
            }
            if returned.len() > 1
                && self.narrow_arguments_of(code, call, &mut path, &returned[1..], (&links, &characters)).is_none()
            {
                continue;
            }
            self.deliver(walk, call.next, path);
        }
        for mut path in endings.thread_exits {
            path.state.settle([]);
            self.add_path(&mut walk.scope.endings.thread_exits, path, false);
        }
    }

    /// The positions of the arguments whose last values a direct call yields.
    fn tested_arguments(&self, call: &Call) -> Option<Vec<usize>> {
        let Operand::Constant(callee) = call.callee else { return None };
        let Constant::Address { site, .. } = self.program.constants[callee] else { return None };
        let SiteKind::Function(function) = self.program.sites[site].kind else { return None };
        match &self.program.functions[function].definition {
            Definition::Model(contract) => Some(contract.assumed_parameters()),
            _ => Some(self.prepared.code(function)?.tested_parameters.iter().map(|(position, _)| *position).collect()),
        }
    }

    /// `None` if no execution returns so.
    fn narrow_arguments_of(
        &mut self,
        code: &Code,
        call: &Call,
        path: &mut Path,
        last: &[Datum],
        (links, characters): (&[Link], &[ValueId]),
    ) -> Option<()> {
        let live = &code.flow.live_in[call.next];
        self.registers.start_block(call.next, code.body.values.len());
        live.iter().zip(&path.values).for_each(|(value, datum)| self.registers.set(*value, datum.clone()));
        self.registers.links.extend(links);
        self.registers.characters.extend(characters);
        self.registers.start_instructions();
        self.receive_relations(code, &mut path.state, call.next)?;
        for (position, last) in self.tested_arguments(call).unwrap_or_default().into_iter().zip(last) {
            let (Some(argument), Datum::Scalar(last)) = (call.arguments.get(position), last) else { continue };
            // A reused call may have had a larger argument than this one.
            let given = self.peek(argument.value).unwrap_or_else(|| self.any(argument.ty)).scalar();
            if let Some(both) = given.meet(last).filter(|_| matches!(argument.value, Operand::Value(_))) {
                self.refine(code, &mut path.state, argument.value, both)?;
            }
        }
        self.confine_registers(&mut path.state)?;
        self.send_relations(code, &mut path.state, &[], live);
        path.values = self.live_values(code, call.next).collect();
        Some(())
    }
}

//! Which C variable each value is, or is the address of.

use rustc_hash::FxHashSet;

use super::Builder;
use crate::frontend::llvm::{Node, Opcode, Value, VariableRecord};

impl<'m> Builder<'_, 'm> {
    pub(super) fn read_records(&mut self) {
        let function = self.function;
        let instructions = || function.blocks().flat_map(|block| block.instructions());
        let mut found = Vec::new();
        for instruction in instructions() {
            found.extend(instruction.variable_records(|expression| self.lowering.debug.is_plain(expression)));
        }
        let mut variables: Vec<Node> = found.iter().map(|record| record.variable).collect();
        // The optimizer describes a variable in memory by its values, and by its address only at some calls.
        for instruction in instructions().filter(|_| self.draft.is_optimized) {
            let records = instruction.variable_records(|expression| self.lowering.debug.is_dereference(expression));
            let allocas = records.filter(|record| record.value.is(Opcode::LLVMAlloca));
            found.extend(allocas.map(|record| VariableRecord { is_address: true, ..record }));
        }
        found.into_iter().for_each(|record| self.note_record(record));
        if !self.draft.is_optimized {
            return;
        }
        let placed = self.records.values().filter(|record| record.is_address);
        let mut seen: FxHashSet<usize> = placed.map(|record| record.variable.id()).collect();
        variables.retain(|variable| seen.insert(variable.id()));
        for start in instructions().filter(|instruction| instruction.calls("lifetime.start")) {
            self.declared_by(start, &variables).into_iter().for_each(|record| self.note_record(record));
        }
    }

    /// An alloca's own variable wins over a pointer that holds its address.
    fn note_record(&mut self, record: VariableRecord<'m>) {
        if self.records.get(&record.value).is_none_or(|known| !known.is_address && record.is_address) {
            self.records.insert(record.value, record);
        }
    }

    /// The one variable of the right size that is declared on the line where this lifetime starts.
    fn declared_by(&self, start: Value<'m>, variables: &[Node<'m>]) -> Option<VariableRecord<'m>> {
        let value = start.arguments().last().map(Value::uncast).filter(|value| value.is(Opcode::LLVMAlloca))?;
        let (line, _, file) = start.location()?.position();
        let bits = value.allocated_type().is_sized().then(|| self.lowering.layout.size(value.allocated_type()) * 8)?;
        let mut fitting = variables.iter().filter(|variable| {
            variable.declared_at().map(|(file, line)| (file.id(), line)) == file.map(|file| (file.id(), line))
                && variable.variable_type().and_then(Node::underlying).is_some_and(|ty| ty.type_bits() == bits)
        });
        let variable = *fitting.next().filter(|_| fitting.next().is_none())?;
        Some(VariableRecord { value, variable, is_address: true })
    }
}

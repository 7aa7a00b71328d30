//! Parameters and allocas. A scalar whose address is never taken becomes a variable, and later SSA values.

use rustc_hash::FxHashSet;

use super::Builder;
use crate::frontend::llvm::{AtomicOrdering, Node, Opcode, Value};
use crate::ir::{CastOp, Constant, Op, Operand, Site, SiteId, SiteKind, Type, ValueInfo, Variable};

const VARIADIC_AREA_ALIGNMENT: u64 = 16;

pub fn marks_lifetime(call: Value) -> bool {
    call.calls("lifetime.start") || call.calls("lifetime.end")
}

pub fn is_single(alloca: Value) -> bool {
    alloca.operand(0).integer() == Some(1)
}

fn is_only_loaded_and_stored(alloca: Value) -> bool {
    let is_plain = |access: Value, value: Value| {
        value.ty() == alloca.allocated_type() && access.ordering() == AtomicOrdering::LLVMAtomicOrderingNotAtomic
    };
    alloca.users().all(|user| match user.opcode() {
        Some(Opcode::LLVMLoad) => is_plain(user, user),
        Some(Opcode::LLVMStore) => user.operand(0) != alloca && is_plain(user, user.operand(0)),
        Some(Opcode::LLVMBitCast) => user.users().all(marks_lifetime),
        _ => marks_lifetime(user),
    })
}

/// A callee returns a structure into it, or a loop fills the rest of an array.
fn is_initialized_indirectly(address: Value) -> bool {
    address.users().any(|user| match user.opcode() {
        Some(Opcode::LLVMGetElementPtr | Opcode::LLVMBitCast) => is_initialized_indirectly(user),
        Some(Opcode::LLVMCall) => user.arguments().next() == Some(address) && user.has_attribute(Some(0), "sret"),
        Some(Opcode::LLVMPHI) => {
            user.users().any(|next| next.is(Opcode::LLVMGetElementPtr) && next.users().any(|back| back == user))
        }
        _ => false,
    })
}

impl<'m> Builder<'_, 'm> {
    pub(super) fn find_variables(&mut self) {
        let entry = self.function.blocks().take(1).flat_map(|block| block.instructions());
        for (index, alloca) in entry.enumerate().filter(|(_, instruction)| instruction.is(Opcode::LLVMAlloca)) {
            let ty = self.lowering.ty(alloca.allocated_type());
            if !matches!(ty, Type::Bytes(_) | Type::Void) && is_single(alloca) && is_only_loaded_and_stored(alloca) {
                let variable = self.declared_variable(alloca);
                let is_returned =
                    |load: Value| load.is(Opcode::LLVMLoad) && load.users().any(|user| user.is(Opcode::LLVMRet));
                if index == 0 && variable.is_none() && alloca.users().any(is_returned) {
                    self.result_slot = Some(alloca);
                }
                self.promoted.insert(alloca, self.draft.variables.len());
                self.draft.variables.push(ValueInfo { ty, variable });
            }
        }
    }

    fn declared_variable(&mut self, address: Value<'m>) -> Option<Variable> {
        let record = self.records.get(&address).filter(|record| record.is_address)?;
        // The length of a variable-length array has a name that the user never wrote.
        Some(self.lowering.variable(record.variable)).filter(|variable| !variable.name.starts_with("__vla_expr"))
    }

    fn is_constant(&self, address: Value<'m>) -> bool {
        let record = self.records.get(&address).filter(|record| record.is_address && !self.draft.is_optimized);
        record.and_then(|record| record.variable.variable_type()).is_some_and(Node::is_const)
            && !is_initialized_indirectly(address)
    }

    fn new_site(&mut self, address: Option<Value<'m>>, bytes: u64, alignment: u64) -> SiteId {
        let variable = address.and_then(|address| self.declared_variable(address));
        let (name, c_type) = variable.map(|variable| (variable.name, variable.c_type)).unwrap_or_default();
        let constant = address.is_some_and(|address| self.is_constant(address));
        let (kind, bytes) = (SiteKind::Local { constant }, Some(bytes));
        let site = self.lowering.program.sites.push(Site { name, kind, bytes, alignment, c_type, address_taken: true });
        if let Some(record) = address.and_then(|address| self.records.get(&address)).filter(|record| record.is_address)
        {
            self.lowering.declare(site, record.variable, None);
        }
        site
    }

    pub(super) fn receive_parameters(&mut self) {
        for (index, parameter) in (0..).zip(self.function.parameters()) {
            let id = self.new_value(self.type_of(parameter));
            self.draft.body.blocks[self.current].parameters.push(id);
            let mut value = Operand::Value(id);
            if let Some(ty) = self.function.type_attribute(index, "byval") {
                let (size, natural) = (self.lowering.layout.size(ty), self.lowering.layout.alignment(ty));
                let alignment = self.function.number_attribute(Some(index), "align").unwrap_or(natural);
                let site = self.new_site(Some(parameter), size, alignment);
                let (to, bytes) = (
                    self.emit(Op::Alloca { site, count: None }, Type::Pointer),
                    self.integer(Type::Pointer, size.into()),
                );
                self.effect(Op::Copy {
                    to,
                    from: value,
                    bytes,
                    volatile: false,
                    alignments: [1; 2],
                    from_flash: false,
                    overlap: crate::ir::Overlap::Allowed,
                });
                value = to;
            }
            self.define(parameter, value);
        }
        if self.function.global_type().is_variadic_function() {
            let site = self.new_site(None, 1, VARIADIC_AREA_ALIGNMENT);
            self.lowering.program.sites[site].name = crate::ir::VARIADIC_AREA.into();
            self.draft.body.variadic_area = Some(site);
        }
    }

    fn site_of_alloca(&mut self, alloca: Value<'m>) -> SiteId {
        if let Some(site) = self.allocas.get(&alloca) {
            return *site;
        }
        let site = self.new_site(Some(alloca), self.lowering.layout.size(alloca.allocated_type()), alloca.alignment());
        self.allocas.insert(alloca, site);
        site
    }

    pub(super) fn lower_alloca(&mut self, alloca: Value<'m>) -> Option<Operand> {
        if let Some(variable) = self.promoted.get(&alloca) {
            self.unset(*variable);
            return None;
        }
        if !alloca.allocated_type().is_sized() {
            return Some(self.unsupported("a scalable vector", alloca));
        }
        let count = (!is_single(alloca)).then(|| self.operand(alloca.operand(0)));
        let site = self.site_of_alloca(alloca);
        Some(self.emit(Op::Alloca { site, count }, Type::Pointer))
    }

    /// The indeterminate value is not a constant, so that it has the variable's name and is reported once.
    fn unset(&mut self, variable: usize) {
        let ty = self.draft.variables[variable].ty;
        let op = if matches!(ty, Type::Float(_)) { CastOp::Reinterpret } else { CastOp::Resize };
        let operand = self.constant(Constant::Undefined(ty));
        let value = self.emit(Op::Cast { op, operand }, ty);
        self.assign(variable, value);
    }

    pub(super) fn assign(&mut self, variable: usize, value: Operand) {
        if let Operand::Value(id) = value
            && self.draft.body.values[id].variable.is_none()
        {
            self.draft.body.values[id].variable.clone_from(&self.draft.variables[variable].variable);
        }
        self.draft.assigned.insert((self.current, variable), value);
    }

    pub(super) fn lower_lifetime_marker(&mut self, call: Value<'m>) {
        if let Some(alloca) = call.arguments().last().map(Value::uncast).filter(|marked| marked.is(Opcode::LLVMAlloca))
        {
            self.mark_lifetime(alloca, call.calls("lifetime.start"));
        }
    }

    pub(super) fn mark_lifetime(&mut self, alloca: Value<'m>, starts: bool) {
        match (self.promoted.get(&alloca), starts) {
            (Some(variable), true) => self.unset(*variable),
            (Some(_), false) => {}
            (None, starts) => {
                let address = self.operand(alloca);
                self.effect(if starts { Op::LifetimeStart(address) } else { Op::LifetimeEnd(address) });
            }
        }
    }

    /// Ends the allocas that can have run since the stack was saved.
    pub(super) fn lower_stack_restore(&mut self, restore: Value<'m>) {
        let Some(save) = saved_by(restore) else {
            self.unsupported("restoring a stack pointer of unknown origin", restore);
            return;
        };
        let (mut sites, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![save]);
        while let Some(start) = waiting.pop() {
            let ends_scope = |call: &Value| call.calls("stackrestore") && saved_by(*call) == Some(save);
            for instruction in [start].into_iter().chain(start.following()).take_while(|one| !ends_scope(one)) {
                if instruction.is(Opcode::LLVMAlloca) && !self.promoted.contains_key(&instruction) {
                    sites.push(self.site_of_alloca(instruction));
                } else if instruction == instruction.block().terminator() {
                    let unseen = instruction.successors().filter(|block| seen.insert(*block));
                    waiting.extend(unseen.filter_map(|block| block.instructions().next()));
                }
            }
        }
        self.effect(Op::ReleaseStack(sites));
    }
}

fn saved_by(restore: Value) -> Option<Value> {
    let mut saved = restore.operand(0);
    if saved.is(Opcode::LLVMLoad) && saved.operand(0).is(Opcode::LLVMAlloca) {
        let mut stores = saved.operand(0).users().filter(|user| user.is(Opcode::LLVMStore));
        saved = stores.next().filter(|_| stores.next().is_none())?.operand(0);
    }
    saved.calls("stacksave").then_some(saved)
}

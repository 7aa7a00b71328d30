//! Globals and functions: their sites, signatures and initializers.

use inkwell::module::Module;

use super::Lowering;
use super::debug::text;
use crate::frontend::llvm::{self, Opcode, Ty, Value, ValueKind};
use crate::ir::{Constant, Definition, Function, FunctionId, Global, Signature, Site, SiteKind, Variable};

const LONGEST_LITERAL: usize = 24;

impl<'m> Lowering<'m> {
    /// Yields the functions that have a body.
    pub(super) fn declare_symbols(&mut self, module: &'m Module) -> Vec<(FunctionId, Value<'m>)> {
        let is_needed = |symbol: &Value| !symbol.name().starts_with(b"llvm.");
        let is_used = |symbol: &Value| symbol.users().next().is_some();
        let mut defined = Vec::new();
        for function in llvm::functions(module).filter(is_needed) {
            if !function.is_declaration() {
                defined.push((self.declare_function(function), function));
            } else if is_used(&function) {
                self.declare_function(function);
            }
        }
        let globals: Vec<_> = llvm::globals(module).filter(is_needed).filter(is_used).collect();
        globals.iter().for_each(|global| self.declare_global(*global));
        for global in globals {
            let initializer = global.initializer().map(|initializer| self.constant_or_any(initializer));
            if let SiteKind::Global(lowered) = &mut self.program.sites[self.sites[&global]].kind {
                lowered.initializer = initializer;
            }
        }
        self.program.constructors = self.listed_functions(module, b"llvm.global_ctors");
        self.program.destructors = self.listed_functions(module, b"llvm.global_dtors");
        self.program.destructors.reverse();
        defined
    }

    fn declare_function(&mut self, function: Value<'m>) -> FunctionId {
        let (id, name, ty) = (self.program.functions.next_key(), c_name(function), function.global_type());
        let loc = self.function_position(id, function);
        let site = self.program.sites.push(Site {
            name: name.clone(),
            kind: SiteKind::Function(id),
            bytes: None,
            alignment: 1,
            c_type: None,
            address_taken: is_address_taken(function),
        });
        self.sites.insert(function, site);
        let signature = Signature {
            parameters: ty.function_parameters().into_iter().map(|parameter| self.ty(parameter)).collect(),
            result: self.ty(ty.function_result()),
            variadic: ty.is_variadic_function(),
        };
        let (definition, maybe_absent) = (Definition::Unknown, function.is_weak_declaration());
        self.program.functions.push(Function { name, site, loc, signature, definition, maybe_absent })
    }

    fn declare_global(&mut self, global: Value<'m>) {
        let (ty, described) = (global.global_type(), global.global_variable());
        let variable = described.map(|(variable, _)| self.variable(variable));
        let (name, c_type) = match variable {
            Some(Variable { name, c_type }) if !name.is_empty() => (name, c_type),
            _ => (literal_name(global).unwrap_or_else(|| c_name(global)), None),
        };
        let bytes = self.layout.size(ty);
        let site = Site {
            name,
            kind: SiteKind::Global(Global {
                initializer: None,
                constant: global.is_constant_global(),
                thread_local: global.is_thread_local(),
                maybe_absent: global.is_weak_declaration(),
            }),
            bytes: (!global.is_declaration() || bytes > 0 && !has_flexible_end(ty)).then_some(bytes),
            alignment: Some(global.alignment()).filter(|alignment| *alignment > 0).unwrap_or(self.layout.alignment(ty)),
            c_type,
            address_taken: is_address_taken(global),
        };
        let site = self.program.sites.push(site);
        self.sites.insert(global, site);
        described.into_iter().for_each(|(variable, expression)| self.declare(site, variable, expression));
    }

    /// The constructors or destructors, by rising priority.
    fn listed_functions(&mut self, module: &'m Module, list: &[u8]) -> Vec<FunctionId> {
        let list = llvm::globals(module).find(|global| global.name() == list).and_then(Value::initializer);
        let entries = (0..).map_while(|index| list?.aggregate_element(index));
        let describe = |entry: Value<'m>| {
            let address = self.constant(entry.aggregate_element(1)?)?;
            let Constant::Address { site, .. } = self.program.constants[address] else { return None };
            let SiteKind::Function(function) = self.program.sites[site].kind else { return None };
            Some((entry.aggregate_element(0)?.integer(), function))
        };
        let mut functions: Vec<_> = entries.filter_map(describe).collect();
        functions.sort_by_key(|(priority, _)| *priority);
        functions.into_iter().map(|(_, function)| function).collect()
    }
}

/// Only the definition of such a structure tells how long it is.
fn has_flexible_end(ty: Ty) -> bool {
    let last = ty.field_count().and_then(|count| count.checked_sub(1)).map(|index| ty.field(index));
    let is_padding = |field: Ty| field.array().is_some_and(|(element, _)| element.integer_bits() == Some(8));
    let is_empty = |field: Ty| field.array().is_some_and(|(_, length)| length == 0);
    let before_padding = ty.field_count().and_then(|count| count.checked_sub(2)).map(|index| ty.field(index));
    last.is_some_and(|last| is_empty(last) || is_padding(last) && before_padding.is_some_and(is_empty))
}

/// Without the mark of an `asm` label, and the number that linking gives to a second `static` of one name.
fn c_name(symbol: Value) -> String {
    let name = text(symbol.name().strip_prefix(b"\x01").unwrap_or(symbol.name()));
    match name.rsplit_once('.') {
        _ if name.starts_with('.') => String::new(),
        Some((stem, number)) if symbol.is_file_local() && number.parse::<u32>().is_ok() => stem.into(),
        _ => name,
    }
}

fn literal_name(global: Value) -> Option<String> {
    let characters = global.initializer().filter(|_| global.name().starts_with(b".str"))?;
    let is_narrow = characters.ty().array()?.0.integer_bits() == Some(8);
    let bytes = match characters.kind() {
        ValueKind::LLVMConstantDataArrayValueKind if is_narrow => characters.raw_data().strip_suffix(b"\0")?,
        ValueKind::LLVMConstantAggregateZeroValueKind => &[],
        _ => return None,
    };
    let shown = &bytes[..bytes.len().min(LONGEST_LITERAL)];
    Some(format!("\"{}{}\"", shown.escape_ascii(), if shown.len() < bytes.len() { "..." } else { "" }))
}

fn is_address_taken(address: Value) -> bool {
    address.users().any(|user| {
        let only_at = |position| (0..).zip(user.operands()).all(|(at, operand)| operand != address || at == position);
        match user.opcode() {
            Some(Opcode::LLVMLoad) => false,
            Some(Opcode::LLVMStore) => !only_at(1),
            Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => !only_at(0),
            Some(Opcode::LLVMGetElementPtr | Opcode::LLVMBitCast) => is_address_taken(user),
            Some(Opcode::LLVMCall) if ["memcpy", "memmove", "memset"].iter().any(|name| user.calls(name)) => false,
            Some(Opcode::LLVMCall) => user.arguments().any(|argument| argument == address),
            _ => true,
        }
    })
}

//! Globals and functions: their sites, signatures and initializers.

use cranelift_entity::EntityRef;
use inkwell::module::Module;

use super::Lowering;
use super::debug::text;
use crate::frontend::interface::SymbolKind;
use crate::frontend::link::{Binding, Object};
use crate::frontend::llvm::{self, Opcode, Ty, Value, ValueKind};
use crate::ir::{
    Constant, Definition, Function, FunctionId, Global, Loc, Program, Signature, Site, SiteId, SiteKind, Type, Variable,
};

const LONGEST_LITERAL: usize = 24;

/// The functions have the first sites.
pub fn function_at(site: SiteId) -> FunctionId {
    FunctionId::new(site.index())
}

/// Adds what linking tells of the object. The module that describes it fills in the rest.
pub fn reserve(program: &mut Program, &Object { kind, is_defined, maybe_absent }: &Object) {
    let site = program.sites.next_key();
    let (kind, bytes, alignment) = match kind {
        SymbolKind::Variable { bytes, alignment, is_constant: constant } => {
            let global = Global { initializer: None, constant, thread_local: false, in_flash: false, maybe_absent };
            (SiteKind::Global(global), is_defined.then_some(bytes), alignment)
        }
        _ => {
            let signature = Signature { parameters: Vec::new(), result: Type::Void, variadic: false };
            let (name, loc, definition) = (String::new(), Loc::new(0), Definition::Unknown);
            let id = program.functions.push(Function { name, site, loc, signature, definition, maybe_absent });
            (SiteKind::Function(id), None, 1)
        }
    };
    program.sites.push(Site { name: String::new(), kind, bytes, alignment, c_type: None, address_taken: false });
}

/// Of a constructor or destructor.
const DEFAULT_PRIORITY: u128 = 65_535;

impl<'m> Lowering<'m> {
    /// Yields the functions whose body is this module's.
    pub(super) fn declare_symbols(&mut self, module: &'m Module, bindings: &[Binding]) -> Vec<(FunctionId, Value<'m>)> {
        let symbols = || llvm::symbols(module).zip(bindings);
        for (symbol, binding) in symbols() {
            self.addresses.extend(binding.address.map(|address| (symbol, address)));
            let own = binding.address.filter(|_| symbol.is_file_local());
            self.own_names.extend(own.map(|address| (text(symbol.name()), address)));
            for site in binding.address.map(|(site, _)| site).into_iter().chain(binding.describes) {
                let site = &mut self.program.sites[site];
                site.address_taken = site.address_taken || is_address_taken(symbol) && !is_models_own(symbol);
            }
        }
        let mut defined = Vec::new();
        for (symbol, site) in symbols().filter_map(|(symbol, binding)| Some((symbol, binding.describes?))) {
            if symbol.is_function() {
                self.declare_function(site, symbol);
                defined.extend((!symbol.is_declaration()).then_some((function_at(site), symbol)));
            } else {
                self.declare_global(site, symbol);
            }
        }
        let lists = [b"llvm.global_ctors", b"llvm.global_dtors"].map(|list| self.listed_functions(module, list));
        let [constructors, destructors] = lists;
        self.shared.constructors.extend(constructors);
        self.shared.destructors.extend(destructors);
        let placed = [&[".preinit_array", ".init_array", ".ctors"][..], &[".fini_array", ".dtors"]];
        let [constructors, destructors] = placed.map(|sections| self.functions_placed_in(module, sections));
        self.shared.constructors.extend(constructors);
        self.shared.destructors.extend(destructors);
        defined
    }

    /// What a name in this module's assembly stands for.
    pub(super) fn symbol_named(&self, name: &str) -> Option<(SiteId, i64)> {
        self.own_names.get(name).or(self.names.get(name)).copied()
    }

    /// In any module.
    pub(super) fn is_defined(&self, symbol: Value<'m>) -> bool {
        self.addresses.get(&symbol).is_some_and(|(site, _)| self.objects[*site].is_defined)
    }

    fn declare_function(&mut self, site: SiteId, function: Value<'m>) {
        let (id, name, ty) = (function_at(site), c_name(function), function.global_type());
        let loc = self.function_position(id, function);
        let signature = Signature {
            parameters: ty.function_parameters().into_iter().map(|parameter| self.ty(parameter)).collect(),
            result: self.ty(ty.function_result()),
            variadic: ty.is_variadic_function(),
        };
        self.program.sites[site].name.clone_from(&name);
        let lowered = &mut self.program.functions[id];
        (lowered.name, lowered.loc, lowered.signature) = (name, loc, signature);
    }

    fn declare_global(&mut self, id: SiteId, global: Value<'m>) {
        let (ty, described) = (global.global_type(), global.global_variable());
        let variable = described.map(|(variable, _)| self.variable(variable));
        let initializer = global.initializer().map(|initializer| self.constant_or_any(initializer));
        let in_flash = self.is_in_flash(global);
        let (bytes, site) = (self.layout.size(ty), &mut self.program.sites[id]);
        (site.name, site.c_type) = match variable {
            Some(Variable { name, c_type }) if !name.is_empty() => (name, c_type),
            _ => (literal_name(global).unwrap_or_else(|| c_name(global)), None),
        };
        site.bytes = (!global.is_declaration() || bytes > 0 && !has_flexible_end(ty)).then_some(bytes);
        if site.alignment == 0 {
            site.alignment = self.layout.alignment(ty);
        }
        if let SiteKind::Global(lowered) = &mut site.kind {
            (lowered.initializer, lowered.thread_local) = (initializer, global.is_thread_local());
            lowered.in_flash = in_flash;
        }
        described.into_iter().for_each(|(variable, expression)| self.declare(id, variable, expression));
    }

    /// The constructors or destructors, each with its priority.
    fn listed_functions(&mut self, module: &'m Module, list: &[u8]) -> Vec<(Option<u128>, FunctionId)> {
        let list = llvm::globals(module).find(|global| global.name() == list).and_then(Value::initializer);
        let entries = (0..).map_while(|index| list?.aggregate_element(index));
        let describe = |entry: Value<'m>| {
            Some((entry.aggregate_element(0)?.integer(), self.function_named_by(entry.aggregate_element(1)?)?))
        };
        entries.filter_map(describe).collect()
    }

    /// The same, for those whose addresses the program itself puts in these sections.
    fn functions_placed_in(&mut self, module: &'m Module, sections: &[&str]) -> Vec<(Option<u128>, FunctionId)> {
        let mut placed = Vec::new();
        for global in llvm::globals(module).filter(|global| !global.section().is_empty()) {
            let section = text(global.section());
            let Some(suffix) = sections.iter().find_map(|name| section.strip_prefix(name)) else { continue };
            let priority = suffix.trim_start_matches('.').parse().unwrap_or(DEFAULT_PRIORITY);
            let priority = (!section.starts_with(".preinit")).then_some(priority);
            let entries = (0..).map_while(|index| global.initializer()?.aggregate_element(index));
            let entries: Vec<Value> = entries.chain(global.initializer()).collect();
            placed.extend(entries.into_iter().filter_map(|entry| Some((priority, self.function_named_by(entry)?))));
        }
        placed
    }

    fn function_named_by(&mut self, pointer: Value<'m>) -> Option<FunctionId> {
        let address = self.constant(pointer)?;
        let Constant::Address { site, .. } = self.program.constants[address] else { return None };
        let SiteKind::Function(function) = self.program.sites[site].kind else { return None };
        Some(function)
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

/// Without the mark of an `asm` label, and the number that LLVM's linker gives to a second `static` of one name.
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

/// `TP_OWN` marks a variable that no unknown pointer is taken to reach.
fn is_models_own(symbol: Value) -> bool {
    symbol.kind() == ValueKind::LLVMGlobalVariableValueKind && symbol.section() == b"__TP,tp_own"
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

//! All that linking needs to know of a module, so that the module itself need not stay in memory.

use inkwell::module::Module;
use serde::{Deserialize, Serialize};

use super::llvm::{self, Layout, Linkage, Opcode, Value, ValueKind};

/// The behaviour of a module flag on which all modules must agree.
const MUST_AGREE: u128 = 1;
/// LLVM's numbers for the calling conventions of handlers on MSP430, x86, AVR and M68k.
const INTERRUPT_CONVENTIONS: [u32; 4] = [69, 83, 84, 101];
const AVR_SIGNAL_CONVENTION: u32 = 85;

#[derive(Serialize, Deserialize)]
pub struct Interface {
    pub triple: String,
    pub layout: String,
    /// The name and value of each flag that is a part of the ABI, such as the size of `wchar_t`.
    pub flags: Vec<(String, String)>,
    /// In the order of `llvm::symbols`.
    pub symbols: Vec<Symbol>,
}

#[derive(Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub strength: Strength,
    /// By its own module.
    pub is_used: bool,
    /// `None` for a declaration, and for a definition that only C can lead to.
    pub attributes: Option<Box<Attributes>>,
}

/// What lets the processor, the linker or assembly reach a definition, or lets it reach others.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attributes {
    /// Empty for the default one.
    pub section: String,
    pub interrupt: Option<Interrupt>,
    pub is_naked: bool,
    /// It is a variable in a section, with the attribute `used`.
    pub is_retained: bool,
    /// Its second member is or starts with a function, as the reset handler is in a vector table.
    pub may_be_vectors: bool,
    /// The words in its inline assembly, some of which may be symbols.
    pub assembly_words: Vec<String>,
    /// The functions that are operands of that assembly.
    pub assembly_operands: Vec<String>,
}

/// The attribute that makes a function a handler.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Interrupt {
    Interrupt,
    Signal,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum SymbolKind {
    Function,
    Variable {
        bytes: u64,
        alignment: u64,
        is_constant: bool,
    },
    /// The index of a function or variable of the module, and an offset. `None` for an address that is computed.
    Alias(Option<(usize, i64)>),
}

/// Among the symbols of one name, the strongest stands for all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Strength {
    WeakDeclaration,
    Declaration,
    /// A copy of a definition that lies elsewhere, as of an `extern inline` function.
    Copy,
    LinkOnce,
    Weak,
    Common,
    /// In a group of which a linker keeps any one.
    Grouped,
    Strong,
    /// No other module sees it, so it competes with none.
    Local,
}

impl Symbol {
    pub fn is_defined(&self) -> bool {
        self.strength > Strength::Declaration
    }
}

impl Interface {
    pub fn of(module: &Module) -> Self {
        let (layout, values): (_, Vec<_>) = (Layout::of(module), llvm::symbols(module).collect());
        let describe = |symbol: &Value| Symbol {
            name: String::from_utf8(symbol.name().into()).unwrap_or_else(|_| symbol.name().escape_ascii().to_string()),
            kind: kind(*symbol, &values, layout),
            strength: strength(*symbol),
            is_used: symbol.users().next().is_some(),
            attributes: attributes(*symbol).filter(|own| *own != Attributes::default()).map(Box::new),
        };
        let abi_flags = llvm::module_flags(module).filter(|(behaviour, ..)| *behaviour == MUST_AGREE);
        Self {
            triple: module.get_triple().as_str().to_string_lossy().into_owned(),
            layout: module.get_data_layout().as_str().to_string_lossy().into_owned(),
            flags: abi_flags.map(|(_, name, value)| (name, value)).collect(),
            symbols: values.iter().map(describe).collect(),
        }
    }
}

fn attributes(symbol: Value) -> Option<Attributes> {
    let is_variable = symbol.kind() == ValueKind::LLVMGlobalVariableValueKind;
    if !is_variable && !symbol.is_function() || symbol.is_declaration() {
        return None;
    }
    let section = String::from_utf8_lossy(symbol.section()).into_owned();
    if is_variable {
        let second = symbol.initializer().and_then(|members| member(members, 1));
        let second = std::iter::successors(second, |outer| member(*outer, 0)).last();
        let second = second.map(as_address);
        let may_be_vectors =
            second.is_some_and(|one| one.is_function() || one.kind() == ValueKind::LLVMGlobalAliasValueKind);
        let is_list =
            |user: Value| user.kind() == ValueKind::LLVMGlobalVariableValueKind && user.name().starts_with(b"llvm.");
        let is_retained = !section.is_empty() && symbol.users().any(|array| array.users().any(is_list));
        return Some(Attributes { section, is_retained, may_be_vectors, ..Attributes::default() });
    }
    let (has, convention) = (|name| symbol.function_string_attribute(name).is_some(), symbol.calling_convention());
    let interrupt = match has("interrupt") || INTERRUPT_CONVENTIONS.contains(&convention) {
        true => Some(Interrupt::Interrupt),
        false => (has("signal") || convention == AVR_SIGNAL_CONVENTION).then_some(Interrupt::Signal),
    };
    let calls = symbol.blocks().flat_map(|block| block.instructions()).filter(|one| one.is(Opcode::LLVMCall));
    let statements: Vec<_> = calls.filter(|call| call.callee().kind() == ValueKind::LLVMInlineAsmValueKind).collect();
    let templates = statements.iter().map(|call| call.callee().assembly().0);
    let words = templates.flat_map(|text| text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_'));
    let words = words.filter(|word| word.first().is_some_and(|first| !first.is_ascii_digit()));
    let operands = statements.iter().flat_map(|call| call.arguments()).map(as_address).filter(|one| one.is_function());
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Some(Attributes {
        section,
        interrupt,
        is_naked: symbol.has_attribute(None, "naked"),
        assembly_words: words.map(text).collect(),
        assembly_operands: operands.map(|function| text(function.name())).collect(),
        ..Attributes::default()
    })
}

fn as_address(value: Value) -> Value {
    if value.is(Opcode::LLVMPtrToInt) { value.operand(0) } else { value }
}

/// LLVM takes a scalar for a vector of equal elements.
fn member(constant: Value, index: u64) -> Option<Value> {
    let is_aggregate = constant.ty().array().is_some() || constant.ty().field_count().is_some();
    is_aggregate.then(|| constant.aggregate_element(index))?
}

fn kind<'m>(symbol: Value<'m>, all: &[Value<'m>], layout: Layout) -> SymbolKind {
    match symbol.kind() {
        ValueKind::LLVMFunctionValueKind => SymbolKind::Function,
        ValueKind::LLVMGlobalVariableValueKind => SymbolKind::Variable {
            bytes: layout.size(symbol.global_type()),
            alignment: symbol.alignment(),
            is_constant: symbol.is_constant_global(),
        },
        _ => SymbolKind::Alias(
            object_at(symbol, layout)
                .and_then(|(object, offset)| Some((all.iter().position(|one| *one == object)?, offset))),
        ),
    }
}

/// The function or variable that a constant address lies in, and where.
fn object_at<'m>(address: Value<'m>, layout: Layout) -> Option<(Value<'m>, i64)> {
    match (address.kind(), address.opcode()) {
        (ValueKind::LLVMFunctionValueKind | ValueKind::LLVMGlobalVariableValueKind, _) => Some((address, 0)),
        (ValueKind::LLVMGlobalAliasValueKind, _) => object_at(address.aliasee(), layout),
        (_, Some(Opcode::LLVMBitCast | Opcode::LLVMAddrSpaceCast)) => object_at(address.operand(0), layout),
        (_, Some(Opcode::LLVMGetElementPtr)) => {
            let (object, mut offset) = object_at(address.operand(0), layout)?;
            let mut ty = address.indexed_type();
            for (depth, index) in address.operands().skip(1).enumerate() {
                let index = index.signed_integer()? as i64;
                if depth > 0 && ty.field_count().is_some() {
                    offset = offset.wrapping_add(layout.field_offset(ty, index as u32) as i64);
                    ty = ty.field(index as u32);
                } else {
                    ty = if depth > 0 { ty.array().or(ty.vector())?.0 } else { ty };
                    offset = offset.wrapping_add(index.wrapping_mul(layout.size(ty) as i64));
                }
            }
            Some((object, offset))
        }
        _ => None,
    }
}

fn strength(symbol: Value) -> Strength {
    match symbol.linkage() {
        _ if symbol.is_file_local() => Strength::Local,
        _ if symbol.is_weak_declaration() => Strength::WeakDeclaration,
        _ if symbol.is_declaration() => Strength::Declaration,
        Linkage::LLVMAvailableExternallyLinkage => Strength::Copy,
        Linkage::LLVMLinkOnceAnyLinkage | Linkage::LLVMLinkOnceODRLinkage => Strength::LinkOnce,
        Linkage::LLVMWeakAnyLinkage | Linkage::LLVMWeakODRLinkage => Strength::Weak,
        Linkage::LLVMCommonLinkage => Strength::Common,
        _ if symbol.has_comdat() => Strength::Grouped,
        _ => Strength::Strong,
    }
}

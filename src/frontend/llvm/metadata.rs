//! Debug information.

use std::iter::successors;

use inkwell::llvm_sys::LLVMDbgRecordKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::{LLVMContextRef, LLVMDbgRecordRef, LLVMMetadataRef};
use inkwell::module::Module;
use inkwell::values::AsValueRef;
use rustc_hash::FxHashSet;

use super::{Opcode, Value, ValueKind, bytes, functions};

/// The tags of `typedef`, `const`, `volatile`, `restrict` and `_Atomic`.
const TRANSPARENT: [u16; 5] = [0x16, 0x26, 0x35, 0x37, 0x47];
/// Only corrupt debug information has a longer chain of them.
const MOST_TRANSPARENT: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node<'m> {
    raw: LLVMMetadataRef,
    /// Any value of the module, for its context.
    owner: Value<'m>,
}

/// Says that a value is a C variable, or its address.
pub struct VariableRecord<'m> {
    pub value: Value<'m>,
    pub variable: Node<'m>,
    pub is_address: bool,
}

fn named_nodes<'m>(module: &'m Module, name: &str) -> impl Iterator<Item = Node<'m>> + use<'m> {
    let nodes = module.get_global_metadata(name).into_iter().map(|node| Value::present(node.as_value_ref()));
    // SAFETY: each is a metadata node, wrapped as a value.
    nodes.filter_map(|node| node.node(unsafe { LLVMValueAsMetadata(node.0) }))
}

/// The behaviour, name and value of each flag whose value is a number or a string.
pub fn module_flags(module: &Module) -> impl Iterator<Item = (u128, String, String)> {
    named_nodes(module, "llvm.module.flags").filter_map(|flag| {
        let text = |index| String::from_utf8_lossy(flag.text_operand(index)).into_owned();
        let [Some(behaviour), _, Some(value)] = flag.raw_operands()[..] else { return None };
        Some((behaviour.integer()?, text(1), value.integer().map_or_else(|| text(2), |number| number.to_string())))
    })
}

/// The types that clang kept although no variable may have them.
pub fn retained_types<'m>(module: &'m Module) -> impl Iterator<Item = Node<'m>> {
    let lists = named_nodes(module, "llvm.dbg.cu").filter_map(|unit| unit.operand(5));
    let nodes = lists.flat_map(|list| list.raw_operands().into_iter().filter_map(move |operand| list.as_node(operand)));
    nodes.filter(|node| node.is_type())
}

/// Every type in the module's debug information.
pub fn debug_types<'m>(module: &'m Module) -> Vec<Node<'m>> {
    let units = named_nodes(module, "llvm.dbg.cu");
    let instructions = functions(module).flat_map(Value::blocks).flat_map(|block| block.instructions());
    let variables = instructions.flat_map(|instruction| instruction.variable_records(|_| true));
    let mut waiting: Vec<Node> = units.chain(variables.map(|record| record.variable)).collect();
    let (mut seen, mut types) = (FxHashSet::default(), Vec::new());
    while let Some(node) = waiting.pop() {
        if seen.insert(node.id()) {
            types.extend(node.is_type().then_some(node));
            waiting.extend(node.raw_operands().into_iter().filter_map(|operand| node.as_node(operand)));
        }
    }
    types
}

// SAFETY, for each block in this file: the handles are live, and of the kind that the method names.
impl<'m> Value<'m> {
    fn context(self) -> LLVMContextRef {
        unsafe { LLVMGetTypeContext(self.ty().0) }
    }

    fn node(self, raw: LLVMMetadataRef) -> Option<Node<'m>> {
        (!raw.is_null()).then_some(Node { raw, owner: self })
    }

    /// `None` also for a value that is no instruction.
    pub fn location(self) -> Option<Node<'m>> {
        self.node(self.is_instruction().then(|| unsafe { LLVMInstructionGetDebugLoc(self.0) })?)
    }

    /// Nodes of one position differ where clang marks the key instruction of a statement.
    pub fn has_same_location(self, other: Self) -> bool {
        let position = |node: Node| (node.position().0, node.position().1);
        self.location().map(position) == other.location().map(position)
    }

    pub fn subprogram(self) -> Option<Node<'m>> {
        self.node(unsafe { LLVMGetSubprogram(self.0) })
    }

    /// A sanitizer added this instruction.
    pub fn is_instrumentation(self) -> bool {
        self.has_metadata("nosanitize")
    }

    /// The tag for type-based alias analysis says that it goes through a structure or a union.
    pub fn accesses_member(self) -> bool {
        let types = self.metadata("tbaa").and_then(|tag| tag.operand(0).zip(tag.operand(1)));
        types.is_some_and(|(base, accessed)| {
            base.id() != accessed.id() || accessed.text_operand(0) == b"omnipotent char"
        })
    }

    pub fn has_type_tag(self) -> bool {
        self.has_metadata("tbaa")
    }

    /// It copies a structure or union as a whole.
    pub fn lists_members(self) -> bool {
        self.has_metadata("tbaa.struct")
    }

    /// The first value that a load may yield and the one after the last, where its metadata gives one such range.
    pub fn stated_range(self) -> Option<(u128, u128)> {
        let [Some(first), Some(end)] = self.metadata("range")?.raw_operands()[..] else { return None };
        first.integer().zip(end.integer()).filter(|_| self.ty().integer_bits().is_some())
    }

    pub fn has_metadata(self, name: &str) -> bool {
        self.metadata(name).is_some()
    }

    fn metadata(self, name: &str) -> Option<Node<'m>> {
        let attached = self.is_instruction().then(|| unsafe {
            LLVMGetMetadata(self.0, LLVMGetMDKindIDInContext(self.context(), name.as_ptr().cast(), name.len() as u32))
        });
        self.node(unsafe { LLVMValueAsMetadata(Value::new(attached?)?.0) })
    }

    /// It is the branch that closes a loop of the source.
    pub fn closes_loop(self) -> bool {
        self.metadata("llvm.loop").is_some()
    }

    /// The C variable of a global, and the expression that leads from the one to the other.
    pub fn global_variable(self) -> Option<(Node<'m>, Option<Node<'m>>)> {
        let mut count = 0;
        unsafe {
            let entries = LLVMGlobalCopyAllMetadata(self.0, &mut count);
            let expression =
                (0..count as u32).map(|index| LLVMValueMetadataEntriesGetMetadata(entries, index)).find(|&node| {
                    LLVMGetMetadataKind(node) as u32
                        == LLVMMetadataKind::LLVMDIGlobalVariableExpressionMetadataKind as u32
                });
            LLVMDisposeValueMetadataEntries(entries);
            let variable = self.node(LLVMDIGlobalVariableExpressionGetVariable(expression?))?;
            Some((variable, self.node(LLVMDIGlobalVariableExpressionGetExpression(expression?))))
        }
    }

    /// Those before this instruction whose expression `is_plain` accepts.
    pub fn variable_records(
        self,
        mut is_plain: impl FnMut(Node<'m>) -> bool,
    ) -> impl Iterator<Item = VariableRecord<'m>> {
        let present = |record: LLVMDbgRecordRef| (!record.is_null()).then_some(record);
        let first = present(unsafe { LLVMGetFirstDbgRecord(self.0) });
        successors(first, move |record| present(unsafe { LLVMGetNextDbgRecord(*record) })).filter_map(
            move |record| unsafe {
                let mut alloca = None;
                let is_address = match LLVMDbgRecordGetKind(record) {
                    LLVMDbgRecordKind::LLVMDbgRecordDeclare => true,
                    LLVMDbgRecordKind::LLVMDbgRecordValue => false,
                    // The C API hides its address. The first one for a variable comes right after its alloca.
                    LLVMDbgRecordKind::LLVMDbgRecordAssign => {
                        alloca =
                            self.previous().filter(|one| one.is(Opcode::LLVMAlloca) && one.has_metadata("DIAssignID"));
                        Some(record) == first && alloca.is_some()
                    }
                    _ => return None,
                };
                self.node(LLVMDbgVariableRecordGetExpression(record)).filter(|expression| is_plain(*expression))?;
                Some(VariableRecord {
                    value: alloca
                        .filter(|_| is_address)
                        .or_else(|| Value::new(LLVMDbgVariableRecordGetValue(record, 0)))?,
                    variable: self.node(LLVMDbgVariableRecordGetVariable(record))?,
                    is_address,
                })
            },
        )
    }
}

impl<'m> Node<'m> {
    /// The same for equal nodes.
    pub fn id(self) -> usize {
        self.raw as usize
    }

    fn as_value(self) -> Value<'m> {
        Value::present(unsafe { LLVMMetadataAsValue(self.owner.context(), self.raw) })
    }

    pub fn printed(self) -> String {
        self.as_value().printed()
    }

    fn raw_operands(self) -> Vec<Option<Value<'m>>> {
        let node = self.as_value().0;
        if unsafe { LLVMIsAMDNode(node) }.is_null() {
            return Vec::new();
        }
        let mut operands = vec![std::ptr::null_mut(); unsafe { LLVMGetMDNodeNumOperands(node) } as usize];
        unsafe { LLVMGetMDNodeOperands(node, operands.as_mut_ptr()) };
        operands.into_iter().map(Value::new).collect()
    }

    fn as_node(self, operand: Option<Value<'m>>) -> Option<Self> {
        let operand = operand.filter(|operand| operand.kind() == ValueKind::LLVMMetadataAsValueValueKind)?;
        self.owner.node(unsafe { LLVMValueAsMetadata(operand.0) })
    }

    fn operand(self, index: usize) -> Option<Self> {
        self.as_node(*self.raw_operands().get(index)?)
    }

    fn is(self, kind: LLVMMetadataKind) -> bool {
        unsafe { LLVMGetMetadataKind(self.raw) as u32 == kind as u32 }
    }

    /// The line, column and file of a location.
    pub fn position(self) -> (u32, u32, Option<Self>) {
        unsafe {
            let file = self.owner.node(LLVMDILocationGetScope(self.raw)).and_then(Self::scope_file);
            (LLVMDILocationGetLine(self.raw), LLVMDILocationGetColumn(self.raw), file)
        }
    }

    /// Of a location: the call that the optimizer replaced with this code.
    pub fn inlined_at(self) -> Option<Self> {
        self.owner.node(unsafe { LLVMDILocationGetInlinedAt(self.raw) })
    }

    /// Of a location: the function that the source has it in.
    pub fn function_name(self) -> Option<&'m [u8]> {
        let scope = self.owner.node(unsafe { LLVMDILocationGetScope(self.raw) });
        let mut scopes = successors(scope, |scope| scope.operand(1)).take(MOST_TRANSPARENT);
        Some(scopes.find(|scope| scope.is(LLVMMetadataKind::LLVMDISubprogramMetadataKind))?.text_operand(2))
    }

    /// Of a location: the blocks and functions around it and around each call that it was inlined at, innermost first.
    pub fn enclosing_scopes(self) -> impl Iterator<Item = Self> {
        let outwards = |location: Self| {
            let innermost = location.owner.node(unsafe { LLVMDILocationGetScope(location.raw) });
            successors(innermost, |scope| {
                scope.operand(1).filter(|_| !scope.is(LLVMMetadataKind::LLVMDISubprogramMetadataKind))
            })
        };
        successors(Some(self), |location| location.inlined_at()).flat_map(outwards).take(MOST_TRANSPARENT)
    }

    pub fn is_lexical_block(self) -> bool {
        self.is(LLVMMetadataKind::LLVMDILexicalBlockMetadataKind)
    }

    /// Of a subprogram.
    pub fn result_type(self) -> Option<Self> {
        self.operand(4)?.operand(5)?.operand(0).filter(|node| node.is_type())
    }

    pub fn variable_scope(self) -> Option<Self> {
        self.operand(0)
    }

    /// The file and line of a variable.
    pub fn declared_at(self) -> Option<(Self, u32)> {
        unsafe { Some((self.owner.node(LLVMDIVariableGetFile(self.raw))?, LLVMDIVariableGetLine(self.raw))) }
    }

    pub fn scope_file(self) -> Option<Self> {
        self.owner.node(unsafe { LLVMDIScopeGetFile(self.raw) })
    }

    pub fn subprogram_line(self) -> u32 {
        unsafe { LLVMDISubprogramGetLine(self.raw) }
    }

    pub fn folder_and_file_name(self) -> (&'m [u8], &'m [u8]) {
        let (mut folder, mut name) = (0, 0);
        unsafe {
            (
                bytes(LLVMDIFileGetDirectory(self.raw, &mut folder), folder as usize),
                bytes(LLVMDIFileGetFilename(self.raw, &mut name), name as usize),
            )
        }
    }

    fn text_operand(self, index: usize) -> &'m [u8] {
        let (Some(Some(text)), mut length) = (self.raw_operands().get(index).copied(), 0) else { return &[] };
        unsafe { bytes(LLVMGetMDString(text.0, &mut length), length as usize) }
    }

    pub fn variable_name(self) -> &'m [u8] {
        self.text_operand(1)
    }

    pub fn variable_type(self) -> Option<Self> {
        self.operand(3).filter(|node| node.is_type())
    }

    fn is_type(self) -> bool {
        self.is(LLVMMetadataKind::LLVMDIBasicTypeMetadataKind)
            || self.is(LLVMMetadataKind::LLVMDIDerivedTypeMetadataKind)
            || self.is(LLVMMetadataKind::LLVMDICompositeTypeMetadataKind)
    }

    /// The DWARF tag of a type.
    pub fn tag(self) -> u16 {
        unsafe { LLVMGetDINodeTag(self.raw) }
    }

    pub fn is_structure_or_union(self) -> bool {
        [0x13, 0x17].contains(&self.tag())
    }

    /// Of a type, behind its typedefs and other qualifiers.
    pub fn is_restrict(self) -> bool {
        let tags = successors(Some(self), |ty| ty.base_type()).take(MOST_TRANSPARENT).map(Self::tag);
        tags.take_while(|tag| TRANSPARENT.contains(tag)).any(|tag| tag == 0x37)
    }

    /// Also of an array of such elements.
    pub fn is_const(self) -> bool {
        let types = successors(Some(self), |ty| ty.base_type()).take(MOST_TRANSPARENT);
        types.take_while(|ty| ty.is_array() || TRANSPARENT.contains(&ty.tag())).any(|ty| ty.tag() == 0x26)
    }

    pub fn is_array(self) -> bool {
        self.tag() == 0x01
    }

    pub fn type_name(self) -> &'m [u8] {
        let mut length = 0;
        unsafe { bytes(LLVMDITypeGetName(self.raw, &mut length), length) }
    }

    pub fn type_bits(self) -> u64 {
        unsafe { LLVMDITypeGetSizeInBits(self.raw) }
    }

    pub fn member_bit_offset(self) -> u64 {
        unsafe { LLVMDITypeGetOffsetInBits(self.raw) }
    }

    pub fn base_type(self) -> Option<Self> {
        self.operand(5).filter(|node| node.is_type())
    }

    /// The type without its typedefs and qualifiers. `None` for `void`.
    pub fn underlying(self) -> Option<Self> {
        successors(Some(self), |ty| ty.base_type()).take(MOST_TRANSPARENT).find(|ty| !TRANSPARENT.contains(&ty.tag()))
    }

    /// The names and values of those that are wanted. The C API has no other way to a value than to print it.
    pub fn enumerators(self, is_wanted: impl Fn(&[u8]) -> bool) -> impl Iterator<Item = (&'m [u8], i128)> {
        let enumerators = self.elements().filter(|element| element.is(LLVMMetadataKind::LLVMDIEnumeratorMetadataKind));
        enumerators.filter(move |enumerator| is_wanted(enumerator.text_operand(0))).filter_map(|enumerator| {
            let value = enumerator.printed().rsplit_once("value: ")?.1.split([',', ')']).next()?.parse().ok()?;
            Some((enumerator.text_operand(0), value))
        })
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        let elements = self.operand(6).map(Self::raw_operands).unwrap_or_default();
        elements.into_iter().filter_map(move |element| self.as_node(element))
    }

    pub fn members(self) -> impl Iterator<Item = Self> {
        self.elements().filter(|element| element.is_type())
    }

    /// Of an array type, outermost first. `None` for one that is not constant.
    pub fn dimensions(self) -> Vec<Option<u64>> {
        let length = |range: Self| (*range.raw_operands().first()?)?.signed_integer()?.try_into().ok();
        self.elements().map(length).collect()
    }
}

//! The dispatch over intrinsics, and those that are not arithmetic. One that is on no list is a gap.

use super::Builder;
use super::locals::marks_lifetime;
use super::numeric::is_numeric;
use super::traps::{fault_of, is_checked_arithmetic};
use crate::frontend::llvm::{TypeKind, Value};
use crate::ir::{Access, BinaryMode, BinaryOp, Constant, Fault, Op, Operand, Overlap, Type};

/// Hints to the compiler and the processor.
const WITHOUT_EFFECT: [&str; 14] = [
    "clear_cache",
    "codeview",
    "dbg",
    "debugtrap",
    "donothing",
    "experimental.noalias",
    "fake.use",
    "instrprof",
    "invariant",
    "prefetch",
    "pseudoprobe",
    "sideeffect",
    "var.annotation",
    "x86.sse2.pause",
];
/// They yield their first argument.
const TRANSPARENT: [&str; 8] = [
    "annotation",
    "arithmetic.fence",
    "canonicalize",
    "expect",
    "launder",
    "ptr.annotation",
    "strip",
    "threadlocal.address",
];
/// They read the processor's state.
const ARBITRARY: [&str; 9] = [
    "addressofreturnaddress",
    "frameaddress",
    "get.rounding",
    "is.constant",
    "read_register",
    "readcyclecounter",
    "returnaddress",
    "stacksave",
    "thread.pointer",
];
/// They only compute, with no undefined case, and the analysis takes any result.
const COMPUTING: &str = "allow clmul convert fptosi.sat fptoui.sat fptrunc.round frexp modf sincos sincospi smul.fix \
    sponentry sshl.sat stepvector umul.fix ushl.sat vector";
/// The same holds for each intrinsic of these processors that LLVM defines to touch no memory.
const PROCESSORS: &str = "aarch64 arm avr loongarch mips ppc riscv s390 wasm x86";
/// They read or change the processor's state, as inline assembly might, and leave floats and variables alone.
const OPAQUE: &str = "aarch64.break aarch64.prefetch aarch64.rndr aarch64.rndrrs arm.cdp arm.cdp2 arm.cmse arm.mcr \
    arm.mcr2 arm.mcrr arm.mcrr2 arm.mrc arm.mrc2 arm.mrrc arm.mrrc2 arm.qadd arm.qsub arm.sel get.dynamic.area.offset \
    get.fpenv get.fpmode ppc.eieio ppc.isync ppc.lwsync ppc.sync read_volatile_register readsteadycounter stackaddress \
    stackguard write_register x86.avx.vzeroall x86.avx.vzeroupper x86.clflushopt x86.clwb x86.flags x86.mmx.emms \
    x86.rdpid x86.rdpmc x86.rdrand x86.rdseed x86.serialize x86.sse.stmxcsr x86.sse2.clflush x86.xgetbv";

fn is_listed(call: Value, list: &str) -> bool {
    list.split(' ').any(|name| call.calls(name))
}

impl<'m> Builder<'_, 'm> {
    pub(super) fn lower_intrinsic(&mut self, call: Value<'m>, name: &str) -> Option<Operand> {
        let is_any_of = |names: &[&str]| names.iter().any(|name| call.calls(name));
        if !call.callee().is_known_intrinsic() {
            return Some(self.unsupported(&format!("the intrinsic `llvm.{name}`"), call));
        }
        if is_any_of(&WITHOUT_EFFECT) {
            return None;
        }
        if let Some(template) = self.spelling_of(call, name) {
            return self.lower_spelled(call, &template);
        }
        let ty = self.type_of(call);
        if marks_lifetime(call) {
            self.lower_lifetime_marker(call);
        } else if call.calls("stackrestore") {
            self.lower_stack_restore(call);
        } else if is_any_of(&TRANSPARENT) {
            return Some(self.operand(call.operand(0)));
        } else if is_any_of(&ARBITRARY) {
            return Some(self.any(ty));
        } else if name.contains(".with.overflow.") {
            return Some(self.lower_with_overflow(call, name));
        } else if let Some(operation) = name.strip_prefix("vector.reduce.") {
            return Some(self.reduce(call, operation.split('.').next().unwrap_or_default()));
        } else if is_numeric(name) {
            return Some(self.lane_by_lane(call, call.arguments().collect(), Self::compute_intrinsic));
        } else if call.calls("load.relative") {
            return Some(self.load_relative(call));
        } else if is_any_of(&["get.active.lane.mask", "masked"]) {
            let masked = if call.calls("masked") { self.masked_access(call) } else { self.active_lanes(call) };
            return Some(masked.unwrap_or_else(|| self.unsupported(&format!("the intrinsic `llvm.{name}`"), call)));
        } else if let Some(loaded) = self.neon_access(call, name) {
            return loaded;
        } else {
            return self.lower_effect(call, name, ty);
        }
        None
    }

    fn lower_effect(&mut self, call: Value<'m>, name: &str, ty: Type) -> Option<Operand> {
        let values = call.arguments().filter(|argument| argument.ty().kind() != TypeKind::LLVMMetadataTypeKind);
        let operands: Vec<_> = values.map(|argument| self.operand_of(call, argument)).collect();
        let is_set = |this: &Self, flag: &Operand| this.known_integer(*flag) == Some(1);
        let alignment = |this: &Self, index| {
            let declared = call.number_attribute(Some(index), "align").filter(|_| !this.draft.is_optimized);
            declared.and_then(|bytes| u32::try_from(bytes).ok()).unwrap_or(1)
        };
        self.is_instrumentation = false;
        match (name.split('.').next()?, &operands[..]) {
            ("memcpy" | "memmove", &[to, from, bytes, volatile]) => {
                let alignments = [alignment(self, 0), alignment(self, 1)];
                let [to, from] = [(0, to), (1, from)].map(|(index, end)| self.as_declared(call.operand(index), end));
                let from_flash = self.lowering.is_in_flash(call.operand(1));
                let overlap = self.overlap_of(call);
                self.effect(Op::Copy {
                    to,
                    from,
                    bytes,
                    volatile: is_set(self, &volatile),
                    alignments,
                    from_flash,
                    overlap,
                });
            }
            ("memset", &[to, byte, bytes, volatile]) => {
                let to = self.as_declared(call.operand(0), to);
                self.effect(Op::Fill {
                    to,
                    byte,
                    bytes,
                    volatile: is_set(self, &volatile),
                    alignment: alignment(self, 0),
                });
            }
            ("va_start", &[list]) => self.effect(Op::VaStart(list)),
            ("va_copy", &[to, from]) => {
                let Some(bytes) = self.lowering.program.target.va_list.as_ref().map(|list| list.bytes) else {
                    return Some(self.unsupported("`va_copy` on this target", call));
                };
                let bytes = self.integer(Type::Pointer, bytes.into());
                self.effect(Op::Copy {
                    to,
                    from,
                    bytes,
                    volatile: false,
                    alignments: [1; 2],
                    from_flash: false,
                    overlap: Overlap::Allowed,
                });
            }
            ("va_end", &[address]) => {
                let bytes = self.lowering.program.target.va_list.as_ref()?.bytes;
                let value = self.constant(Constant::Undefined(Type::Bytes(bytes)));
                self.effect(Op::Store { address, value, access: Access::PLAIN });
            }
            // The optimizer's own assumptions are facts about its IR. The user's are promises that may be broken.
            ("assume", &[condition]) if self.draft.is_optimized => self.effect(Op::Assume(condition)),
            ("assume", &[condition]) => self.require(condition, Fault::Unreachable),
            ("trap", _) => self.fail(Fault::Assertion),
            ("ubsantrap", _) => self.fail(fault_of(call)),
            ("objectsize", &[pointer, wants_minimum, ..]) => {
                let unknown = self.integer(ty, i128::from(is_set(self, &wants_minimum)) - 1);
                return Some(if self.draft.is_optimized {
                    unknown
                } else {
                    self.emit(Op::ObjectSize { pointer, unknown }, ty)
                });
            }
            _ if call.callee().number_attribute(None, "memory") == Some(0)
                && (is_listed(call, COMPUTING) || is_listed(call, PROCESSORS)) =>
            {
                return Some(self.emit(Op::Any(operands), ty));
            }
            _ if is_listed(call, OPAQUE) => {
                return Some(self.emit(Op::Assembly { operands, outputs: Vec::new(), clobbers_memory: false }, ty));
            }
            _ => return Some(self.unsupported(&format!("the intrinsic `llvm.{name}`"), call)),
        }
        None
    }

    /// clang turns an assignment into `llvm.memcpy` too. That has a constant size, and lists the members it copies
    /// wherever accesses are tagged with their types.
    fn overlap_of(&self, call: Value<'m>) -> Overlap {
        let has_tags = || self.function.blocks().flat_map(|block| block.instructions()).any(Value::has_type_tag);
        match call.operand(2).integer() {
            _ if call.calls("memmove") => Overlap::Allowed,
            _ if self.draft.is_optimized => Overlap::Exact,
            Some(_) if call.lists_members() || !has_tags() => Overlap::Exact,
            _ => Overlap::Forbidden,
        }
    }

    fn lower_with_overflow(&mut self, call: Value<'m>, name: &str) -> Operand {
        let (ty, whole) = (self.type_of(call.operand(0)), self.type_of(call));
        let (left, right) = (self.operand(call.operand(0)), self.operand(call.operand(1)));
        let op = match name.get(1..4) {
            _ if !matches!(ty, Type::Int(_)) => {
                return self.unsupported("checked arithmetic on more than 128 bits", call);
            }
            Some("add") => BinaryOp::Add,
            Some("sub") => BinaryOp::Sub,
            _ => BinaryOp::Mul,
        };
        let pair = if is_checked_arithmetic(call) {
            self.is_instrumentation = false;
            [self.emit(Op::Binary { op, left, right, mode: BinaryMode::Signed }, ty), self.integer(Type::Int(1), 0)]
        } else {
            let flag = self.emit(Op::Overflows { op, signed: name.starts_with('s'), left, right }, Type::Int(1));
            [self.wrapping(op, left, right, ty), flag]
        };
        self.pairs.insert(call, pair);
        (0..).zip(pair).fold(self.constant(Constant::Undefined(whole)), |aggregate, (index, value)| {
            self.emit(Op::Insert { aggregate, offset: self.lowering.member(call.ty(), index).1, value }, whole)
        })
    }
}

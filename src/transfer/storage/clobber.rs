//! What code that we cannot see may do to memory.

use std::collections::BTreeSet;

use super::{access, imports, links, record};
use crate::domain::{HeapKind, ObjectId, Targets, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Definition, FunctionId, Global, Operand, SiteKind};
use crate::memory::{Contents, Span};
use crate::state::Datum;
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent, Places};

/// What some pointers lead to, directly or not.
#[derive(Default)]
struct Reach {
    writable: Vec<ObjectId>,
    functions: Vec<FunctionId>,
}

pub fn targets_of(values: &[Datum]) -> Targets {
    let mut targets = Targets::default();
    values.iter().for_each(|datum| datum.for_each_value(|value| targets = targets.join(&value.targets)));
    targets
}

fn reach(cx: &mut Context, state: &mut State, roots: &Targets) -> Reach {
    let (mut reach, mut seen) = (Reach::default(), BTreeSet::new());
    let mut waiting: Vec<ObjectId> = roots.objects().collect();
    while let Some(object) = waiting.pop() {
        if !seen.insert(object) || object.heap_kind() == Some(HeapKind::Opaque) {
            continue;
        }
        let kind = cx.prepared.site(object).map(|site| &site.kind);
        if let Some(SiteKind::Function(function)) = kind {
            reach
                .functions
                .extend(matches!(cx.program.functions[*function].definition, Definition::Body(_)).then_some(*function));
        }
        imports::catch_up(cx, state, object);
        let Some(bytes) = cx.block(state, object).filter(|block| block.alive.yes).map(|block| block.max_bytes) else {
            continue;
        };
        if let Some(contents) = access::visible_contents(cx, state, object, Span::at(0, bytes), Intent::READ.silent()) {
            waiting.extend(contents.targets().objects());
        }
        if !matches!(kind, Some(SiteKind::Global(Global { constant: true, .. }))) {
            reach.writable.push(object);
        }
    }
    reach
}

/// Writes anything to all that the values reach, and yields the functions among it.
pub fn clobber(cx: &mut Context, state: &mut State, values: &[Datum]) -> Vec<FunctionId> {
    let reach = self::reach(cx, state, &targets_of(values));
    for object in reach.writable {
        links::expose(cx, state, &Targets::one(object, cx.offset(0)));
        let Some(block) = state.memory.get(cx.tracker, object) else { continue };
        let (bytes, has_unset) = (block.max_bytes, block.contents.may_be_unset());
        let any = Contents::filled(cx.prepared.statics.order, Value::any(8), bytes);
        let places = Places {
            spots: [(object, Span::at(0, bytes))].into(),
            anywhere: false,
            outside: false,
            on_device: false,
            pointer: Value::any(cx.pointer_bits),
        };
        access::write_to(cx, state, &places, &any, Extent { min: 0, max: bytes, step: bytes.max(1) }, Intent::WRITE);
        // What it was given to fill in, it is trusted to have filled in.
        if let Some(block) = has_unset.then(|| cx.block_mut(state, object)).flatten() {
            block.contents = block.contents.map(|value| Value { unset: 0, ..value.clone() });
        }
    }
    reach.functions
}

pub fn run_assembly(
    cx: &mut Context,
    state: &mut State,
    operands: &[Operand],
    outputs: &[(Operand, u64)],
    clobbers_memory: bool,
) -> Option<()> {
    cx.assume(
        AssumptionKind::Assembly,
        "assembly that is not understood changes only its operands, the variables that it names, what those reach, \
         and escaped memory if it says so; it neither waits nor unmasks interrupts",
    );
    let values: Vec<Datum> = operands.iter().map(|operand| cx.datum(*operand)).collect();
    clobber(cx, state, &values);
    for (address, bytes) in outputs {
        let any = Contents::filled(cx.prepared.statics.order, Value::any(8), *bytes);
        let intent = Intent { address: Some(*address), ..Intent::WRITE };
        access::write(cx, state, &cx.scalar(*address), any, Extent::exactly(*bytes), intent)?;
    }
    if clobbers_memory {
        record::access_anywhere(cx, state, Intent::WRITE.silent());
    }
    Some(())
}

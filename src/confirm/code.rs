//! What the instructions behind an access tell beyond the analysis: its constant, its loops, and whether it writes back.

use std::ffi::OsString;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::domain::Value;
use crate::ir::{
    BlockId, Body, Component, Constant, Definition, FileId, Flow, FunctionId, Loc, Op, Operand, Program, Terminator,
    ValueId,
};
use crate::memory::{ByteOrder, Contents};
use crate::solve::SharedAccess;

/// By the file's own name, since the two forms may be built in different folders. With no line, by the function's.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Line(OsString, u32);

/// An instruction that touches memory, or a call.
#[derive(Clone, Copy)]
struct Step<'a> {
    body: &'a Body,
    /// `None` for a call.
    op: Option<&'a Op>,
    loop_depth: u32,
}

pub struct Code<'a> {
    pub program: &'a Program,
    steps: FxHashMap<Loc, Vec<Step<'a>>>,
}

fn writes(op: &Op) -> bool {
    matches!(op, Op::Store { .. } | Op::Update { .. } | Op::CompareExchange { .. } | Op::Copy { .. } | Op::Fill { .. })
}

fn loop_depths(body: &Body) -> SecondaryMap<BlockId, u32> {
    let (flow, mut depths) = (Flow::new(body, &[], &[]), SecondaryMap::new());
    let mut waiting: Vec<(&Component, u32)> = flow.order.iter().map(|component| (component, 0)).collect();
    while let Some((component, depth)) = waiting.pop() {
        match component {
            Component::Block(block) => depths[*block] = depth,
            Component::Loop(inner) => {
                depths[inner.head] = depth + 1;
                waiting.extend(inner.body.iter().map(|component| (component, depth + 1)));
            }
        }
    }
    depths
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut steps: FxHashMap<Loc, Vec<Step>> = FxHashMap::default();
        for function in program.functions.values() {
            let Definition::Body(body) = &function.definition else { continue };
            let depths = loop_depths(body);
            for (id, block) in &body.blocks {
                let accesses =
                    block.instructions.iter().filter(|one| writes(&one.op) || matches!(one.op, Op::Load { .. }));
                let call = matches!(block.terminator, Terminator::Call(_)).then_some((block.terminator_loc, None));
                for (loc, op) in accesses.map(|one| (one.loc, Some(&one.op))).chain(call) {
                    steps.entry(loc).or_default().push(Step { body, op, loop_depth: depths[id] });
                }
            }
        }
        Self { program, steps }
    }

    pub fn byte_order(&self) -> ByteOrder {
        if self.program.target.big_endian { ByteOrder::Big } else { ByteOrder::Little }
    }

    pub fn line(&self, file: FileId, line: u32) -> Line {
        Line(self.program.sources.files[file].file_name().unwrap_or_default().into(), line)
    }

    pub fn line_of(&self, loc: Loc) -> Line {
        let position = self.program.sources.positions[loc];
        let by_function = |function: FunctionId| Line(self.program.functions[function].name.clone().into(), 0);
        let unplaced = position.function.filter(|_| position.line == 0);
        unplaced.map_or_else(|| self.line(position.file, position.line), by_function)
    }

    /// The positions that may write.
    pub fn writers(&self) -> impl Iterator<Item = Loc> {
        let has_line = |loc: Loc| self.program.sources.positions[loc].line > 0;
        let may_write = move |loc: &Loc| self.steps_at(*loc).any(|step| step.op.map_or(has_line(*loc), writes));
        self.steps.keys().copied().filter(may_write)
    }

    fn steps_at(&self, loc: Loc) -> impl Iterator<Item = Step<'a>> {
        self.steps.get(&loc).into_iter().flatten().copied()
    }

    pub fn loads_at(&self, loc: Loc) -> usize {
        self.steps_at(loc).filter(|step| matches!(step.op, Some(Op::Load { .. }))).count()
    }

    /// How many loops are around the access, those of its callers included.
    pub fn loop_depth(&self, access: &SharedAccess) -> u32 {
        // A hoisted load has the position of its use, which may be a store or a call that is still in the loop.
        let is_load = !access.kind.writes() && self.loads_at(access.loc) > 0;
        let own = self.steps_at(access.loc).filter(|step| !is_load || matches!(step.op, Some(Op::Load { .. })));
        let of_call =
            |loc: &Loc| self.steps_at(*loc).filter(|step| step.op.is_none()).map(|step| step.loop_depth).max();
        access.calls.iter().filter_map(of_call).chain(own.map(|step| step.loop_depth).max()).sum()
    }

    /// The address and value of the one store that makes the access, if it has one place in the object.
    pub fn only_store(&self, access: &SharedAccess) -> Option<(&'a Body, Operand, Operand)> {
        let mut writers = self.steps_at(access.loc).filter(|step| step.op.is_none_or(writes));
        let Step { body, op: Some(&Op::Store { address, value, .. }), .. } =
            writers.next().filter(|_| writers.next().is_none())?
        else {
            return None;
        };
        let bytes = match value {
            Operand::Value(value) => self.program.target.size_of(body.values[value].ty),
            Operand::Constant(constant) => match self.program.constants[constant] {
                Constant::Int { bits, .. } => bits.div_ceil(8).into(),
                Constant::Address { .. } => self.program.target.pointer_bytes.into(),
                _ => return None,
            },
        };
        let mut spans = access.spans.iter();
        let is_exact =
            spans.next().is_some_and(|span| span.is_single() && span.bytes == bytes) && spans.next().is_none();
        (is_exact && access.kind.writes()).then_some((body, address, value))
    }

    /// What the access writes, if that is one integer at one place.
    pub fn constant_written(&self, access: &SharedAccess) -> Option<Contents> {
        let (_, _, Operand::Constant(constant)) = self.only_store(access)? else { return None };
        let Constant::Int { bits, value } = self.program.constants[constant] else { return None };
        let cell = Contents::cell(self.byte_order(), Value::constant(bits.next_multiple_of(8), value));
        Some(cell.placed(*access.spans.iter().next()?))
    }

    /// On some path, the access stores just what was loaded from its address.
    pub fn writes_back(&self, access: &SharedAccess) -> bool {
        let Some((body, address, value)) = self.only_store(access) else { return false };
        let mut sources: SecondaryMap<ValueId, Vec<Operand>> = SecondaryMap::new();
        let mut loaded = FxHashSet::default();
        for block in body.blocks.values() {
            for (result, op) in block.instructions.iter().filter_map(|one| Some((one.result?, &one.op))) {
                match *op {
                    Op::Load { address: from, .. } if from == address => drop(loaded.insert(result)),
                    Op::Select { if_true, if_false, .. } => sources[result] = vec![if_true, if_false],
                    Op::Freeze(operand) => sources[result] = vec![operand],
                    _ => {}
                }
            }
            for edge in block.terminator.edges() {
                let parameters = body.blocks[edge.target].parameters.iter();
                parameters.zip(&edge.arguments).for_each(|(parameter, argument)| sources[*parameter].push(*argument));
            }
        }
        let mut waiting = vec![value];
        while let Some(operand) = waiting.pop() {
            match operand {
                Operand::Value(value) if loaded.contains(&value) => return true,
                Operand::Value(value) => waiting.append(&mut sources[value]),
                Operand::Constant(_) => {}
            }
        }
        false
    }
}

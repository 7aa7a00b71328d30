//! Writes that may run from a buffer in a structure onto the pointers behind it.
//!
//! A driver's handle has such a buffer, and fills it by a count that comes from a device or that the analysis cannot
//! bound. If data replaced its pointers, each use of them would be one more finding, and each write through one would
//! scramble all escaped memory. So the write is reported, and the executions that leave the pointers alone go on.

use std::ops::Range;

use crate::domain::{Int, ObjectId};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::Op;
use crate::memory::Span;
use crate::state::Datum;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::wording;

/// The stretches between pointers, where the write is a run of data that starts in front of some.
pub fn stretches_of_run(
    cx: &mut Context,
    (object, rows): (ObjectId, &[Int]),
    (extent, intent): (Extent, Intent),
    size: u64,
) -> Option<Vec<Range<u64>>> {
    let in_firmware = cx.program.target.processor.is_some() && cx.code.is_some_and(|code| !code.body.in_model);
    let c_type = cx.prepared.site(object)?.c_type.filter(|_| in_firmware && intent.writes)?;
    let is_exact = rows.len() == 1 && rows[0].count() == 1 && extent.min == extent.max;
    let lowest = rows.iter().filter_map(|row| Some(row.signed_bounds()?.0 as u64)).min().filter(|_| !is_exact);
    let buffer = cx.program.buffer_at(c_type, 0..size, start_of_indexing(cx, object, intent).or(lowest)?);
    let mut pointers = cx.program.pointers_in(c_type, 0..size);
    pointers.retain(|pointer| pointer.end > buffer.start);
    // What starts at a structure with pointers in it is meant for those too.
    pointers.first().filter(|pointer| pointer.start >= buffer.end)?;
    let is_hit = |pointer: &&Range<u64>| {
        let starts = i128::from(pointer.start) - i128::from(extent.max) + 1..i128::from(pointer.end);
        rows.iter().any(|row| !row.meet(&Int::range(row.bits(), starts.start.max(0), starts.end - 1)).is_empty())
    };
    let hit = pointers.iter().find(is_hit)?;
    cx.check(Rule::OutOfBounds, true, true, |cx| {
        let pointer = cx.prepared.part_name(object, Some(&Span::at(hit.start, hit.end - hit.start)));
        Complaint::new(&wording::access_name(cx, intent.address, extent.max), ("may run", "runs"), "past its buffer")
            .label(format!("it can overwrite the pointer {pointer}"))
    });
    cx.assume(AssumptionKind::Model, "a write that is reported to run onto a pointer behind its buffer does not");
    let starts = [0].into_iter().chain(pointers.iter().map(|pointer| pointer.end));
    let ends = pointers.iter().map(|pointer| pointer.start).chain([size]);
    Some(starts.zip(ends).map(|(start, end)| start..end).filter(|stretch| !stretch.is_empty()).collect())
}

/// The offset that the write's address has when its indices are 0. Once a loop is unrolled, the offsets that are
/// written no longer tell from which buffer it started.
fn start_of_indexing(cx: &Context, object: ObjectId, intent: Intent) -> Option<u64> {
    let (code, mut address) = cx.code.zip(intent.address)?;
    let (mut start, mut has_index) = (0, false);
    while let Some(Op::Address { base, offset, indices, .. }) = code.definition(address) {
        (address, start, has_index) = (*base, start + i128::from(*offset), has_index || !indices.is_empty());
    }
    let Datum::Scalar(root) = cx.peek(address).filter(|_| has_index)? else { return None };
    u64::try_from(root.targets.get(object)?.signed_bounds()?.0 + start).ok()
}

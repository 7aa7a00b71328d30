//! Copies whose source and target overlap.

use super::{Extent, Intent};
use crate::domain::{Int, ObjectId, Value};
use crate::finding::Rule;
use crate::interpret::state::State;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Operand, Overlap};

/// A pointer, and the number of bytes that are accessed through it.
type Area<'v> = (&'v Value, Extent);

/// The distances from the source to the target at which so many bytes of each overlap.
fn overlapping(distances: &Int, (to, from): (u64, u64), overlap: Overlap) -> Int {
    let bits = distances.bits();
    if to == 0 || from == 0 {
        return Int::empty(bits);
    }
    let furthest = |bytes: u64| (i128::from(bytes) - 1).min((1 << (bits - 1)) - 1);
    let near = distances.meet(&Int::range(bits, -furthest(to), furthest(from)));
    if overlap == Overlap::Exact { near.without(0) } else { near }
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn check_apart(&mut self, to: Area, from: Area) {
        if self.recording {
            self.report_overlap(to, from, Overlap::Forbidden, |_| false);
        }
    }

    pub(super) fn check_copy(
        &mut self,
        state: &State,
        [to, from, bytes]: [Operand; 3],
        extent: Extent,
        overlap: Overlap,
    ) {
        if !self.recording || overlap == Overlap::Allowed || overlap == Overlap::Exact && to == from {
            return;
        }
        let intents = [to, from].map(|address| Intent { address: Some(address), length: Some(bytes), ..Intent::READ });
        let (to, from) = (self.scalar(to), self.scalar(from));
        self.report_overlap((&to, extent), (&from, extent), overlap, |this| this.are_apart(state, intents, extent.max));
    }

    /// For each object that both may point into, how far the target may lie past the source. Fixed addresses count as one.
    fn distances(&self, to: &Value, from: &Value) -> Vec<(Option<ObjectId>, Int)> {
        let mut distances = Vec::new();
        for (object, own) in to.targets.addresses().filter(|(object, _)| !self.is_opaque(*object)) {
            let Some(its) = from.targets.get(*object) else { continue };
            let rows = |pointer: &Value, all: &Int| pointer.targets.rows().unwrap_or_else(|| vec![*all]);
            let its = rows(from, its);
            for own in rows(to, own) {
                distances.extend(its.iter().map(|its| (Some(*object), own.sub(its))));
            }
        }
        let [own, its] = [to, from].map(|pointer| pointer.number_bits().without(0));
        if self.are_fixed_addresses(&own, Intent::READ) && self.are_fixed_addresses(&its, Intent::READ) {
            distances.push((None, own.sub(&its)));
        }
        distances
    }

    fn report_overlap(&mut self, to: Area, from: Area, overlap: Overlap, are_apart: impl FnOnce(&Self) -> bool) {
        let distances = self.distances(to.0, from.0);
        let near = |distances: &Int| overlapping(distances, (to.1.max, from.1.max), overlap);
        let culprit = distances.iter().find(|(_, distances)| !near(distances).is_empty()).filter(|_| !are_apart(self));
        let is_certain = culprit.is_some_and(|(object, distances)| {
            let is_one = |pointer: &Value| pointer.only_address().is_some_and(|(_, offsets)| offsets.count() == 1);
            object.is_some_and(ObjectId::is_single)
                && is_one(to.0)
                && is_one(from.0)
                && !overlapping(distances, (to.1.min, from.1.min), overlap).is_empty()
        });
        self.check(Rule::OverlappingCopy, !is_certain, culprit.is_some(), |this| {
            let Some((object, distances)) = culprit else { unreachable!("it fails only with a culprit") };
            let subject = format!("the source and target of {}", this.operation_name("this copy"));
            let place = object.map(|object| format!("in {}", this.prepared.object_name(object))).unwrap_or_default();
            Complaint::new(&subject, ("may overlap", "overlap"), &place)
                .label(format!("the target starts at offset {} from the source", near(distances).describe(true)))
                .blame(to.0)
                .blame(from.0)
        });
    }
}

//! Objects in C terms.

use cranelift_entity::EntityRef;

use super::Extent;
use crate::domain::{Fit, Int, Member, ObjectId, Storage, Value};
use crate::interpret::checks::range_phrase;
use crate::interpret::statics::site_of;
use crate::interpret::{Interpreter, Prepared};
use crate::ir::{Loc, Site};
use crate::memory::Span;

impl Prepared<'_> {
    pub fn site(&self, object: ObjectId) -> Option<&Site> {
        site_of(self.program, object).map(|site| &self.program.sites[site])
    }

    pub fn object_name(&self, object: ObjectId) -> String {
        self.part_name(object, None)
    }

    /// The part of the variable at the offset, without the members that are the library's own.
    pub fn mutex_name(&self, object: ObjectId, offset: u64) -> String {
        let name = self.part_name(object, Some(&Span::at(offset, 1)));
        match name.find(".__").or_else(|| name.find("._")) {
            Some(private) => format!("{}`", &name[..private]),
            None => name,
        }
    }

    /// The variable, with the member or element that the span lies in.
    pub fn part_name(&self, object: ObjectId, span: Option<&Span>) -> String {
        match (object.storage(), self.site(object)) {
            (_, Some(site)) if site.name.is_empty() => "an unnamed object".to_owned(),
            (_, Some(site)) => {
                let path = site.c_type.zip(span).map(|(c_type, span)| match span.is_single() {
                    true => self.program.member_path(c_type, span.first, span.bytes),
                    false => self.program.summary_path(c_type, span.first, span.bytes),
                });
                format!("`{}{}`", site.name, path.unwrap_or_default())
            }
            (Storage::Heap, _) => {
                let sources = &self.program.sources;
                let position = sources.positions[Loc::new(object.site() as usize)];
                let file = sources.files[position.file].file_name().unwrap_or_default().to_string_lossy();
                let what = if object.mapping().is_some() { "the memory mapped" } else { "a block allocated" };
                match position.function.filter(|_| position.line == 0) {
                    Some(function) => format!("{what} in `{}`", self.program.functions[function].name),
                    None => format!("{what} at {file}:{}", position.line),
                }
            }
            (Storage::Thread, _) => "a thread".to_owned(),
            _ if object == ObjectId::DEVICES => match span.filter(|span| span.is_single()) {
                Some(span) => format!("the register at {:#x}", span.first),
                None => "a device's register".to_owned(),
            },
            _ if object == ObjectId::ARGUMENT_VECTOR => "`argv`".to_owned(),
            _ if object == ObjectId::ARGUMENT_STRINGS => "a command-line argument".to_owned(),
            _ => "memory behind an unknown pointer".to_owned(),
        }
    }
}

fn byte_count(low: u64, high: u64, largest: u64) -> String {
    match (low, high) {
        (1, 1) => "1 byte".to_owned(),
        _ if low == high => format!("{low} bytes"),
        (0, _) if high >= largest => "an unknown number of bytes".to_owned(),
        _ if high >= largest => format!("{low} or more bytes"),
        _ => format!("{low} to {high} bytes"),
    }
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn targets_name(&self, pointer: &Value) -> String {
        let mut names: Vec<String> =
            pointer.targets.addresses().map(|(object, _)| self.prepared.object_name(*object)).collect();
        names.sort();
        names.dedup();
        if names.len() > 3 {
            names.splice(3.., [format!("{} more", names.len() - 3)]);
        }
        names.join(" or ")
    }

    /// "12 bytes at offset 0, array has 8 bytes".
    pub(super) fn member_label(&self, member: Member, offsets: &Int, extent: Extent) -> String {
        let (room, largest) = (member.room(offsets), self.prepared.statics.largest_object);
        let inside = match member.fit {
            Fit::Exact => offsets.sub(&Int::constant(offsets.bits(), member.start as u128)),
            _ => {
                let last = member.bytes.saturating_sub(room.ahead);
                Int::range(offsets.bits(), room.behind.min(last).into(), last.into())
            }
        };
        let (accessed, size) = (byte_count(extent.min, extent.max, largest), member.bytes as u64);
        format!("{accessed} at offset {}, array has {}", inside.describe(true), byte_count(size, size, largest))
    }

    /// "4 bytes at offset in [0, 16], object has 16 bytes".
    pub(in crate::interpret) fn extent_label(
        &self,
        offsets: &Int,
        accessed: Option<(u64, u64)>,
        size: (u64, u64),
    ) -> String {
        let largest = self.prepared.statics.largest_object;
        let offsets = offsets.describe(true);
        let place = match accessed {
            Some((low, high)) => format!("{} at offset {offsets}", byte_count(low, high, largest)),
            None => format!("offset {}", range_phrase(&offsets)),
        };
        format!("{place}, object has {}", byte_count(size.0, size.1, largest))
    }
}

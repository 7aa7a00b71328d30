//! The names of objects in C terms.

use cranelift_entity::EntityRef;

use super::prepared::Prepared;
use super::statics::site_of;
use crate::domain::{ObjectId, Storage};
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

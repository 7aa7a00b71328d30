//! How much of a variable an address in it is meant for.

use std::ops::Range;

use super::{CType, CTypeId, Member, Program};

fn place(member: &Member, whole: &Range<u64>) -> Range<u64> {
    whole.start + member.bit_offset / 8..whole.start + (member.bit_offset + member.bits).div_ceil(8)
}

impl Program {
    /// Whether a member that is a pointer, or holds one, overlaps these bytes of a value that starts at `start`.
    pub fn has_pointer_in(&self, c_type: CTypeId, start: u64, bytes: &Range<u64>) -> bool {
        match &self.c_types[c_type] {
            CType::Pointer(_) => true,
            CType::Array { element, .. } => self.has_pointer_in(*element, 0, &(0..u64::MAX)),
            CType::Record { members, .. } => members.iter().any(|member| {
                let own = place(member, &(start..start));
                own.start < bytes.end && bytes.start < own.end && self.has_pointer_in(member.c_type, own.start, bytes)
            }),
            _ => false,
        }
    }

    /// The outermost member of a structure that starts at the offset, or the array member that the offset lies in.
    pub fn member_at(&self, c_type: CTypeId, whole: Range<u64>, offset: u64) -> (Range<u64>, CTypeId) {
        let CType::Record { members, .. } = &self.c_types[c_type] else { return (whole, c_type) };
        let holders = members.iter().filter(|member| offset > whole.start && place(member, &whole).contains(&offset));
        let holder = holders.max_by_key(|member| member.bits);
        holder.map_or((whole.clone(), c_type), |member| self.member_at(member.c_type, place(member, &whole), offset))
    }

    /// The outermost array, structure or scalar that starts at the offset, or the array that has an element there.
    pub fn buffer_at(&self, c_type: CTypeId, whole: Range<u64>, offset: u64) -> Range<u64> {
        let place = |member: &Member| place(member, &whole);
        let inner = match &self.c_types[c_type] {
            &CType::Array { element, element_bytes: bytes @ 1.. } => {
                let start = offset - (offset - whole.start) % bytes;
                let part = self.buffer_at(element, start..start + bytes, offset);
                return if part == (start..start + bytes) { whole } else { part };
            }
            // A structure and its first member have one address. An array that is most of it is taken to be meant.
            CType::Record { members, .. } if offset == whole.start => members.first().filter(|first| {
                matches!(self.c_types[first.c_type], CType::Array { .. })
                    && first.bits / 8 * 2 >= whole.end - whole.start
                    && members[1..].iter().all(|other| other.bit_offset > 0)
            }),
            CType::Record { members, .. } => {
                members.iter().filter(|member| place(member).contains(&offset)).max_by_key(|member| member.bits)
            }
            _ => None,
        };
        inner.map_or(whole.clone(), |member| self.buffer_at(member.c_type, place(member), offset))
    }
}

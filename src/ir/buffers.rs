//! How much of a variable an address in it is meant for.

use std::ops::Range;

use super::{CType, CTypeId, Member, Program};

fn place(member: &Member, whole: &Range<u64>) -> Range<u64> {
    whole.start + member.bit_offset / 8..whole.start + (member.bit_offset + member.bits).div_ceil(8)
}

/// In a longer array, pointers are not told from what lies between them.
const MOST_ELEMENTS: u64 = 64;

impl Program {
    /// Where the pointers lie, in order. Those in a union do not count, since its bytes may be meant as data.
    pub fn pointers_in(&self, c_type: CTypeId, whole: Range<u64>) -> Vec<Range<u64>> {
        match &self.c_types[c_type] {
            CType::Pointer(_) => vec![whole],
            &CType::Array { element, element_bytes: bytes @ 1.. }
                if (whole.end - whole.start) / bytes <= MOST_ELEMENTS =>
            {
                whole
                    .step_by(bytes as usize)
                    .flat_map(|start| self.pointers_in(element, start..start + bytes))
                    .collect()
            }
            CType::Record { members, .. } if members.iter().skip(1).all(|member| member.bit_offset > 0) => {
                members.iter().flat_map(|member| self.pointers_in(member.c_type, place(member, &whole))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The array of characters that is a member of a structure, and has the offset. It is not a flexible one.
    pub fn text_member_at(&self, c_type: CTypeId, whole: Range<u64>, offset: u64) -> Option<Range<u64>> {
        match &self.c_types[c_type] {
            &CType::Array { element, element_bytes: bytes @ 2.. } => {
                let start = offset - (offset - whole.start) % bytes;
                self.text_member_at(element, start..start + bytes, offset)
            }
            CType::Record { members, .. } if members.iter().skip(1).all(|member| member.bit_offset > 0) => {
                let member = members.iter().find(|member| place(member, &whole).contains(&offset))?;
                match self.c_types[member.c_type] {
                    CType::Array { element_bytes: 1, .. } => (member.bits > 8).then(|| place(member, &whole)),
                    _ => self.text_member_at(member.c_type, place(member, &whole), offset),
                }
            }
            _ => None,
        }
    }

    /// The array of rows of characters that has the offset, and the length of a row.
    pub fn text_rows_at(&self, c_type: CTypeId, whole: Range<u64>, offset: u64) -> Option<(Range<u64>, u64)> {
        match &self.c_types[c_type] {
            &CType::Array { element, element_bytes: bytes @ 2.. } if whole.contains(&offset) => {
                if matches!(self.c_types[element], CType::Array { element_bytes: 1, .. }) {
                    return Some((whole, bytes));
                }
                let start = offset - (offset - whole.start) % bytes;
                self.text_rows_at(element, start..start + bytes, offset)
            }
            CType::Record { members, .. } if members.iter().skip(1).all(|member| member.bit_offset > 0) => {
                let member = members.iter().find(|member| place(member, &whole).contains(&offset))?;
                self.text_rows_at(member.c_type, place(member, &whole), offset)
            }
            _ => None,
        }
    }

    /// The bytes of the outermost array members that an address with this offset may have been made from.
    pub fn array_member_at(&self, c_type: CTypeId, whole: Range<u64>, offset: u64) -> Option<Range<u64>> {
        match &self.c_types[c_type] {
            &CType::Array { element, element_bytes: bytes @ 1.. } => {
                let start = offset - (offset - whole.start) % bytes;
                self.array_member_at(element, start..start + bytes, offset)
            }
            CType::Record { members, .. } if members.iter().skip(1).all(|member| member.bit_offset > 0) => {
                let index = members.iter().position(|member| place(member, &whole).contains(&offset))?;
                let (member, own) = (&members[index], place(&members[index], &whole));
                let CType::Array { element_bytes, .. } = self.c_types[member.c_type] else {
                    return self.array_member_at(member.c_type, own, offset);
                };
                // The start of a member may also be that of its structure, or the end of the array before it.
                let start = match members[..index].last() {
                    _ if offset > own.start => own.start,
                    Some(before) if matches!(self.c_types[before.c_type], CType::Array { .. }) => {
                        place(before, &whole).start
                    }
                    before => before.map(|_| own.start)?,
                };
                (member.bits / 8 > element_bytes).then_some(start..own.end)
            }
            _ => None,
        }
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

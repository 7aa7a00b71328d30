//! Finds the member or element of a C type that a range of bytes lies in.

use crate::ir::{CType, CTypeId, Member, Operand, Program};

/// Bytes within an object: `offset + Σ index × scale`.
#[derive(Clone, Default)]
pub(super) struct Span {
    pub offset: i64,
    pub indices: Vec<(Operand, i64)>,
    /// `None` for an address alone, which names the outermost thing that starts there.
    pub bytes: Option<u64>,
}

impl Span {
    pub fn is_at_start(&self) -> bool {
        self.offset == 0 && self.indices.is_empty()
    }

    /// Picks the element of an array that the span lies in, and makes the span relative to that element.
    pub fn enter_element(&mut self, element_bytes: u64) -> Option<Selector<'static>> {
        let stride = i64::try_from(element_bytes).ok().filter(|&stride| stride > 0)?;
        let within = self.offset.rem_euclid(stride);
        let straddles = self.bytes.is_some_and(|bytes| bytes > element_bytes - within as u64);
        if straddles || self.indices.iter().any(|&(_, scale)| scale.unsigned_abs() > element_bytes) {
            return None;
        }
        let variables = self.indices.extract_if(.., |(_, scale)| *scale == stride).map(|(index, _)| index).collect();
        let constant = self.offset.div_euclid(stride);
        self.offset = within;
        Some(Selector::Element { variables, constant })
    }
}

#[derive(Clone)]
pub(super) enum Selector<'a> {
    Member(&'a str),
    /// The index is the sum of these.
    Element {
        variables: Vec<Operand>,
        constant: i64,
    },
}

pub(super) struct Path<'a> {
    pub selectors: Vec<Selector<'a>>,
    pub c_type: Option<CTypeId>,
    /// The span is all of what the path names, and not only a part of it.
    pub exact: bool,
}

impl Program {
    /// The innermost member or element that holds the bytes, such as `.stats.count` or `[3].id`. Empty for the whole.
    pub fn member_path(&self, c_type: CTypeId, offset: u64, bytes: u64) -> String {
        self.spell_path(c_type, offset, bytes, |index| format!("[{index}]"))
    }

    /// As `member_path`, for the same member of every element: `[*].id`.
    pub fn summary_path(&self, c_type: CTypeId, offset: u64, bytes: u64) -> String {
        self.spell_path(c_type, offset, bytes, |_| "[*]".into())
    }

    fn spell_path(&self, c_type: CTypeId, offset: u64, bytes: u64, element: impl Fn(i64) -> String) -> String {
        let Ok(offset) = i64::try_from(offset) else { return String::new() };
        let path = self.path(Some(c_type), None, Span { offset, indices: Vec::new(), bytes: Some(bytes) });
        let spell = |selector: &Selector| match selector {
            Selector::Member(name) => format!(".{name}"),
            Selector::Element { constant, .. } => element(*constant),
        };
        path.selectors.iter().map(spell).collect()
    }

    /// `size` is that of the object, which only a record's type tells by itself.
    pub(super) fn path(&self, c_type: Option<CTypeId>, size: Option<u64>, span: Span) -> Path<'_> {
        let size = c_type.and_then(|c_type| self.record_bytes(c_type)).or(size);
        let exact = span.is_at_start() && (span.bytes.is_none() || size.is_none() || span.bytes == size);
        let here = Path { selectors: Vec::new(), c_type, exact };
        if exact && span.bytes.is_none() {
            return here;
        }
        let inner = match c_type.map(|c_type| &self.c_types[c_type]) {
            Some(&CType::Array { element, element_bytes }) => self.element_path(element, element_bytes, span),
            Some(CType::Record { members, .. }) => {
                let paths = members.iter().filter_map(|member| self.path_through(member, &span));
                paths.min_by_key(|path| (!path.exact, !self.is_scalar(path.c_type)))
            }
            _ => None,
        };
        // A whole mutex is not its one inner structure, but the only scalar of a structure is that scalar.
        let is_whole = exact && size.is_some();
        inner.filter(|inner| !is_whole || (inner.exact && self.is_scalar(inner.c_type))).unwrap_or(here)
    }

    fn element_path(&self, element: CTypeId, element_bytes: u64, mut span: Span) -> Option<Path<'_>> {
        let selector = span.enter_element(element_bytes)?;
        let mut path = self.path(Some(element), Some(element_bytes), span);
        path.selectors.insert(0, selector);
        Some(path)
    }

    fn path_through<'a>(&'a self, member: &'a Member, span: &Span) -> Option<Path<'a>> {
        if !member.bit_offset.is_multiple_of(8) || !member.bits.is_multiple_of(8) {
            return None;
        }
        let is_flexible = member.bits == 0 && matches!(self.c_types[member.c_type], CType::Array { .. });
        let size = (!is_flexible).then_some(member.bits / 8);
        let offset = u64::try_from(span.offset).ok()?.checked_sub(member.bit_offset / 8)?;
        if size.is_some_and(|size| offset.saturating_add(span.bytes.unwrap_or(1)) > size) {
            return None;
        }
        let mut path = self.path(Some(member.c_type), size, Span { offset: offset as i64, ..span.clone() });
        if !member.name.is_empty() {
            path.selectors.insert(0, Selector::Member(&member.name));
        }
        Some(path)
    }

    pub(super) fn record_bytes(&self, c_type: CTypeId) -> Option<u64> {
        match self.c_types[c_type] {
            CType::Record { bytes, .. } => Some(bytes),
            _ => None,
        }
    }

    fn is_scalar(&self, c_type: Option<CTypeId>) -> bool {
        c_type.is_some_and(|c_type| !matches!(self.c_types[c_type], CType::Array { .. } | CType::Record { .. }))
    }
}

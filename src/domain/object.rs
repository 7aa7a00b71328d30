//! Names of abstract objects. A name is computed and not looked up, so threads agree on it with no shared table.

use std::fmt;

const SITE_BITS: u32 = 26;
const CONTEXT_BITS: u32 = 22;
const THREAD_BITS: u32 = 12;
const THREAD_SHIFT: u32 = SITE_BITS + CONTEXT_BITS;
const AGE_SHIFT: u32 = THREAD_SHIFT + THREAD_BITS;
const STORAGE_SHIFT: u32 = AGE_SHIFT + 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Static,
    /// Also a thread-local variable, which lives as long as its thread's first frame.
    Stack,
    Heap,
    /// What a thread's handle points to.
    Thread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Age {
    /// One concrete object, so it takes strong updates.
    Recent,
    /// Any number of earlier objects that only their own thread can reach.
    Old,
    /// Any number of objects that other threads can reach.
    Shared,
}

/// Of an alignment. The five bits that hold it number the allocators from there on.
const LARGEST_POWER: u32 = 27;

/// What a heap object is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeapKind {
    Block,
    /// A model's own.
    Record,
    /// The library's own, such as a stream. Only its life is known.
    Opaque,
    /// A block that is aligned to 2 to this power.
    Aligned(u32),
    /// A block of an allocator other than `malloc`, by its number from 1.
    Managed(u32),
    Mapping(Mapping),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapping {
    /// A device or another process may change it at any moment.
    pub is_external: bool,
    pub is_read_only: bool,
}

impl ObjectId {
    pub const MAX_SITES: usize = (1 << SITE_BITS) - 9;
    pub const MAX_THREADS: usize = 1 << THREAD_BITS;

    /// Stands for every escaped object at once, as an unknown pointer does.
    pub const ANYWHERE: Self = Self::fixed(Self::MAX_SITES as u32);
    /// The array that `argv` points to.
    pub const ARGUMENT_VECTOR: Self = Self::fixed(Self::MAX_SITES as u32 + 1);
    pub const ARGUMENT_STRINGS: Self = Self::fixed(Self::MAX_SITES as u32 + 2).aged(Age::Shared);
    /// Its bytes name the scheduler's own locks, such as the interrupt mask.
    pub const SCHEDULER: Self = Self::fixed(Self::MAX_SITES as u32 + 3);
    /// The same for the numbers that a thread has drawn.
    pub const DRAWS: Self = Self::fixed(Self::MAX_SITES as u32 + 5);

    /// All fixed addresses, each at its own offset.
    pub const DEVICES: Self = Self::fixed(Self::MAX_SITES as u32 + 6);

    pub const fn fixed(site: u32) -> Self {
        Self(site as u64)
    }

    /// Two contexts that collide share an object, which costs precision only.
    pub fn new(storage: Storage, thread: u16, site: u32, context: u64) -> Self {
        let context = context & ((1 << CONTEXT_BITS) - 1);
        Self(
            (storage as u64) << STORAGE_SHIFT
                | u64::from(thread) << THREAD_SHIFT
                | context << SITE_BITS
                | u64::from(site),
        )
    }

    /// The three lowest bits of the context tell the kind, and the next five an alignment.
    pub fn on_heap(thread: u16, site: u32, context: u64, kind: HeapKind) -> Self {
        let tag = match kind {
            HeapKind::Block => 0,
            HeapKind::Record => 1,
            HeapKind::Opaque => 2,
            HeapKind::Aligned(power) => {
                return Self::new(
                    Storage::Heap,
                    thread,
                    site,
                    context << 8 | u64::from(power.min(LARGEST_POWER)) << 3 | 3,
                );
            }
            HeapKind::Managed(allocator) => {
                let code = LARGEST_POWER + allocator.clamp(1, 31 - LARGEST_POWER);
                return Self::new(Storage::Heap, thread, site, context << 8 | u64::from(code) << 3 | 3);
            }
            HeapKind::Mapping(mapping) => 4 | u64::from(mapping.is_external) << 1 | u64::from(mapping.is_read_only),
        };
        Self::new(Storage::Heap, thread, site, context << 3 | tag)
    }

    pub fn heap_kind(self) -> Option<HeapKind> {
        (self.storage() == Storage::Heap).then_some(match (self.0 >> SITE_BITS) & 7 {
            0 => HeapKind::Block,
            1 => HeapKind::Record,
            2 => HeapKind::Opaque,
            3 => match (self.0 >> (SITE_BITS + 3)) as u32 & 31 {
                power @ ..=LARGEST_POWER => HeapKind::Aligned(power),
                code => HeapKind::Managed(code - LARGEST_POWER),
            },
            tag => HeapKind::Mapping(Mapping { is_external: tag & 2 != 0, is_read_only: tag & 1 != 0 }),
        })
    }

    pub fn is_record(self) -> bool {
        self.heap_kind() == Some(HeapKind::Record)
    }

    /// 0 for `malloc`.
    pub fn allocator(self) -> u32 {
        if let Some(HeapKind::Managed(allocator)) = self.heap_kind() { allocator } else { 0 }
    }

    pub fn mapping(self) -> Option<Mapping> {
        if let Some(HeapKind::Mapping(mapping)) = self.heap_kind() { Some(mapping) } else { None }
    }

    pub const fn aged(self, age: Age) -> Self {
        Self(self.0 & !(3 << AGE_SHIFT) | (age as u64) << AGE_SHIFT)
    }

    pub fn storage(self) -> Storage {
        [Storage::Static, Storage::Stack, Storage::Heap, Storage::Thread][(self.0 >> STORAGE_SHIFT) as usize]
    }

    pub fn age(self) -> Age {
        match (self.0 >> AGE_SHIFT) & 3 {
            0 => Age::Recent,
            1 => Age::Old,
            _ => Age::Shared,
        }
    }

    pub fn thread(self) -> u16 {
        ((self.0 >> THREAD_SHIFT) & ((1 << THREAD_BITS) - 1)) as u16
    }

    pub fn site(self) -> u32 {
        (self.0 & ((1 << SITE_BITS) - 1)) as u32
    }

    pub fn is_single(self) -> bool {
        self.age() == Age::Recent
    }

    /// It is born and dies while the program runs.
    pub fn is_dynamic(self) -> bool {
        matches!(self.storage(), Storage::Stack | Storage::Heap)
    }

    pub fn key(self) -> u64 {
        self.0
    }

    pub fn from_key(key: u64) -> Self {
        Self(key)
    }
}

impl fmt::Debug for ObjectId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let context = (self.0 >> SITE_BITS) & ((1 << CONTEXT_BITS) - 1);
        write!(out, "{:?}{}/t{}/{context:x}/{:?}", self.storage(), self.site(), self.thread(), self.age())
    }
}

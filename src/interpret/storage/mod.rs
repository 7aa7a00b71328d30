//! Memory as one thread sees it: accesses and their checks, what others may have written, and the lives of objects.

mod access;
mod describe;
mod devices;
mod faults;
mod heap;
mod inputs;
mod instruction;
mod intent;
mod mappings;
mod members;
mod overlap;
mod overruns;
mod pool;
mod publish;
mod resolve;
mod sharing;
mod stack;

pub(super) use devices::{NULL_PAGE_BYTES, RegisterAccess};
pub(super) use intent::{Extent, Intent, Places};
pub(super) use members::{after_step, before_step, member_indices};
pub(super) use pool::Pooling;

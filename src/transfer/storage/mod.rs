//! Memory as one thread sees it: accesses and their checks, what others may have written, and the lives of objects.

pub mod access;
pub mod boundary;
pub mod clobber;
pub mod devices;
pub mod escapes;
pub mod faults;
pub mod heap;
pub mod imports;
pub mod inputs;
pub mod isolation;
pub mod links;
pub mod mappings;
pub mod members;
pub mod overlap;
pub mod overruns;
pub mod pool;
pub mod publish;
pub mod record;
pub mod resolve;
pub mod scalars;
pub mod sections;
pub mod stack;
pub mod variadic;

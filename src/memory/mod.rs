//! Objects and their bytes.

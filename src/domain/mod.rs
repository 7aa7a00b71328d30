//! Lattices. Nothing here knows the IR.

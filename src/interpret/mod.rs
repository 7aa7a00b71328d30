//! One thread, analysed against the interferences of the others.

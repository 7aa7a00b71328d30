//! Scheduler configurations and interferences.

//! An `Outcome` as text, JSON or SARIF.

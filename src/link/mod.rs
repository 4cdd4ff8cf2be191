//! Follows names across files.

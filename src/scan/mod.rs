//! The pipeline from a workspace to its findings.

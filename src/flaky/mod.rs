//! The diagnosis of flaky tests.

//! flaky

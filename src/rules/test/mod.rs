//! The checks of the `test/` rules. A finding's category is its pattern of flakiness.

mod database;
mod environment_leak;
mod fixed_sleep;
mod focused;
mod order_dependence;
mod real_clock;
mod real_network;
mod retry;
mod shared_db_setup;
mod skipped;
pub mod suite;
mod unawaited;
mod xunit_setup;

pub use retry::check_configs as check_project;

use super::{Check, Sweep};

pub const CHECKS: &[(&str, Check)] = &[
    ("test/environment-leak", environment_leak::check),
    ("test/fixed-sleep", fixed_sleep::check),
    ("test/focused", focused::check),
    ("test/real-clock", real_clock::check),
    ("test/real-network", real_network::check),
    ("test/retry", retry::check),
    ("test/shared-db-setup", shared_db_setup::check),
    ("test/skipped", skipped::check),
    ("test/xunit-setup", xunit_setup::check),
];

pub const SWEEPS: &[(&str, Sweep)] =
    &[("test/order-dependence", order_dependence::sweep), ("test/unawaited", unawaited::sweep)];

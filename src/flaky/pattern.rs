//! The kinds of flakiness, and what to do about each.

/// In the order that breaks a tie. A sleep is often only a plaster on one of the others, so it comes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pattern {
    AsyncRace,
    SharedState,
    Environment,
    Order,
    Network,
    Time,
    Timing,
    Unknown,
}

impl Pattern {
    pub(super) const NAMED: [Self; 7] = [
        Self::AsyncRace,
        Self::SharedState,
        Self::Environment,
        Self::Order,
        Self::Network,
        Self::Time,
        Self::Timing,
    ];

    /// Also the category of the findings that point to it.
    pub fn name(self) -> &'static str {
        match self {
            Self::AsyncRace => "async-race",
            Self::SharedState => "shared-state",
            Self::Environment => "environment",
            Self::Order => "order",
            Self::Network => "network",
            Self::Time => "time",
            Self::Timing => "timing",
            Self::Unknown => "unknown",
        }
    }

    /// Whether it takes other tests to make this one fail.
    pub(super) fn needs_company(self) -> bool {
        matches!(self, Self::SharedState | Self::Environment | Self::Order)
    }

    /// The change that removes the cause.
    pub fn fix(self) -> &'static str {
        match self {
            Self::AsyncRace => {
                "Keep every promise, task or thread that the test starts, and await it before asserting."
            }
            Self::SharedState => {
                "Give each test its own rows, files or ports: create them for each test, or roll each test back."
            }
            Self::Environment => {
                "Undo the change in the test that makes it (monkeypatch, patch.dict, vi.stubEnv), and let this test \
                 set what it depends on."
            }
            Self::Order => "Let each test make what it needs, and reset shared variables before each test.",
            Self::Network => {
                "Replace the service with a mock, or with a local one that the test starts and waits for."
            }
            Self::Time => {
                "Freeze the clock or pass the time in, and assert on what happened, not on how long it took."
            }
            Self::Timing => {
                "Wait for the condition itself: await it, or poll with a deadline. Or use fake timers."
            }
            Self::Unknown => {
                "Collect more failures with retries off. If it fails alone, the cause is in the test; if only in \
                 a shuffled run, in another test."
            }
        }
    }

    /// The changes that only hide it.
    pub fn avoid(self) -> &'static str {
        match self {
            Self::AsyncRace => {
                "Do not retry, add a sleep, loosen the assertion or run serially: the race stays."
            }
            Self::SharedState => {
                "Do not run serially, retry or loosen the counts: the tests still see each other's state."
            }
            Self::Environment => {
                "Do not reorder the tests, run serially, retry or loosen the assertion: the leak hits the next test."
            }
            Self::Order => {
                "Do not pin the order, run serially, retry or loosen the assertion: it still cannot run alone."
            }
            Self::Network => {
                "Do not retry, raise the timeout, run serially or accept an error status: an outage still fails it."
            }
            Self::Time => {
                "Do not loosen the tolerance, retry or run serially: the clock still ticks mid-test."
            }
            Self::Timing => {
                "Do not lengthen the sleep, retry, loosen the assertion or run serially: a slower machine still \
                 fails it."
            }
            Self::Unknown => "Do not retry, loosen the assertion or run serially: each hides the evidence.",
        }
    }
}

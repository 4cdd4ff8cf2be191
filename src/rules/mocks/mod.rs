//! `py/sync-mock-for-async`: finds the synchronous mocks that a test ends up awaiting.
//!
//! Whether a mock is awaited depends on where it flows, how it is configured by then and which
//! branches are taken. So each test is run on paper, with its fixtures and the code that it calls.
//! What cannot be told is unknown, and an unknown value is never reported.

mod calls;
mod classes;
mod expressions;
mod index;
mod library;
mod lookup;
mod mock;
mod patches;
mod run;
mod screen;
mod setup;
mod statements;
mod values;

use super::{Context, Hit, Sweep};
use crate::link::Linker;
use crate::model::Confidence;
use crate::syntax::{Module, Node};

pub const SWEEPS: &[(&str, Sweep)] = &[("py/sync-mock-for-async", sweep)];

/// A synchronous mock that a test awaits.
pub struct Fault<'a> {
    /// Where the finding goes: the mock if the test makes it, else the call that leads to the `await`.
    pub place: Node<'a>,
    /// The call of `Mock`, `MagicMock` or `patch` that made the mock.
    pub origin: Node<'a>,
    /// The attributes from that mock to the one that must be asynchronous.
    pub path: Vec<String>,
    pub awaited: Node<'a>,
    pub usage: Usage,
    /// Whether no unknown condition lies on the way to the `await`.
    pub is_certain: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// `await mock()`. The code may go on to use the result as a mock in turn.
    Called { returns_mock: bool },
    /// `await mock`.
    Itself,
    /// `async with mock` or `async for … in mock`, which a plain `Mock` does not support.
    Protocol,
}

/// The synchronous mocks that the tests of a module await.
pub fn faults<'a>(linker: &'a Linker<'a>, module: &'a Module) -> Vec<Fault<'a>> {
    let index = std::rc::Rc::new(index::Index::new(linker));
    let run = |test| {
        let mut run = run::Run::new(index.clone(), test);
        run.run_test();

        run.faults()
    };
    screen::tests_to_run(linker, module).into_iter().flat_map(run).collect()
}

fn sweep(cx: &Context) {
    for fault in faults(cx.linker, cx.module) {
        let mut hit = Hit::at(fault.place).message(message(&fault));
        hit = hit.related(fault.awaited.related("the mock is awaited here"));
        if fault.origin != fault.place {
            hit = hit.related(fault.origin.related("the mock is made here"));
        }
        cx.report(if fault.is_certain { hit } else { hit.confidence(Confidence::Medium) });
    }
}

fn message(fault: &Fault) -> String {
    let operand = fault.awaited.unwrapped();
    let name = operand.callee().unwrap_or(operand).text();
    let subject =
        if name.len() <= 40 && !name.contains('\n') { format!("`{name}`") } else { "this".to_owned() };
    match (fault.usage, fault.path.last().filter(|last| *last != mock::RETURN_VALUE)) {
        (Usage::Protocol, _) => {
            format!("{subject} gives `async with` or `async for` a plain Mock; use MagicMock")
        }
        (Usage::Itself, _) => format!("{subject} is awaited but is a mock; use a future or a coroutine"),
        (_, Some(method)) => {
            format!("`{method}` is awaited but its mock is synchronous; make it an AsyncMock")
        }
        (_, None) => format!("{subject} is awaited but its mock is synchronous; use AsyncMock"),
    }
}

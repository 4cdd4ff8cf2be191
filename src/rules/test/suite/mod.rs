//! The structure of a test file: its suites, tests and hooks, whatever the runner.

mod pytest;
mod script;
mod setting;

pub use script::{RunnerCall, chain, mocked_modules};
pub use setting::{arranged, arranged_in_file};

use crate::link::Linker;
use crate::syntax::Node;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Suite,
    Test,
    /// Also a fixture that outlives a test.
    BeforeAll,
    /// Also a fixture that is made for each test, with its clean-up.
    BeforeEach,
    AfterEach,
    AfterAll,
}

/// Something that a runner calls: a Python function, or a call such as `it(…)` with its callback.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block<'a> {
    pub role: Role,
    pub node: Node<'a>,
}

impl<'a> Block<'a> {
    pub fn of(linker: &'a Linker<'a>, node: Node<'a>) -> Option<Self> {
        let role = match node.kind() {
            "function_definition" => pytest::role(linker, node),
            "call_expression" => script::role(linker, node),
            _ => None,
        }?;
        Some(Self { role, node })
    }

    /// The innermost block that `node` lies in. A Python function's decorators belong to it.
    pub fn around(linker: &'a Linker<'a>, node: Node<'a>) -> Option<Self> {
        node.ancestors().find_map(|outer| Self::of(linker, outer.field("definition").unwrap_or(outer)))
    }

    /// The test or hook whose own steps include `node`: no other function lies between, but for a wrapper
    /// such as `test.step` or `act`, which runs its callback at once.
    pub fn running(linker: &'a Linker<'a>, node: Node<'a>) -> Option<Self> {
        let block = Self::around(linker, node).filter(|block| block.role != Role::Suite)?;
        let is_wrapped = |function: &Node| {
            let callee = function.parent().and_then(Node::parent).and_then(Node::callee);
            callee.is_some_and(|callee| callee.text() == "act" || callee.text().ends_with(".step"))
        };
        let own = node.ancestors().find(|outer| outer.is_function() && !is_wrapped(outer))?;
        (Some(own) == block.callback()).then_some(block)
    }

    /// The function that runs, or the expression that stands for it.
    pub fn callback(self) -> Option<Node<'a>> {
        if self.node.is_function() { Some(self.node) } else { script::callback(self.node) }
    }

    /// The part to point at: a function's name, or the `it` of `it(…)`.
    pub fn head(self) -> Node<'a> {
        self.node.field("name").or_else(|| self.node.callee()).unwrap_or(self.node)
    }

    /// Its whole text, with any decorators.
    pub fn extent(self) -> Node<'a> {
        self.node.parent().filter(|parent| parent.is("decorated_definition")).unwrap_or(self.node)
    }

    /// A function's name, or a title as it is written.
    pub fn title(self) -> String {
        let title = self.node.field("name").or_else(|| self.node.argument(0)).unwrap_or(self.head());
        title.string().unwrap_or_else(|| title.text().to_owned())
    }

    /// Whether an assertion is written in or after `node`, which is a part of it.
    pub fn asserts_after(self, node: Node) -> bool {
        let rest = &node.module.text[node.start()..self.node.end()];
        let signs = ["assert", "expect(", "expect.", ".should", "pytest.raises", "cy.contains("];
        let mut places = signs.iter().flat_map(|sign| rest.match_indices(sign));
        places.any(|(at, _)| !node.module.is_comment_at(node.start() + at))
    }

    pub fn runs_per_test(self) -> bool {
        matches!(self.role, Role::BeforeEach | Role::AfterEach)
    }

    /// The suite's body, class or file that it is declared in.
    pub fn scope(self) -> Node<'a> {
        let python = self.node.module.is_python();
        let scope = if python { self.node.class() } else { self.node.function() };
        scope.unwrap_or_else(|| self.node.module.root())
    }

    /// The hooks and fixtures that run for it, from any file.
    pub fn hooks(self, linker: &'a Linker<'a>) -> Vec<Self> {
        if self.node.module.is_python() { pytest::hooks(linker, self) } else { script::hooks(linker, self) }
    }

    /// The tests that this hook or fixture runs for: at most `limit`, nearest first.
    pub fn served(self, linker: &'a Linker<'a>, limit: usize) -> Vec<Self> {
        if self.node.module.is_python() {
            return pytest::served(linker, self, limit);
        }
        let mut tests = tests_in(linker, self.scope());
        tests.truncate(limit);
        tests
    }

    /// Whether Django wraps this test in a transaction, or flushes its database afterwards.
    pub fn is_isolated_by_django(self, linker: &'a Linker<'a>) -> bool {
        self.node.module.is_python() && pytest::is_isolated_by_django(linker, self)
    }
}

/// The tests within `scope`, at any depth and in order. Only their first lines are parsed.
pub fn tests_in<'a>(linker: &'a Linker<'a>, scope: Node<'a>) -> Vec<Block<'a>> {
    let mut tests = if scope.module.is_python() {
        let named_test = scope.find_where("def", |_, after| after.trim_start().starts_with("test"));
        named_test.filter_map(|keyword| Block::of(linker, keyword.parent()?)).collect()
    } else {
        script::blocks(linker, scope, script::TEST_NAMES)
    };
    tests.retain(|block: &Block| block.role == Role::Test);
    tests
}

/// Whether `node`, a part of `block`, runs once the test is over.
pub fn is_teardown(block: Block, node: Node) -> bool {
    let after_yield = || block.node.find("yield").any(|word| word.start() < node.start());
    matches!(block.role, Role::AfterEach | Role::AfterAll)
        || block.role != Role::Test && block.node.module.is_python() && after_yield()
}

/// The statement after the one that holds `node`, in the same block.
pub fn next_statement(node: Node<'_>) -> Option<Node<'_>> {
    let statement = node.statement();
    statement.parent()?.children().find(|other| other.start() >= statement.end())
}

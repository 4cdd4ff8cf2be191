//! Whether something is arranged for a test: a fake clock, say, or a mock of the network.
//!
//! Each library has its own spelling, and so these look for telling text in the code that runs for the test.

use memchr::memmem;

use super::{Block, Role, pytest, script};
use crate::link::{Linker, Value};
use crate::syntax::Node;
use crate::workspace::is_test;

/// Whether one of `signs` is in the test, or in code of the same file that runs for it.
pub fn arranged_in_file<'a>(linker: &'a Linker<'a>, test: Block<'a>, signs: &[&str]) -> bool {
    let module = test.node.module;
    let hooks = std::cell::LazyCell::new(|| test.hooks(linker));
    let applies = |node: Node<'a>| match Block::around(linker, node) {
        Some(block) if block == test => true,
        Some(Block { role: Role::Test, .. }) => false,
        Some(hook) if module.is_python() => hooks.contains(&hook),
        Some(suite @ Block { role: Role::Suite, .. }) => suite.node.contains(test.node),
        // A hook that a helper registers is taken to be for every test.
        Some(hook) => hook.scope().contains(test.node) || Block::around(linker, hook.node).is_none(),
        None => {
            let statement = node.statement();
            let class = statement.field("definition").filter(|it| it.is_class()).or_else(|| node.class());
            let is_for_others = class.is_some_and(|class| {
                module.is_python()
                    && !test.node.class().is_some_and(|own| pytest::descends_from(linker, own, class))
            });
            !statement.kind().starts_with("import") && !is_for_others
        }
    };
    let mut places = signs.iter().flat_map(|sign| memmem::find_iter(module.text.as_bytes(), sign.as_bytes()));
    places.any(|at| !module.is_comment_at(at) && applies(module.node_at(at)))
}

/// Like [`arranged_in_file`], and also in fixtures, setup files and helpers elsewhere.
pub fn arranged<'a>(linker: &'a Linker<'a>, test: Block<'a>, signs: &[&str]) -> bool {
    if arranged_in_file(linker, test, signs) {
        return true;
    }
    let shows = |text: &str| signs.iter().any(|sign| text.contains(sign));
    let calls_helper = |block: &Block<'a>| {
        let callees = block.extent().descendants().filter_map(Node::callee);
        callees.chain(block.callback()).any(|callee| match linker.value(callee) {
            Some(Value::Function(helper)) => is_test(&helper.module.path) && shows(helper.text()),
            Some(Value::Library { path, .. }) => shows(&path),
            _ => false,
        })
    };
    let hooks = test.hooks(linker);
    let module = test.node.module;
    hooks.iter().any(|hook| shows(hook.extent().text()))
        || !module.is_python() && script::setup_files(linker, module).iter().any(|file| shows(&file.text))
        || hooks
            .iter()
            .filter(|hook| !module.is_python() || hook.node.module.path == module.path)
            .any(calls_helper)
        || calls_helper(&test)
}

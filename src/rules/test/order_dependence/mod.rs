//! `test/order-dependence`: one test writes a shared variable, and another reads it.
//!
//! The declarations and the writes are found in the text, so that most test files need no parse.

mod skim;

use skim::{GROWS, SHRINKS, Skim, looks_written};

use super::suite::{Block, Role, RunnerCall, arranged_in_file};
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Node, occurrences};

const SERIAL_MARKS: &[&str] = &[
    "mark.incremental",
    "mark.dependency",
    "mark.order",
    "mark.serial",
    "mode: \"serial\"",
    "mode: 'serial'",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    /// Gives it a value that owes nothing to the old one.
    Overwrite,
    /// Builds on the old value.
    Modify,
    Read,
}

struct Use<'a> {
    node: Node<'a>,
    access: Access,
    /// The property or key, where only one is touched.
    part: Option<&'a str>,
    block: Option<Block<'a>>,
}

impl Use<'_> {
    fn covers(&self, other: &Self) -> bool {
        self.part.is_none() || self.part == other.part
    }

    /// Whether it gives the variable just what the suite's set-up gave it in `other`.
    fn repeats(&self, other: &Self) -> bool {
        let value = |it: &Self| {
            let assignment = it.node.parent().filter(|_| it.access == Access::Overwrite)?;
            assignment.field("right").map(|value| value.text().to_owned())
        };
        other.block.is_some_and(|block| block.role == Role::BeforeAll)
            && value(self).is_some_and(|own| Some(own) == value(other))
    }

    fn is_in_test(&self) -> bool {
        self.block.is_some_and(|block| block.role == Role::Test)
    }
}

pub fn sweep<'a>(cx: &Context<'a>) {
    let text = cx.module.text.as_str();
    let skim = Skim::new(text, cx.module.is_python());
    for &name in &skim.names {
        let writes: Vec<usize> =
            occurrences(text, 0..text.len(), name).filter(|&at| looks_written(text, at, name)).collect();
        let word_at = |at: &usize| {
            let word = (!cx.module.is_comment_at(*at)).then(|| cx.module.node_at(*at))?;
            Some((word, shared_scope(cx, word).filter(|_| word.text() == name)?))
        };
        let (inside, outside): (Vec<usize>, Vec<usize>) =
            writes.into_iter().partition(|&at| skim.is_in_test(at));
        if inside.is_empty() {
            continue;
        }
        // Most shared variables are made anew in a hook. That settles it before any read is parsed.
        let is_renewed = |(word, _): &(Node<'a>, Node<'a>)| {
            let write = classify(cx, *word);
            write.access == Access::Overwrite
                && write.part.is_none()
                && write.block.is_some_and(Block::runs_per_test)
        };
        let mut settled: Vec<Node> =
            outside.iter().filter_map(word_at).filter(is_renewed).map(|(_, scope)| scope).collect();
        for (_, scope) in inside.iter().filter_map(word_at) {
            if !settled.contains(&scope) {
                settled.push(scope);
                check_variable(cx, scope, name);
            }
        }
    }
}

/// The module, class or suite that owns the variable which `word` means, if tests share it.
fn shared_scope<'a>(cx: &Context<'a>, word: Node<'a>) -> Option<Node<'a>> {
    if word.field_name() == "attribute" {
        let (owner, _) = word.parent()?.member()?;
        let class = word.class()?;
        let is_own = matches!(owner.text(), "self" | "cls" | "self.__class__" | "type(self)");
        return (is_own || class.name() == Some(owner.text())).then_some(class);
    }
    if !word.kind().starts_with("shorthand") && (!word.is("identifier") || word.field_name() == "name") {
        return None;
    }
    let Some(declared) = word.bindings_of(word.text()).into_iter().next() else {
        // `global token` needs no declaration.
        return cx.module.is_python().then(|| cx.module.root());
    };
    if matches!(declared.bound, Bound::Import { .. } | Bound::Parameter { .. } | Bound::Element(_)) {
        return None;
    }
    match declared.name.function() {
        None => Some(cx.module.root()),
        Some(function) => {
            let suite = Block::around(cx.linker, declared.name).filter(|block| block.role == Role::Suite)?;
            (suite.callback() == Some(function)).then_some(function)
        }
    }
}

fn check_variable<'a>(cx: &Context<'a>, scope: Node<'a>, name: &'a str) {
    let words = scope.find(name).filter(|word| shared_scope(cx, *word) == Some(scope));
    let is_code = |word: &Node| {
        word.function().is_some_and(|it| it != scope) && !word.statement().is("global_statement")
    };
    let uses: Vec<Use> = words.filter(is_code).map(|word| classify(cx, word)).collect();
    for write in uses.iter().filter(|it| it.is_in_test() && it.access != Access::Read) {
        // A hook or a helper that writes it may well run for every test.
        let resets = |other: &Use| match other.block {
            Some(block) if block.role == Role::AfterEach => true,
            Some(block) if block.role == Role::BeforeEach => other.access != Access::Read,
            Some(Block { role: Role::Suite, .. }) | None => other.access == Access::Overwrite,
            _ => false,
        };
        let is_undone = |other: &Use| {
            let is_deferred = || other.node.ancestor(&["finally_clause"]).is_some();
            other.block == write.block && other.access != Access::Read && is_deferred()
        };
        if uses
            .iter()
            .any(|other| other.covers(write) && resets(other) || is_undone(other) || write.repeats(other))
        {
            continue;
        }
        let readers = readers(&uses, write);
        let Some((test, first)) = write.block.zip(readers.first()) else { continue };
        if is_serial(cx, test) {
            continue;
        }
        let title = |it: &Use| it.block.map(Block::title).unwrap_or_default();
        let message =
            format!("`{name}` is written here and read by `{}`; give each test its own", title(first));
        let hit = Hit::at(write.node).message(message).category("order");
        return cx.report(
            readers
                .iter()
                .fold(hit, |hit, it| hit.related(it.node.related(format!("`{}` reads `{name}`", title(it))))),
        );
    }
}

/// For each other test that reads what `write` left, its first read.
fn readers<'u, 'a>(uses: &'u [Use<'a>], write: &Use<'a>) -> Vec<&'u Use<'a>> {
    let sees = |read: &Use| {
        write.covers(read)
            || read.part.is_none() && write.node.parent().is_some_and(|it| it.kind().starts_with("subscript"))
    };
    let mut readers: Vec<&Use> = uses
        .iter()
        .filter(|read| {
            read.is_in_test() && read.block != write.block && read.access == Access::Read && sees(read)
        })
        .filter(|read| {
            let is_own_value = |other: &Use| {
                let is_same_key = other.part.is_some() && other.part == read.part;
                other.block == read.block
                    && other.access == Access::Overwrite
                    && (other.part.is_none() || is_same_key || other.part == write.part)
                    && (other.node.start() < read.node.start()
                        || read.node.function() != other.node.function())
            };
            !uses.iter().any(is_own_value)
        })
        .collect();
    readers.dedup_by_key(|read| read.block);
    readers
}

fn classify<'a>(cx: &Context<'a>, word: Node<'a>) -> Use<'a> {
    let node = word.parent().filter(|_| word.field_name() == "attribute").unwrap_or(word);
    let block = Block::around(cx.linker, node);
    let used = |access, part| Use { node, access, part, block };
    if let Some(access) = written(node) {
        // `self.name = …` makes an attribute of this one instance.
        let is_own = node.text().starts_with("self.") && !node.text().starts_with("self.__class__");
        return Use { block: block.filter(|_| !is_own), ..used(access, None) };
    }
    let refills = |call: Node| call.text().starts_with("Object.assign(") && call.argument(0) == Some(node);
    if block.is_some_and(Block::runs_per_test) && node.parent().and_then(Node::parent).is_some_and(refills) {
        return used(Access::Modify, None);
    }
    let Some(outer) = node.parent().filter(|outer| outer.child(0) == Some(node)) else {
        return used(Access::Read, None);
    };
    let call = outer.parent().filter(|_| outer.field_name() == "function");
    let key = |key: Option<Node<'a>>| key.map(|key| key.text().trim_matches(['"', '\'']));
    let holds_container = || {
        cx.linker.constant(node).is_some()
            || cx
                .linker
                .value(node)
                .is_some_and(|it| it.is(&["Map()", "Set()", "set()", "dict()", "list()", "collections.*"]))
    };
    match (outer.member().map(|(_, name)| name), call) {
        (Some("clear" | "splice"), Some(_)) => used(Access::Overwrite, None),
        (Some("set"), Some(call)) if holds_container() => used(Access::Overwrite, key(call.argument(0))),
        (Some("get" | "has"), Some(call)) => used(Access::Read, key(call.argument(0))),
        (Some(method), Some(_))
            if (GROWS.contains(&method) || SHRINKS.contains(&method)) && holds_container() =>
        {
            used(Access::Modify, None)
        }
        (Some("length"), None) => used(written(outer).unwrap_or(Access::Read), None),
        (Some(property), None) => used(written(outer).unwrap_or(Access::Read), Some(property)),
        (None, _) if outer.kind().starts_with("subscript") => {
            used(written(outer).unwrap_or(Access::Read), key(outer.child(1)))
        }
        _ => used(Access::Read, None),
    }
}

fn written(target: Node) -> Option<Access> {
    let is_pattern = |node: &Node| node.kind().contains("pattern") && !node.is("as_pattern");
    let target = target.ancestors().take_while(is_pattern).last().unwrap_or(target);
    match (target.parent()?.kind(), target.field_name()) {
        ("assignment" | "assignment_expression", "left") => Some(Access::Overwrite),
        ("augmented_assignment" | "augmented_assignment_expression", "left") | ("update_expression", _) => {
            Some(Access::Modify)
        }
        _ => None,
    }
}

fn is_serial<'a>(cx: &Context<'a>, test: Block<'a>) -> bool {
    let mut runners = test.node.ancestors().filter_map(|outer| RunnerCall::of(cx.linker, outer));
    !cx.module.is_python() && runners.any(|runner| runner.has("serial") || runner.has("sequential"))
        || arranged_in_file(cx.linker, test, SERIAL_MARKS)
}

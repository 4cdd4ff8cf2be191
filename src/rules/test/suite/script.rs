//! Suites, tests and hooks in Jest, Vitest, Mocha, Playwright, Cypress and Node's own runner.

use super::{Block, Role};
use crate::link::{Linker, Value};
use crate::syntax::{Bound, Module, Node};
use crate::workspace::{is_test, paths};

pub const TEST_NAMES: &[&str] = &["it", "test", "specify", "fit", "xit", "xtest"];
const HOOK_NAMES: &[&str] =
    &["beforeAll", "before", "beforeEach", "afterEach", "aroundEach", "afterAll", "after", "test"];
const RUNNERS: &[&str] =
    &["vitest", "@jest/globals", "mocha", "node:test", "bun:test", "@playwright/test", "playwright/test"];
const MODIFIERS: &[&str] = &[
    "concurrent",
    "each",
    "fail",
    "failing",
    "fails",
    "fixme",
    "for",
    "only",
    "parallel",
    "runIf",
    "sequential",
    "serial",
    "shuffle",
    "skip",
    "skipIf",
    "todo",
];
const CONFIG_STEMS: &[&str] = &["vitest.config", "vite.config", "jest.config", ".mocharc"];
const CONFIG_ENDINGS: &[&str] = &["ts", "mts", "js", "mjs", "cjs", "json", "yml", "yaml"];

/// A call of one of the runner's functions, such as `test.describe.only(…)`.
pub struct RunnerCall<'a> {
    pub role: Role,
    /// The function's own name, whatever it is imported as.
    pub name: String,
    /// What follows the name, without the `describe` or `beforeAll` of Playwright.
    pub members: Vec<&'a str>,
}

impl<'a> RunnerCall<'a> {
    pub fn of(linker: &'a Linker<'a>, call: Node<'a>) -> Option<Self> {
        let (root, mut members) = chain(call.callee()?);
        let mut name = runner_name(linker, root)?;
        if members.first().is_some_and(|first| named_role(first).is_some()) {
            name = members.remove(0).to_owned();
        }
        Some(Self { role: named_role(&name)?, name, members })
    }

    pub fn has(&self, member: &str) -> bool {
        self.members.contains(&member)
    }
}

/// The start of a chain such as `a.b(x).c`, and the names that follow it.
pub fn chain(mut node: Node<'_>) -> (Node<'_>, Vec<&str>) {
    let mut members = Vec::new();
    loop {
        node = node.unwrapped();
        match (node.member(), node.callee()) {
            (Some((object, name)), _) => {
                members.insert(0, name);
                node = object;
            }
            (None, Some(callee)) => node = callee,
            (None, None) => return (node, members),
        }
    }
}

fn named_role(name: &str) -> Option<Role> {
    Some(match name {
        "describe" | "context" | "suite" | "fdescribe" | "xdescribe" | "xcontext" => Role::Suite,
        "beforeAll" | "before" | "suiteSetup" => Role::BeforeAll,
        "beforeEach" | "aroundEach" => Role::BeforeEach,
        "afterEach" => Role::AfterEach,
        "afterAll" | "after" | "suiteTeardown" => Role::AfterAll,
        _ if TEST_NAMES.contains(&name) => Role::Test,
        _ => return None,
    })
}

/// What the runner calls the function `root`, which may be a global, an import or an extended `test`.
fn runner_name<'a>(linker: &'a Linker<'a>, root: Node<'a>) -> Option<String> {
    let text = Some(root.text()).filter(|_| root.is("identifier"))?;
    let Some(binding) = root.binding() else { return Some(text.to_owned()) };
    match &binding.bound {
        Bound::Import { module, item } if RUNNERS.contains(&module.as_str()) => {
            Some(item.clone().filter(|item| item != "default").unwrap_or_else(|| "test".to_owned()))
        }
        Bound::Import { .. } => {
            let is_plain = || matches!(linker.value(root), Some(Value::Function(_)));
            (named_role(text).is_some() && (text != "before" && text != "after" || !is_plain()))
                .then(|| text.to_owned())
        }
        Bound::Value { value, .. } => {
            let is_extended = value.method_call().is_some_and(|(_, method)| method == "extend");
            is_extended.then(|| "test".to_owned())
        }
        _ => None,
    }
}

pub fn role<'a>(linker: &'a Linker<'a>, call: Node<'a>) -> Option<Role> {
    let callback = callback(call).filter(|_| !matches!(call.field_name(), "function" | "object"))?;
    let runner = RunnerCall::of(linker, call)?;
    let is_titled = call.argument(0) != Some(callback);
    let fits = runner.members.iter().all(|member| MODIFIERS.contains(member))
        && (is_titled || !matches!(runner.role, Role::Test));
    fits.then_some(runner.role)
}

pub fn callback(call: Node<'_>) -> Option<Node<'_>> {
    let may_run =
        |argument: &Node| matches!(argument.kind(), "identifier" | "member_expression" | "call_expression");
    call.arguments()
        .find(|argument| argument.is_function())
        .or_else(|| call.arguments().filter(may_run).last())
}

/// The blocks within `scope` whose call starts with one of `names`, in order.
pub fn blocks<'a>(linker: &'a Linker<'a>, scope: Node<'a>, names: &[&'a str]) -> Vec<Block<'a>> {
    let is_called = |before: &str, after: &str| !before.ends_with('.') && after.starts_with(['(', '.']);
    let outermost_call = |name: Node<'a>| {
        let is_head = |node: &Node| matches!(node.field_name(), "function" | "object");
        std::iter::successors(Some(name), |node| node.parent()).find(|node| !is_head(node))
    };
    let roots = names.iter().flat_map(|name| scope.find_where(name, is_called));
    let mut blocks: Vec<Block> = roots.filter_map(|name| Block::of(linker, outermost_call(name)?)).collect();
    blocks.sort_by_key(|block| block.node.start());
    blocks
}

pub fn hooks<'a>(linker: &'a Linker<'a>, block: Block<'a>) -> Vec<Block<'a>> {
    let mut hooks = Vec::new();
    for outer in block.node.ancestors() {
        if outer.is_block() {
            registered(linker, outer, 2, &mut hooks);
        } else if outer.is_call() && Block::of(linker, outer).is_none() {
            // A suite made by a helper, as in `describeWithDatabase("…", () => {…})`.
            registered_by(linker, outer, 2, &mut hooks);
        }
    }
    for module in setup_files(linker, block.node.module) {
        registered(linker, module.root(), 2, &mut hooks);
        hooks.extend(root_hooks(module));
    }
    // The fixtures of `test.extend({…})` are made anew for each test.
    let extension = block.node.callee().and_then(|callee| linker.value(chain(callee).0)?.node()?.argument(0));
    let fixtures = extension.filter(|fixtures| fixtures.is("object")).into_iter().flat_map(Node::children);
    let functions = fixtures.flat_map(|fixture| fixture.descendants().find(|node| node.is_function()));
    hooks.extend(functions.map(|node| Block { role: Role::BeforeEach, node }));
    hooks
}

/// Adds the hooks that the statements of `body` register, themselves or through helpers and imports.
fn registered<'a>(linker: &'a Linker<'a>, body: Node<'a>, depth: u8, hooks: &mut Vec<Block<'a>>) {
    for statement in body.children() {
        if let Some(source) = statement.field("source").and_then(Node::string) {
            let is_for_effect = statement.children().count() == 1;
            registered_in(linker, body.module, &source, is_for_effect, depth, hooks);
            continue;
        }
        let Some(first) = statement.child(0) else { continue };
        let call = first.field("value").unwrap_or(first).unwrapped();
        match (Block::of(linker, call), call.callee()) {
            (Some(Block { role: Role::Suite | Role::Test, .. }), _) | (None, None) => {}
            (Some(hook), _) => hooks.push(hook),
            (None, Some(callee)) if callee.text() == "require" => {
                let source = call.argument(0).and_then(Node::string).unwrap_or_default();
                registered_in(linker, body.module, &source, call == first, depth, hooks);
            }
            (None, Some(_)) => registered_by(linker, call, depth, hooks),
        }
    }
}

fn registered_by<'a>(linker: &'a Linker<'a>, call: Node<'a>, depth: u8, hooks: &mut Vec<Block<'a>>) {
    let helper = call.callee().filter(|_| depth > 0).and_then(|callee| linker.value(callee));
    let Some(Value::Function(helper)) = helper else { return };
    if let Some(body) = helper.body().filter(|_| mentions_hook(helper.module)) {
        let written = blocks(linker, body, HOOK_NAMES).into_iter();
        hooks.extend(written.filter(|block| !matches!(block.role, Role::Suite | Role::Test)));
        if body.is_block() {
            registered(linker, body, depth - 1, hooks);
        }
    }
}

fn registered_in<'a>(
    linker: &'a Linker<'a>,
    from: &'a Module,
    source: &str,
    is_for_effect: bool,
    depth: u8,
    hooks: &mut Vec<Block<'a>>,
) {
    let module = (depth > 0).then(|| linker.import(from, source)).flatten();
    if let Some(module) = module.filter(|it| (is_for_effect || is_test(&it.path)) && mentions_hook(it)) {
        registered(linker, module.root(), depth - 1, hooks);
    }
}

fn mentions_hook(module: &Module) -> bool {
    ["Each(", "All(", "before(", "after("].iter().any(|text| module.text.contains(text))
}

/// Mocha's `export const mochaHooks = { beforeEach() {…} }`.
fn root_hooks(module: &Module) -> Vec<Block<'_>> {
    let object = module.root().find("mochaHooks").find_map(|name| {
        name.ancestors().take(2).find_map(|outer| outer.field("value").or(outer.field("right")))
    });
    let hook = |name: &str| Some(Block { role: named_role(name)?, node: object?.property(name)? });
    HOOK_NAMES.iter().filter_map(|name| hook(name)).collect()
}

/// The files that the runner loads before `test`: those that its configuration names, or that custom does.
pub fn setup_files<'a>(linker: &'a Linker<'a>, test: &Module) -> Vec<&'a Module> {
    let mut files = Vec::new();
    for folder in paths::ancestors(&test.path) {
        let names = CONFIG_STEMS
            .iter()
            .flat_map(|stem| CONFIG_ENDINGS.iter().map(move |end| format!("{stem}.{end}")));
        let configs = names.chain(["package.json".to_owned()]).map(|name| paths::join(folder, &name));
        // NestJS keeps this beside its end-to-end tests, with paths that start there or one folder up.
        if test.path.contains("e2e") {
            for name in linker.setup_files(paths::join(folder, "jest-e2e.json")) {
                files.extend(paths::upwards(folder).take(2).find_map(|root| locate(linker, root, &name)));
            }
        }
        let is_package = linker.has_file(&paths::join(folder, "package.json"));
        if !is_package && !folder.is_empty() {
            continue;
        }
        let mut named: Vec<String> = configs.flat_map(|path| linker.setup_files(path)).collect();
        named.extend(["src/setupTests", "cypress/support/e2e"].map(str::to_owned));
        if linker.depends_on(&test.path, "mocha") {
            // Mocha applies the hooks at the top of any file that it loads to every test.
            let customary = ["setup", "hooks", "helper", "test_helper", "test-helper", "bootstrap"];
            named.extend(customary.map(|name| format!("test/{name}")));
        }
        files.extend(named.iter().filter_map(|name| locate(linker, folder, name)));
    }
    files
}

fn locate<'a>(linker: &'a Linker<'a>, root: &str, name: &str) -> Option<&'a Module> {
    let path = paths::normalize(root, name.trim_start_matches("<rootDir>/"))?;
    ["", ".ts", ".js", ".tsx"].iter().find_map(|ending| linker.module(&format!("{path}{ending}")))
}

/// What `vi.mock` and `jest.mock` replace in `module`: a path for a file, else the specifier.
pub fn mocked_modules<'a>(linker: &'a Linker<'a>, module: &'a Module) -> Vec<String> {
    let is_mock = |before: &str, _: &str| before.ends_with("vi.") || before.ends_with("jest.");
    let calls = ["mock", "doMock"].into_iter().flat_map(|word| module.root().find_where(word, is_mock));
    let specifiers = calls.filter_map(|word| {
        let target = word.parent()?.parent()?.argument(0)?;
        target.argument(0).unwrap_or(target).string()
    });
    specifiers
        .map(|name| linker.import(module, &name).map_or(name.clone(), |file| file.path.clone()))
        .collect()
}

//! Tests, fixtures and set-up methods in pytest and unittest.

use super::{Block, Role, tests_in};
use crate::link::{Linker, Value};
use crate::syntax::{Bound, Module, Node};
use crate::workspace::paths;

const XUNIT: &[(&str, Role)] = &[
    ("setUp", Role::BeforeEach),
    ("asyncSetUp", Role::BeforeEach),
    ("setup_method", Role::BeforeEach),
    ("setup_function", Role::BeforeEach),
    ("tearDown", Role::AfterEach),
    ("asyncTearDown", Role::AfterEach),
    ("teardown_method", Role::AfterEach),
    ("teardown_function", Role::AfterEach),
    ("setUpClass", Role::BeforeAll),
    ("setup_class", Role::BeforeAll),
    ("setUpModule", Role::BeforeAll),
    ("setup_module", Role::BeforeAll),
    ("tearDownClass", Role::AfterAll),
    ("teardown_class", Role::AfterAll),
    ("tearDownModule", Role::AfterAll),
    ("teardown_module", Role::AfterAll),
];
const DJANGO_FIXTURES: &[&str] = &["db", "transactional_db", "live_server", "admin_client", "admin_user"];

pub fn role<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> Option<Role> {
    let name = function.name().filter(|_| function.function().is_none())?;
    if let Some(decorator) = fixture_decorator(linker, function) {
        let scope = decorator.keyword("scope");
        let scope = scope.and_then(|scope| linker.constant(scope)?.string());
        return Some(if scope.is_some_and(|it| it != "function") {
            Role::BeforeAll
        } else {
            Role::BeforeEach
        });
    }
    let xunit = XUNIT.iter().find(|(known, _)| *known == name).map(|(_, role)| *role);
    xunit.or(name.starts_with("test").then_some(Role::Test))
}

fn fixture_decorator<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> Option<Node<'a>> {
    let decorators = &function.module.text[function.parent()?.start()..function.start()];
    (function.field_name() == "definition" && decorators.contains("fixture"))
        .then(|| linker.fixture_decorator(function))?
}

pub fn hooks<'a>(linker: &'a Linker<'a>, block: Block<'a>) -> Vec<Block<'a>> {
    let scopes = linker.fixture_scopes(block.node);
    let own = scopes.iter().filter(|scope| scope.is_class() || scope.module.path == block.node.module.path);
    let mut functions: Vec<Node> = own.flat_map(|&scope| set_up_methods(scope)).collect();
    // A nearer fixture of the same name runs in its place: that is how a module opts out of a clean-up.
    let nearest = |fixture: Node<'a>| {
        fixture.name().and_then(|name| linker.fixture_for(name, block.node)).unwrap_or(fixture)
    };
    functions.extend(scopes.iter().flat_map(|&scope| autouse(linker, scope)).map(nearest));
    functions.extend(marked_fixtures(block).iter().filter_map(|name| linker.fixture_for(name, block.node)));

    // Each fixture brings those that it asks for, and a test's own overrides come first.
    let mut askers = vec![block.node];
    askers.extend(&functions);
    while let Some(asker) = askers.pop() {
        for name in parameter_names(asker) {
            let nearest = linker.fixture_for(name, block.node).filter(|&fixture| fixture != asker);
            let fixture =
                nearest.or_else(|| (asker != block.node).then(|| linker.fixture_for(name, asker))?);
            if let Some(fixture) = fixture.filter(|fixture| !functions.contains(fixture)) {
                functions.push(fixture);
                askers.push(fixture);
            }
        }
    }
    functions.into_iter().filter_map(|function| Block::of(linker, function)).collect()
}

fn parameter_names(function: Node<'_>) -> impl Iterator<Item = &str> {
    let names = function.parameters().map(|parameter| parameter.child(0).unwrap_or(parameter).text());
    names.filter(|name| !matches!(*name, "self" | "cls" | "request" | "monkeypatch" | "tmp_path" | "caplog"))
}

fn set_up_methods(scope: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    XUNIT.iter().filter_map(move |(name, _)| match scope.declared(name)?.bound {
        Bound::Definition(function) => Some(function),
        _ => None,
    })
}

/// The fixtures of a class or module that run without being asked for.
fn autouse<'a>(linker: &'a Linker<'a>, scope: Node<'a>) -> Vec<Node<'a>> {
    let stars = scope.module.star_imports().iter().filter(|_| scope.is_root());
    let scopes = stars.filter_map(|star| linker.import(scope.module, star)).map(Module::root).chain([scope]);
    let is_on = |_: &str, after: &str| after.trim_start_matches([' ', '=']).starts_with("True");
    let in_scope = |scope: Node<'a>| {
        let functions = scope
            .find_where("autouse", is_on)
            .filter_map(|keyword| keyword.ancestor(&["decorator"])?.parent()?.field("definition"));
        functions.filter(move |function| function.class().unwrap_or(function.module.root()) == scope)
    };
    scopes.flat_map(in_scope).collect()
}

/// The decorators of a function and of its classes, and the `pytestmark` of those and of its module.
fn marks(function: Node<'_>) -> Vec<Node<'_>> {
    let owners = || function.ancestors().filter(|outer| outer.is_class() || outer.is_root());
    let assigned = owners().filter_map(|owner| owner.declared("pytestmark")?.value());
    owners().chain([function]).flat_map(Node::decorators).chain(assigned).collect()
}

fn marked_fixtures(block: Block) -> Vec<String> {
    let words = marks(block.node).into_iter().flat_map(|mark| mark.find("usefixtures"));
    let calls = words.filter_map(|word| word.ancestor(&["call"]));
    calls.flat_map(Node::arguments).filter_map(Node::string).collect()
}

pub fn is_isolated_by_django<'a>(linker: &'a Linker<'a>, block: Block<'a>) -> bool {
    let asks = |function: Node<'a>| {
        let is_djangos =
            |name: &str| DJANGO_FIXTURES.contains(&name) && linker.fixture_for(name, function).is_none();
        parameter_names(function).any(is_djangos)
    };
    let bases = ["django.test*TestCase", "rest_framework.test*TestCase", "django.contrib*TestCase"];
    block.node.class().is_some_and(|class| linker.inherits(class, &bases))
        || marks(block.node).iter().any(|mark| mark.mentions("django_db"))
        || linker.depends_on(&block.node.module.path, "django")
            && (asks(block.node)
                || hooks(linker, block).iter().any(|hook| hook.runs_per_test() && asks(hook.node)))
}

pub fn served<'a>(linker: &'a Linker<'a>, hook: Block<'a>, limit: usize) -> Vec<Block<'a>> {
    let module = hook.node.module;
    let names = dependents(linker, hook);
    let is_automatic = names.is_none();
    let may_use =
        |text: &str| names.as_ref().is_none_or(|names| names.iter().any(|name| text.contains(name)));
    let is_conftest = paths::file_name(&module.path) == "conftest.py";
    let others = if is_conftest { linker.tests_under(paths::parent(&module.path)) } else { Vec::new() };
    let others = others.into_iter().filter(|path| path.ends_with(".py") && !path.ends_with("conftest.py"));
    let others = others.filter(|path| is_automatic || linker.text(path).is_some_and(|text| may_use(&text)));
    let modules = std::iter::once(module).chain(others.filter_map(|path| linker.module(path)));
    let tests = modules.flat_map(|module| tests_in(linker, module.root()));
    // Looking up a test's fixtures is costly, so only so many tests are tried.
    let tried = tests.filter(|test| may_use(test.scope().statement().text())).take(limit * 10);
    tried.filter(|&test| hooks(linker, test).contains(&hook)).take(limit).collect()
}

/// The names of a fixture and of those in its file that build on it. Nothing if one runs without being named.
fn dependents<'a>(linker: &'a Linker<'a>, hook: Block<'a>) -> Option<Vec<String>> {
    let (mut functions, mut names) = (vec![hook.node], Vec::new());
    while let Some(&function) = functions.get(names.len()) {
        let decorator = fixture_decorator(linker, function).filter(|it| it.keyword("autouse").is_none())?;
        let name = decorator.keyword("name").and_then(Node::string).or(function.name().map(str::to_owned))?;
        let in_parameters = |word: &Node| word.ancestor(&["parameters"]).is_some();
        let askers: Vec<Node> =
            function.module.root().find(&name).filter(in_parameters).filter_map(Node::function).collect();
        for asker in askers {
            if !functions.contains(&asker) && fixture_decorator(linker, asker).is_some() {
                functions.push(asker);
            }
        }
        names.push(name);
    }
    Some(names)
}

/// Whether `class` is `base` or descends from it.
pub fn descends_from<'a>(linker: &'a Linker<'a>, class: Node<'a>, base: Node<'a>) -> bool {
    linker.lineage(class).iter().any(|it| matches!(it, Value::Class(it) if *it == base))
}

//! Picks the tests that can get hold of a synchronous mock, from text alone.
//!
//! A definition that makes a mock is *warm*, and so is each one that names a warm one. That reaches
//! a test through helpers, fixtures and base classes without parsing anything.

use std::ops::Range;

use memchr::memmem;

use super::setup::SET_UP;
use crate::link::Linker;
use crate::syntax::{Module, Node, is_word_byte, occurrences};
use crate::workspace::is_test;

pub const MAKERS: &[&str] =
    &["Mock", "MagicMock", "NonCallableMock", "NonCallableMagicMock", "patch", "stub"];
/// Parts of the names of modules that may hold helpers of the tests.
const HELPER_MODULES: &[&str] =
    &["test", "helper", "fake", "mock", "stub", "double", "factor", "fixture", "support"];
/// How many imports lie between a test and the farthest helper that is looked at.
const MAX_HOPS: u32 = 2;

/// A function, class header or assignment outside any function, with its decorators.
struct Piece<'a> {
    name: &'a str,
    name_at: usize,
    range: Range<usize>,
    /// The index of the class that it is in.
    class: Option<usize>,
    is_class: bool,
    is_warm: bool,
}

/// Where a mention of a warm name counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Anywhere,
    /// A fixture is asked for in a definition's parameters or decorators.
    Header,
}

/// What a module hands on to those that use it.
#[derive(Default)]
struct Warmth<'a> {
    names: Vec<(&'a str, Reach)>,
    /// An autouse fixture makes a mock for every test.
    is_everywhere: bool,
}

/// The tests of a module that can await something and can meet a synchronous mock.
pub fn tests_to_run<'a>(linker: &'a Linker<'a>, module: &'a Module) -> Vec<Node<'a>> {
    if !module.is_python() || !["async", "anyio", "trio"].iter().any(|word| has(&module.text, word)) {
        return Vec::new();
    }
    let mut shared = Warmth::default();
    let scopes = linker.fixture_scopes(module.root());
    for scope in scopes.iter().skip(1).rev() {
        shared = spread(linker, scope.module, shared, 1).0;
    }
    let (warmth, pieces) = spread(linker, module, shared, 0);
    let is_wanted = |piece: &&Piece| {
        let mut classes = std::iter::successors(piece.class, |&class| pieces[class].class);
        piece.name.starts_with("test")
            && (piece.is_warm || warmth.is_everywhere || classes.any(|class| pieces[class].is_warm))
            && may_await(module.text[piece.name_at..piece.range.end].trim_start_matches(piece.name))
    };
    let definitions =
        pieces.iter().filter(is_wanted).filter_map(|piece| module.node_at(piece.name_at).parent());
    definitions.filter(|test| test.is("function_definition") && test.function().is_none()).collect()
}

/// Marks the warm pieces of a module, given what its `conftest.py` files offer.
fn spread<'a>(
    linker: &'a Linker<'a>,
    module: &'a Module,
    mut warmth: Warmth<'a>,
    hops: u32,
) -> (Warmth<'a>, Vec<Piece<'a>>) {
    let text = module.text.as_str();
    let uses = |(name, reach)| occurrences(text, 0..text.len(), name).map(move |at| (at, reach));
    let imported = if hops < MAX_HOPS { imported_names(linker, module, hops) } else { Vec::new() };
    let mut pending: Vec<_> = warmth.names.iter().chain(&imported).copied().flat_map(uses).collect();
    pending.extend(made_at(linker, module).into_iter().map(|at| (at, Reach::Anywhere)));
    warmth.names.extend(imported);
    let mut pieces = if pending.is_empty() && !warmth.is_everywhere { Vec::new() } else { pieces(text) };
    while let Some((at, reach)) = pending.pop() {
        let index = pieces.partition_point(|piece| piece.range.start <= at).checked_sub(1);
        let Some(piece) = index.map(|index| &mut pieces[index]).filter(|piece| !piece.is_warm) else {
            continue;
        };
        if reach == Reach::Header && text.get(piece.name_at..at).is_some_and(|before| has(before, ":\n")) {
            continue;
        }
        piece.is_warm = true;
        if piece.name.is_empty() || piece.name.starts_with("test") {
            continue;
        }
        let head = &text[piece.range.start..piece.name_at];
        let runs_unasked =
            head.contains("autouse") || SET_UP.contains(&piece.name) || piece.name == "__init__";
        let renamed = head.split_once("name=").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        let names = [Some(piece.name).filter(|name| !name.starts_with("__")), renamed];
        match piece.class {
            Some(class) if runs_unasked => pending.push((pieces[class].name_at, Reach::Anywhere)),
            None => {
                warmth.is_everywhere |=
                    runs_unasked && (hops == 0 || makes_object(&text[piece.range.clone()]))
            }
            Some(_) => {}
        }
        let reach = if head.contains("fixture") { Reach::Header } else { Reach::Anywhere };
        for name in names.into_iter().flatten() {
            pending.extend(uses((name, reach)));
            warmth.names.push((name, reach));
        }
    }
    warmth.names.sort_unstable();
    warmth.names.dedup();
    (warmth, pieces)
}

/// The warm names of the helper modules that `module` imports.
fn imported_names<'a>(linker: &'a Linker<'a>, module: &'a Module, hops: u32) -> Vec<(&'a str, Reach)> {
    let text = module.text.as_str();
    let mut specifiers = Vec::new();
    for at in memmem::find_iter(text.as_bytes(), "import ") {
        let before = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..at];
        let first = text[at + "import ".len()..].split([' ', ',', '\n']).next().unwrap_or_default();
        match before.strip_prefix("from ").map(str::trim) {
            Some(package) if package.ends_with('.') => specifiers.push(format!("{package}{first}")),
            Some(package @ ("tests" | "test")) => specifiers.push(format!("{package}.{first}")),
            Some(package) => specifiers.push(package.to_owned()),
            None if before.is_empty() => specifiers.push(first.to_owned()),
            None => {}
        }
    }
    let is_helper =
        |name: &&String| name.starts_with('.') || HELPER_MODULES.iter().any(|part| name.contains(part));
    let helpers = specifiers.iter().filter(is_helper).filter_map(|name| linker.import(module, name));
    helpers.flat_map(|helper| spread(linker, helper, Warmth::default(), hops + 1).0.names).collect()
}

/// Where a module may make a synchronous mock.
fn made_at(linker: &Linker, module: &Module) -> Vec<usize> {
    let text = module.text.as_str();
    if !has(text, "ock") {
        return Vec::new();
    }
    let uses =
        |name| occurrences(text, 0..text.len(), name).map(move |at| (at, &text[at + str::len(name)..]));
    let mut places = Vec::new();
    for (at, rest) in MAKERS.iter().flat_map(|maker| uses(maker)) {
        if let Some(alias) = rest.strip_prefix(" as ") {
            places.extend(uses(word(alias)).map(|(at, _)| at));
            continue;
        }
        let line = rest.split('\n').next().unwrap_or_default();
        let is_used = ["(", ".object(", ".multiple("].iter().any(|next| line.starts_with(next))
            || text[..at].rsplit([' ', '(']).next().is_some_and(|before| before.starts_with("new_callable="));
        let is_harmless = || {
            line.starts_with("(spec")
                || text[at..].starts_with("patch") && is_harmless_patch(linker, module, rest)
        };
        places.extend((is_used && !is_harmless()).then_some(at));
    }
    places
}

/// Whether the arguments of a patch show that it makes no synchronous mock with methods or results of its own.
/// A mock that it is given counts by itself.
fn is_harmless_patch(linker: &Linker, module: &Module, rest: &str) -> bool {
    let call = rest[..rest.floor_char_boundary(300)].split(')').next().unwrap_or_default();
    let target = call.split(['"', '\'']).nth(1).unwrap_or_default();
    let is_function = target.rsplit('.').next().is_some_and(|name| !name.contains(char::is_uppercase));
    let is_foreign = || {
        let mut modules = target.match_indices('.').map(|(end, _)| &target[..end]);
        target.contains('.')
            && !target.contains('{')
            && modules.all(|name| linker.import(module, name).is_none())
    };
    target.starts_with('/')
        || ["AsyncMock", "autospec=True", "lambda"].iter().any(|new| has(call, new))
        || is_function && (has(call, "return_value=") || has(call, "side_effect=") || is_foreign())
}

/// Whether a text makes a mock outright or patches a class. A patched setting is not worth running every test for.
fn makes_object(text: &str) -> bool {
    let mut targets = text.split("patch(").skip(1).filter_map(|rest| rest.split(['"', '\'']).nth(1));
    ["Mock(", "Mock)", "Mock,"].iter().any(|maker| has(&text.replace("AsyncMock", ""), maker))
        || targets.any(super::library::is_class)
}

fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut pieces: Vec<Piece> = Vec::new();
    // The indentation and the index of each definition around the current line.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let (mut end, mut is_decorated) = (0, false);
    for line in text.split_inclusive('\n') {
        let (start, code) = (end, line.trim_ascii_start());
        end += line.len();
        let indent = line.len() - code.len();
        let header = ["def ", "async def ", "class "].iter().find_map(|keyword| code.strip_prefix(keyword));
        let is_global =
            indent == 0 && [" = ", ": "].iter().any(|next| code[word(code).len()..].starts_with(next));
        if header.is_none() && !is_global && !code.starts_with('@') {
            continue;
        }
        open.retain(|&(outer, _)| outer < indent);
        if open.iter().any(|&(_, outer)| !pieces[outer].is_class) {
            continue;
        }
        if !is_decorated {
            pieces.last_mut().into_iter().for_each(|last| last.range.end = start);
            let (range, class) = (start..text.len(), open.last().map(|&(_, class)| class));
            pieces.push(Piece { name: "", name_at: start, range, class, is_class: false, is_warm: false });
        }
        is_decorated = code.starts_with('@');
        let index = pieces.len() - 1;
        if !is_decorated {
            let named = header.unwrap_or(code);
            let piece = &mut pieces[index];
            (piece.name, piece.name_at, piece.is_class) =
                (word(named), end - named.len(), code.starts_with("class "));
            open.extend(header.map(|_| (indent, index)));
        }
    }
    pieces
}

fn word(text: &str) -> &str {
    &text[..text.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(text.len())]
}

fn has(text: &str, part: &str) -> bool {
    memmem::find(text.as_bytes(), part.as_bytes()).is_some()
}

pub fn may_await(text: &str) -> bool {
    ["await ", "async ", "run(", "run_until_complete", "create_task", "sync("]
        .iter()
        .any(|word| has(text, word))
}

pub fn makes_mock(text: &str) -> bool {
    ["Mock", "patch", "setattr"].iter().any(|word| has(text, word))
}

/// Whether a function may set up the mocks of a test.
pub fn is_test_support(function: Node) -> bool {
    has(function.text(), "Mock(") || is_test(&function.module.path) && has(function.text(), "patch")
}

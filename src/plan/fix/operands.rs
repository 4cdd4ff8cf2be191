//! Whether `|` works on a type when it is evaluated. `Optional[…]` takes strings and functions, which `|` refuses.

use crate::link::{Linker, Symbol, Value, path_matches};
use crate::rules::py::names::{is_in, leaf};
use crate::rules::py::types::parts;
use crate::syntax::{Binding, Bound, Node};

/// The types whose names start with a small letter.
const SMALL_TYPES: &str = "array bool bytearray bytes complex date datetime defaultdict deque device dict dtype \
    float float32 float64 frozenset int int32 int64 list memoryview ndarray object partial property range \
    relativedelta set slice socket stat_result str struct_time time timedelta timezone tuple type tzinfo";
/// Functions that are named like classes.
const FACTORIES: &[&str] = &[
    "threading.*Lock",
    "multiprocessing.Array",
    "multiprocessing.Barrier",
    "multiprocessing.Condition",
    "multiprocessing.Event",
    "multiprocessing.*Lock",
    "multiprocessing.Manager",
    "multiprocessing.Pipe",
    "multiprocessing.Pool",
    "multiprocessing.*Queue",
    "multiprocessing.*Semaphore",
    "multiprocessing.Value",
    "tempfile.NamedTemporaryFile",
    "tempfile.TemporaryFile",
    "lxml.etree.Element*",
    "dataclasses.InitVar",
];
/// Calls that make a type.
const TYPE_MAKERS: &[&str] = &[
    "typing*.NewType",
    "typing*.TypeVar",
    "typing*.NamedTuple",
    "typing*.TypedDict",
    "typing*.TypeAliasType",
    "collections.namedtuple",
    "enum.*",
    "pydantic*.con*",
    "pydantic*.create_model",
    "sqlalchemy*.declarative_base",
    "django*.get_user_model",
    "type",
];

pub fn supports_or<'a>(linker: &'a Linker<'a>, node: Node<'a>, depth: u32) -> bool {
    if let Some((base, _)) = parts(node) {
        return supports_or(linker, base, depth);
    }
    match node.kind() {
        _ if depth > 8 => false,
        "binary_operator" | "union_type" => true,
        "type" | "parenthesized_expression" => {
            node.child(0).is_some_and(|inner| supports_or(linker, inner, depth))
        }
        "call" => node.callee().is_some_and(|callee| linker.resolves_to(callee, TYPE_MAKERS)),
        "identifier" | "attribute" | "member_type" => match linker.symbol(node) {
            // A name may have a stand-in, such as `None` for a library that is not installed.
            _ if node.is("identifier") && has_stand_in(linker, node, node.text(), depth) => false,
            Some(Symbol::Library(name)) => is_library_type(&name),
            Some(Symbol::Binding(found)) => {
                is_type(linker, &found, depth)
                    && !has_stand_in(linker, found.name.statement(), found.name.text(), depth)
            }
            Some(_) => false,
            None => matches!(linker.value(node), Some(Value::Class(_))),
        },
        _ => false,
    }
}

fn has_stand_in<'a>(linker: &'a Linker<'a>, place: Node<'a>, name: &str, depth: u32) -> bool {
    let bindings = place.bindings_of(name);
    let is_conditional =
        |binding: &&Binding| binding.name.ancestor(&["except_clause", "if_statement"]).is_some();
    bindings.len() > 1
        && bindings.iter().filter(is_conditional).any(|binding| !is_type(linker, binding, depth + 4))
}

fn is_type<'a>(linker: &'a Linker<'a>, binding: &Binding<'a>, depth: u32) -> bool {
    match binding.bound {
        Bound::Import { .. } => true,
        Bound::Definition(class) => class.is_class() && !has_own_or(linker, class),
        _ if binding.name.statement().is("type_alias_statement") => true,
        _ => binding.value().is_some_and(|value| supports_or(linker, value, depth + 1)),
    }
}

/// Whether a class's metaclass gives `|` another meaning.
fn has_own_or<'a>(linker: &'a Linker<'a>, class: Node<'a>) -> bool {
    let lineage = linker.lineage(class);
    let keywords =
        lineage.iter().filter_map(|base| base.node()?.field("superclasses")).flat_map(Node::children);
    let mut metaclasses = keywords
        .filter(|it| it.name() == Some("metaclass"))
        .filter_map(|it| linker.value(it.field("value")?)?.node());
    metaclasses.any(|metaclass| metaclass.mentions("__or__"))
}

fn is_library_type(name: &str) -> bool {
    let last = leaf(name).trim_start_matches('_');
    let is_module = matches!(name, "array" | "datetime" | "socket" | "time" | "numpy.array" | "time.time");
    let is_factory =
        name.matches('.').count() < 3 && FACTORIES.iter().any(|factory| path_matches(factory, name));
    (last.starts_with(char::is_uppercase) || is_in(SMALL_TYPES, last)) && !is_module && !is_factory
}

//! The name in a code span, and the use that a verb bans.

use super::super::language::tokens::Token;
use crate::model::Usage;

/// Keywords, built-in types and tools, which instructions set in back-ticks too.
const NOT_SYMBOLS: &str = "any unknown never void null undefined none true false str int float bool bytes dict list set \
    tuple object string number boolean type interface enum class function var let const as is in if else for while try \
    except catch finally with async await return yield import export default require new this self super global lambda \
    assert pass raise throw delete switch namespace main master id name data value error npm npx pnpm yarn bun bunx pip \
    uv poetry git make python python3 node cd rm mv cat grep sed sudo docker tsc pytest ruff black mypy eslint jest";
const FILE_ENDINGS: &str =
    "py ts tsx js jsx mjs cjs json md mdx yml yaml toml lock txt env css html sh sql ini cfg";

pub fn usage(verb: &Token) -> Option<Usage> {
    let verbs = [
        ("raise raising raised throw throwing thrown", Usage::Raise),
        ("call calling calls called invoke instantiate", Usage::Call),
        ("import importing imports imported", Usage::Import),
        ("use using uses used", Usage::Any),
    ];
    verbs.into_iter().find(|(words, _)| verb.is_any(words)).map(|(_, usage)| usage)
}

/// The name in a code span, and the use that its form shows.
pub fn symbol(written: &str) -> Option<(String, Usage)> {
    let words: Vec<&str> = written
        .split_whitespace()
        .map(|word| word.trim_matches(['"', '\'', ';', '{', '}']))
        .filter(|word| !word.is_empty())
        .collect();
    let (text, usage) = match words.as_slice() {
        ["from", module, "import", name] if *name != "*" => {
            return Some((format!("{module}.{name}"), Usage::Import));
        }
        ["import", _, "from", module] if !written.contains('{') => (*module, Usage::Import),
        ["import", name, "from", module] => return Some((format!("{module}.{name}"), Usage::Import)),
        ["import", module] => (*module, Usage::Import),
        ["raise" | "throw", name] | ["throw", "new", name] => (*name, Usage::Raise),
        ["new" | "await", name] => (*name, Usage::Call),
        [name] if name.contains('/') || name.contains('-') => (*name, Usage::Import),
        [name] if name.ends_with(')') => (*name, Usage::Call),
        [name] => (*name, Usage::Any),
        _ => return None,
    };
    // With arguments, the ban is on those.
    let name = ["()", "(...)", "(…)"].iter().find_map(|call| text.strip_suffix(call)).unwrap_or(text);
    let is_module = usage == Usage::Import;
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || matches!(c, '_' | '@'))
        && name.chars().skip(1).all(|c| {
            c.is_ascii_alphanumeric()
                || matches!(c, '_' | '.')
                || is_module && matches!(c, '@' | '/' | '-' | ':')
        })
        && !name.ends_with(['.', '/', '-']);
    let is_listed =
        |list: &str, word: &str| list.split_whitespace().any(|listed| listed.eq_ignore_ascii_case(word));
    let is_file = usage != Usage::Call
        && name != "process.env"
        && name.rsplit_once('.').is_some_and(|(_, end)| is_listed(FILE_ENDINGS, end));
    let is_keyword = usage != Usage::Raise && NOT_SYMBOLS.split_whitespace().any(|word| word == name)
        || matches!(name, "None" | "True" | "False");
    (is_name && name.len() > 1 && !is_file && !is_keyword).then(|| (name.to_owned(), usage))
}

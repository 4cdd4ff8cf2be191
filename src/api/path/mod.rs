//! Paths in one notation. A pattern writes a parameter as `{name}`, or `{name:kind}` if it is constrained.

mod naming;

pub use naming::{casing, is_infrastructure, is_plural, is_verb, is_version, words};

/// Stands for a part of a path that cannot be worked out.
pub const UNKNOWN: &str = "…";

/// A pattern as users see it: without the constraints.
pub fn shown(pattern: &str) -> String {
    let mut shown = String::new();
    for (index, part) in pattern.split('{').enumerate() {
        match part.split_once('}').filter(|_| index > 0) {
            Some((inside, rest)) if inside.starts_with(':') => shown += rest,
            Some((inside, rest)) => {
                shown += &format!("{{{}}}{rest}", inside.split(':').next().unwrap_or(inside))
            }
            None => shown += part,
        }
    }
    if shown.is_empty() { "/".to_owned() } else { shown.replace("……", UNKNOWN) }
}

/// Joins with one slash between the parts and none at the end, as Express and NestJS do.
pub fn join(prefix: &str, path: &str) -> String {
    match path.trim_matches('/') {
        "" => prefix.to_owned(),
        path if path.starts_with(UNKNOWN) && prefix.is_empty() => path.to_owned(),
        path => format!("{prefix}/{path}"),
    }
}

/// From Flask's and Django's `<int:id>`.
pub fn from_angles(path: &str) -> String {
    let mut parts = path.split('<');
    let head = parts.next().unwrap_or_default().to_owned();
    parts.fold(head, |pattern, part| {
        let (inside, rest) = part.split_once('>').unwrap_or((part, ""));
        match inside.rsplit_once(':') {
            None => format!("{pattern}{{{inside}}}{rest}"),
            Some(("str" | "string", name)) => format!("{pattern}{{{name}}}{rest}"),
            Some((kind @ ("int" | "path" | "slug" | "uuid"), name)) => {
                format!("{pattern}{{{name}:{kind}}}{rest}")
            }
            Some((_, name)) => format!("{pattern}{{{name}:regex}}{rest}"),
        }
    })
}

/// From Express's `:id`, `:id(\d+)`, `*` and `*rest`. An optional part gives one pattern without it and one with it.
pub fn from_colons(path: &str) -> Vec<String> {
    let required = match path.rsplit_once('{').filter(|_| path.ends_with('}')) {
        Some((head, _)) => Some(head),
        None => path.strip_suffix('?').and_then(|path| Some(path.rsplit_once("/:")?.0)),
    };
    let whole = if path.ends_with('}') { path.replace(['{', '}'], "") } else { path.to_owned() };
    required.into_iter().chain([whole.as_str()]).map(colons_to_braces).collect()
}

fn colons_to_braces(path: &str) -> String {
    let (mut pattern, mut rest) = (String::new(), path);
    while let Some(at) = rest.find([':', '*', '\\']) {
        pattern += &rest[..at];
        let (sign, after) = rest[at..].split_at(1);
        if sign == "\\" {
            let escaped = after.chars().next().map_or(0, char::len_utf8);
            pattern += &after[..escaped];
            rest = &after[escaped..];
            continue;
        }
        let (name, after) =
            after.split_at(after.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(after.len()));
        let (regex, after) = group(after).unwrap_or(("[^/]+", after));
        let kind = if sign == "*" || after.starts_with(['*', '+']) { ":path" } else { kind_of(regex) };
        pattern += &format!("{{{}{kind}}}", if name.is_empty() { "rest" } else { name });
        rest = after.trim_start_matches(['?', '*', '+']);
    }
    pattern + rest
}

/// From the regular expression of Django's `re_path`. What is neither text nor a group is unknown.
pub fn from_regex(regex: &str) -> String {
    let (mut pattern, mut unnamed) = (String::new(), 0);
    let regex = regex.trim_start_matches('^').trim_end_matches('$').trim_end_matches("\\Z");
    let mut rest = regex.strip_suffix('?').filter(|it| it.ends_with('/')).unwrap_or(regex);
    while let Some(c) = rest.chars().next() {
        if let Some((inside, after)) = group(rest) {
            match inside.strip_prefix("?P<").and_then(|named| named.split_once('>')) {
                // An optional group is a parameter without a name, which is not shown.
                _ if after.starts_with('?') => pattern += "{:regex}",
                Some((name, regex)) => pattern += &format!("{{{name}{}}}", kind_of(regex)),
                None if inside.starts_with('?') => pattern += UNKNOWN,
                None => {
                    unnamed += 1;
                    pattern += &format!("{{arg{unnamed}{}}}", kind_of(inside));
                }
            }
            rest = after.strip_prefix('?').unwrap_or(after);
            continue;
        }
        rest = &rest[c.len_utf8()..];
        match (c, rest.chars().next()) {
            ('\\', Some(next)) if next.is_ascii_punctuation() => {
                pattern.push(next);
                rest = &rest[1..];
            }
            ('\\' | '[' | '(' | '|' | '*' | '+' | '?' | '{', _) => {
                return format!("{}{UNKNOWN}", pattern.trim_end_matches('.'));
            }
            _ => pattern.push(c),
        }
    }
    pattern
}

/// The inside of the parentheses that `text` starts with, and what follows them.
fn group(text: &str) -> Option<(&str, &str)> {
    let (inside, mut depth, mut is_escaped) = (text.strip_prefix('(')?, 1, false);
    let end = inside.find(|c| {
        if !std::mem::replace(&mut is_escaped, c == '\\') {
            depth += i32::from(c == '(') - i32::from(c == ')');
        }
        depth == 0
    })?;
    Some((&inside[..end], &inside[end + 1..]))
}

fn kind_of(regex: &str) -> &'static str {
    match regex {
        "[^/]+" => "",
        r"\d+" | "[0-9]+" => ":int",
        r"[\w-]+" | r"[-\w]+" => ":slug",
        ".*" | ".+" => ":path",
        _ => ":regex",
    }
}

pub fn segments(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.split('/').filter(|segment| !segment.is_empty())
}

/// Whether a segment is plain text, with no parameter and nothing unknown.
pub fn is_literal(segment: &str) -> bool {
    !segment.contains('{') && !segment.contains(UNKNOWN)
}

/// Whether every request that fits `later` also fits `earlier`.
pub fn catches(earlier: &str, later: &str) -> bool {
    fn kind(segment: &str) -> Option<&str> {
        let inside = segment.strip_prefix('{')?.strip_suffix('}').filter(|inside| !inside.contains('{'))?;
        Some(inside.split_once(':').map_or("", |(_, kind)| kind))
    }
    let (mut wide, mut narrow) = (earlier.split('/').peekable(), later.split('/'));
    while let Some(outer) = wide.next() {
        let Some(inner) = narrow.next() else { return false };
        let consists_of = |fits: fn(char) -> bool| !inner.is_empty() && inner.chars().all(fits);
        let fits = match (kind(outer), kind(inner)) {
            (Some("path"), _) if wide.peek().is_none() => return !inner.is_empty(),
            (Some(""), _) => !inner.is_empty() && !inner.contains(":path") && !inner.contains(":regex"),
            (Some("int"), None) => consists_of(|c| c.is_ascii_digit()),
            (Some("slug"), None) => consists_of(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_'),
            _ => {
                !outer.contains(":regex")
                    && (outer == inner || kind(outer).is_some() && kind(outer) == kind(inner))
            }
        };
        if !fits {
            return false;
        }
    }
    narrow.next().is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_becomes_braces() {
        assert_eq!(from_angles("/a/<int:id>/<name>/<any(x,y):tab>"), "/a/{id:int}/{name}/{tab:regex}");
        assert_eq!(from_colons(r"/a/:id(\d+)/:from-:to/*"), ["/a/{id:int}/{from}-{to}/{rest:path}"]);
        assert_eq!(from_colons("/a/:id?"), ["/a", "/a/{id}"]);
        assert_eq!(from_colons("/a{/:id}"), ["/a", "/a/{id}"]);
        assert_eq!(from_regex(r"^a/(?P<year>[0-9]{4})/(\d+)\.csv/?$"), "a/{year:regex}/{arg1:int}.csv/");
        assert_eq!(from_regex(r"^a/.*$"), "a/…");
        assert_eq!(shown(&from_regex(r"^a/(?P<id>\d+)(\.json)?$")), "a/{id}");
    }

    #[test]
    fn a_pattern_catches_only_what_always_fits_it() {
        assert!(
            catches("/a/{id}", "/a/me") && catches("/a/{id}", "/a/{name}") && catches("/{rest:path}", "/a/b")
        );
        assert!(
            !catches("/a/{id:int}", "/a/me") && !catches("/a/me", "/a/{id}") && !catches("/a/{id}", "/a/me/")
        );
        assert!(
            !catches("/a/{id}", "/a/")
                && !catches("/a/{x:regex}", "/a/{x:regex}")
                && !catches("/{id}", "/{p:path}")
        );
    }
}

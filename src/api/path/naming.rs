//! What the words of a path or a name say.

use super::{is_literal, segments};

/// The words that mark routes whose address an outside party or the platform dictates.
const INFRASTRUCTURE: &[&str] = &[
    "alive",
    "authorize",
    "callback",
    "callbacks",
    "docs",
    "favicon",
    "graphql",
    "health",
    "healthcheck",
    "healthz",
    "hook",
    "hooks",
    "jwks",
    "known",
    "live",
    "liveness",
    "livez",
    "mcp",
    "metrics",
    "oauth",
    "oauth2",
    "oidc",
    "openapi",
    "ping",
    "readiness",
    "ready",
    "readyz",
    "redoc",
    "robots",
    "saml",
    "scim",
    "sitemap",
    "sso",
    "static",
    "swagger",
    "webhook",
    "webhooks",
];
/// Endings of words that are neither singular nor plural, or that are both.
const UNCOUNTABLE: &[&str] = &[
    "access",
    "admin",
    "analysis",
    "analytics",
    "api",
    "audio",
    "auth",
    "billing",
    "cache",
    "config",
    "content",
    "data",
    "equipment",
    "feedback",
    "history",
    "info",
    "information",
    "inventory",
    "knowledge",
    "logic",
    "mail",
    "me",
    "media",
    "metadata",
    "news",
    "progress",
    "public",
    "series",
    "software",
    "staff",
    "statistics",
    "stats",
    "status",
    "stock",
    "storage",
    "usage",
];
const IRREGULAR_PLURALS: &[&str] = &["children", "criteria", "indices", "men", "people", "women"];
const VERBS: &[&str] = &[
    "accept",
    "activate",
    "add",
    "approve",
    "archive",
    "assign",
    "batch",
    "bulk",
    "by",
    "cancel",
    "check",
    "clear",
    "clone",
    "close",
    "complete",
    "confirm",
    "connect",
    "copy",
    "count",
    "create",
    "deactivate",
    "delete",
    "detail",
    "disable",
    "disconnect",
    "download",
    "dry",
    "edit",
    "enable",
    "execute",
    "export",
    "fetch",
    "filter",
    "find",
    "for",
    "generate",
    "get",
    "id",
    "import",
    "install",
    "invite",
    "list",
    "listen",
    "login",
    "logout",
    "lookup",
    "mark",
    "move",
    "new",
    "notify",
    "pause",
    "pay",
    "preview",
    "publish",
    "query",
    "refresh",
    "refund",
    "reject",
    "remove",
    "rename",
    "resend",
    "reset",
    "restore",
    "resume",
    "retry",
    "revoke",
    "search",
    "send",
    "set",
    "share",
    "ship",
    "show",
    "start",
    "stop",
    "submit",
    "subscribe",
    "sync",
    "test",
    "toggle",
    "trigger",
    "unsubscribe",
    "update",
    "upload",
    "validate",
    "verify",
    "view",
    "watch",
];

/// The words of a name or a path in any casing, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in name.chars() {
        if std::mem::replace(&mut after_lower, c.is_lowercase()) && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// The casing of a name of several words. One word fits every casing.
pub fn casing(name: &str) -> Option<&'static str> {
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase()) && !name.contains(['.', ':', ' ', '{']);
    match (name.contains('-'), name.contains('_'), name.contains(char::is_uppercase)) {
        _ if !is_word => None,
        (true, false, false) => Some("kebab-case"),
        (false, true, false) => Some("snake_case"),
        (false, false, true) => Some("camelCase"),
        _ => None,
    }
}

/// Whether a segment names things in the plural. Nothing for a verb, or for a noun with one form.
pub fn is_plural(segment: &str) -> Option<bool> {
    let words = words(segment);
    let last = words.last().filter(|_| is_literal(segment) && !segment.contains(char::is_numeric))?;
    if words.iter().any(|word| VERBS.contains(&word.as_str())) && (words.len() == 1 || is_verb(segment))
        || UNCOUNTABLE.contains(&last.as_str())
        || ["data", "info", "media"].iter().any(|ending| last.ends_with(ending))
        // An abbreviation, such as `rss` or `dns`.
        || !last.contains(['a', 'e', 'i', 'o', 'u', 'y'])
    {
        return None;
    }
    Some(IRREGULAR_PLURALS.contains(&last.as_str()) || last.ends_with('s') && !last.ends_with("ss"))
}

/// Whether a segment starts with a verb, as an action's does.
pub fn is_verb(segment: &str) -> bool {
    words(segment).first().is_some_and(|word| VERBS.contains(&word.as_str()))
}

/// Whether a segment is like `v1`, `V2` or `version1`.
pub fn is_version(segment: &str) -> bool {
    let number = segment.trim_start_matches("version").trim_start_matches(['v', 'V']);
    number.len() < segment.len() && number.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether it is the root, a health check, a webhook, an auth callback or the like.
pub fn is_infrastructure(path: &str) -> bool {
    let named = segments(path).skip_while(|segment| *segment == "api" || is_version(segment));
    let literals: Vec<&str> = named.filter(|segment| is_literal(segment)).collect();
    matches!(
        literals[..],
        [] | ["status" | "version" | "info" | "up"] | ["integrations", _, _, ..] | ["slack" | "telegram", ..]
    ) || literals
        .iter()
        .flat_map(|segment| words(segment))
        .any(|word| INFRASTRUCTURE.contains(&word.as_str()))
}

//! `context/banned-symbol`. The engine finds the uses; this drops or softens those that the ban does not mean.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use heck::ToSnakeCase;

use super::super::{Instructions, SymbolBan};
use super::{has_word, is_aside, means_asides};
use crate::model::{Finding, Rule, Severity};
use crate::workspace::{Workspace, paths};

/// Words with which a comment defends the line below it.
const REASONS: &str = "because avoid avoids intentional intentionally deliberate deliberately purpose otherwise \
    cannot can't needed workaround circular exception";
/// Uses that no replacement serves: bundlers rewrite `NODE_ENV`, and the root logger or a library's is
/// fetched to configure it.
const CUSTOMARY: [(&str, &str); 4] =
    [("process.env", ".NODE_ENV"), ("getLogger", "()"), ("getLogger", "(\""), ("getLogger", "('")];

/// "Never call `useRouter`; use `useShopRouter`" does not mean the file that defines `useShopRouter`.
pub fn refine(instructions: &Instructions, workspace: &Workspace, findings: &mut Vec<Finding>) {
    let bans: Vec<_> = instructions.symbol_bans.iter().map(|ban| (ban, OnceCell::new())).collect();
    let mut last = (String::new(), String::new());
    findings.retain_mut(|finding| {
        let is_its_ban =
            |ban: &SymbolBan| finding.related.first() == Some(&ban.source) && finding.message == ban.message;
        let bans = (finding.rule == "context/banned-symbol").then_some(&bans);
        let Some((ban, for_asides)) = bans.into_iter().flatten().find(|(ban, _)| is_its_ban(ban)) else {
            return true;
        };
        let path = &finding.path;
        if last.0 != *path {
            last = (path.clone(), workspace.read(path).map(|source| source.text).unwrap_or_default());
        }
        if is_aside(workspace, path) && !for_asides.get_or_init(|| means_asides(workspace, &ban.scope))
            || is_off_subject(ban, path)
            || is_deliberate(ban, &last.1, finding.span.line)
            || is_wrapper(ban, &last.1)
            || is_output(workspace, ban, path)
            || ban.alternatives.iter().any(|name| lies_in_package(workspace, path, name))
        {
            finding.severity = Severity::Note;
        }
        !defines(&last.1, &ban.symbol)
            && !is_namesake(ban, &last.1, finding.span.line)
            && !ban.alternatives.iter().any(|name| defines(&last.1, name) || provides(workspace, path, name))
    });
}

/// A ban that so much of the code breaks was more likely meant for a part of it.
pub fn soften_floods(rule: &Rule, findings: &mut [Finding]) {
    let Some(&most) = rule.thresholds.get("files") else { return };
    let mut by_ban: BTreeMap<_, Vec<&mut Finding>> = BTreeMap::new();
    for finding in findings.iter_mut().filter(|it| it.rule == rule.id && it.severity > Severity::Note) {
        let line = finding.related.first().map(|source| source.line);
        by_ban.entry((finding.message.clone(), line)).or_default().push(finding);
    }
    for uses in by_ban.into_values() {
        if uses.iter().map(|finding| &finding.path).collect::<BTreeSet<_>>().len() > most as usize {
            uses.into_iter().for_each(|finding| finding.severity = Severity::Note);
        }
    }
}

/// Whether the ban has unclear limits or is said of another folder, or the file is only data for a test.
fn is_off_subject(ban: &SymbolBan, path: &str) -> bool {
    let below = paths::within(&ban.scope.folder, path).unwrap_or(path);
    ban.is_doubtful
        || ban.subject.as_ref().is_some_and(|folder| paths::within(folder, path).is_none())
        || paths::parent(below).split('/').any(|folder| folder.trim_matches('_') == "fixtures")
}

/// Whether the file exports a function whose name has all the words of the banned one: `useShopQuery` for `useQuery`.
fn is_wrapper(ban: &SymbolBan, code: &str) -> bool {
    let words = |name: &str| -> Vec<String> { name.to_snake_case().split('_').map(str::to_owned).collect() };
    let banned = words(&ban.symbol);
    let exported = code.lines().filter_map(|line| {
        ["export function ", "export async function ", "export const "]
            .iter()
            .find_map(|it| line.strip_prefix(it))
    });
    let mut names = exported.filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next()).map(words);
    banned.len() > 1 && names.any(|name| banned.iter().all(|word| name.contains(word)))
}

/// Whether the import is of something else that goes by the name: pytest's users mock with `unittest.mock` too.
fn is_namesake(ban: &SymbolBan, code: &str, line: u32) -> bool {
    let line = code.lines().nth(line as usize - 1).unwrap_or_default();
    ban.symbol == "unittest" && (line.contains("unittest.mock") || line.ends_with("import mock"))
        || ban.alternatives.iter().any(|name| name.starts_with("node:") && code.contains(name.as_str()))
}

/// Whether it prints in a command-line package, under a ban that was written for the repository around that.
fn is_output(workspace: &Workspace, ban: &SymbolBan, path: &str) -> bool {
    ban.symbol.starts_with("console.")
        && workspace.manifests_above(path).next().is_some_and(|package| {
            !package.entry_points.is_empty() && paths::within(&package.folder, &ban.scope.folder).is_none()
        })
}

/// Whether the use is a customary exception or imports only types, it prints only when debugging, the comment right above it gives a reason, or its function lends
/// out the object and so makes the call for everyone else.
fn is_deliberate(ban: &SymbolBan, code: &str, line: u32) -> bool {
    let lines: Vec<&str> = code.lines().take(line as usize).map(str::trim).collect();
    let Some((line, above)) = lines.split_last() else { return false };
    let is_customary = |(name, rest): &(&str, &str)| {
        ban.symbol.ends_with(name)
            && line.split(name).skip(1).all(|after| after.starts_with(rest))
            && line.contains(name)
    };
    let mut comments = above.iter().rev().take_while(|line| line.starts_with('#') || line.starts_with("//"));
    let mut function = above.iter().rev().take_while(|line| !has_word(line, "def function"));
    let lends = |(object, _): (&str, &str)| {
        function.any(|line| line.trim_end_matches(';').strip_prefix("yield ") == Some(object))
    };
    let is_debug_test = |line: &&str| {
        line.starts_with("if")
            && ["debug", "dev", "verbose"]
                .iter()
                .any(|word| line.to_snake_case().split('_').any(|it| it.starts_with(word) && it != "device"))
    };
    CUSTOMARY.iter().any(is_customary)
        || ban.symbol.starts_with("console.") && above.last().into_iter().chain([line]).any(is_debug_test)
        || line.starts_with("import type ") && !has_word(&ban.source.message.to_lowercase(), "type types")
        || ban.symbol.rsplit_once('.').is_some_and(lends)
        || comments.any(|comment| has_word(&comment.to_lowercase(), REASONS))
}

/// Whether the file is a part of the Python package that the replacement comes from.
fn lies_in_package(workspace: &Workspace, path: &str, name: &str) -> bool {
    let module = name.contains('.').then(|| workspace.resolve_python(path, name)).flatten();
    module.is_some_and(|module| module == paths::join(paths::parent(path), "__init__.py"))
}

fn defines(code: &str, name: &str) -> bool {
    code.match_indices(name).any(|(at, _)| {
        let before = code[..at].rsplit('\n').next().unwrap_or_default();
        let is_whole = !code[at + name.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '_');
        is_whole
            && (["def ", "class ", "function "].iter().any(|keyword| before.ends_with(keyword))
                || before == "export const ")
    })
}

/// Whether the file is the module `name`, or lies in the workspace package of that name.
fn provides(workspace: &Workspace, path: &str, name: &str) -> bool {
    name.contains(['/', '.'])
        && (workspace.manifests_above(path).any(|manifest| manifest.name.as_deref() == Some(name))
            || [workspace.resolve_script(path, name), workspace.resolve_python(path, name)]
                .contains(&Some(path.to_owned())))
}

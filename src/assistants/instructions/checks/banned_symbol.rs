//! `context/banned-symbol`. The engine finds the uses; this drops or softens those that the ban does not mean.

use super::super::{Instructions, SymbolBan};
use crate::model::{Finding, Severity};
use crate::workspace::{self, Workspace, Zone, paths};

/// "Never call `useRouter`; use `useShopRouter`" does not mean the file that defines `useShopRouter`.
pub fn refine(instructions: &Instructions, workspace: &Workspace, findings: &mut Vec<Finding>) {
    let mut last = (String::new(), String::new());
    findings.retain_mut(|finding| {
        let is_its_ban =
            |ban: &&SymbolBan| finding.related.first() == Some(&ban.source) && finding.message == ban.message;
        let bans = (finding.rule == "context/banned-symbol").then_some(&instructions.symbol_bans);
        let Some(ban) = bans.into_iter().flatten().find(is_its_ban) else { return true };
        // A ban is written with the application in mind, unless it stands among the scripts or names its place.
        let is_aside = |path: &str| workspace::is_test(path) || workspace.zone(path) == Zone::Loose;
        if is_aside(&finding.path)
            && !is_aside(&paths::join(&ban.scope.folder, "_.py"))
            && !ban.scope.is_narrowed()
        {
            finding.severity = Severity::Note;
        }
        if last.0 != finding.path {
            last = (
                finding.path.clone(),
                workspace.read(&finding.path).map(|source| source.text).unwrap_or_default(),
            );
        }
        !defines(&last.1, &ban.symbol)
            && !ban
                .alternatives
                .iter()
                .any(|name| defines(&last.1, name) || provides(workspace, &finding.path, name))
    });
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

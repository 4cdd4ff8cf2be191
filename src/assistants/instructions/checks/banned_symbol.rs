//! `context/banned-symbol`. The engine finds the uses; this drops those that the instruction itself needs.

use super::super::{Instructions, SymbolBan};
use crate::model::Finding;
use crate::workspace::Workspace;

/// "Never call `useRouter`; use `useShopRouter`" does not mean the file that defines `useShopRouter`.
pub fn spare_wrappers(instructions: &Instructions, workspace: &Workspace, findings: &mut Vec<Finding>) {
    let mut last = (String::new(), String::new());
    findings.retain(|finding| {
        let is_its_ban =
            |ban: &&SymbolBan| finding.related.first() == Some(&ban.source) && finding.message == ban.message;
        let bans = (finding.rule == "context/banned-symbol").then_some(&instructions.symbol_bans);
        let Some(ban) = bans.into_iter().flatten().find(is_its_ban) else { return true };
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

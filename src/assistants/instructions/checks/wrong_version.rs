//! `context/wrong-version`: a stated major version that no manifest in the file's scope allows.

use super::super::files::InstructionFile;
use super::super::stack::{self, Claim};
use super::{Check, has_word};
use crate::model::{Finding, Related};
use crate::workspace::manifests::Declared;
use crate::workspace::paths;

/// A sentence with one of these is about another time, or about what not to do.
const NOT_TODAY: &str = "was were migrated migrating migrate migration upgrade upgraded upgrading legacy old older \
    previously formerly deprecated removed dropped forbidden banned planned plan will would compatible compatibility \
    supported style introduced added changed gone";
/// So is one that has one of these before the version.
const LEAD_INS: &str = "from before until since after not never no don't avoid instead unlike vs than if when support \
    supports becomes reverts falls alias e.g example like consumer consumer's consumers holding ❌ pas nicht kein keine sin";

pub fn run(check: &Check) -> Vec<Finding> {
    let mut findings = Vec::new();
    for file in check.files() {
        for block in &file.document.blocks {
            let claims = stack::claims(block);
            for claim in &claims {
                let declared = declarations(check, file, &claim.package);
                let spec = format!("{}{}", if claim.or_later { ">=" } else { "" }, claim.major);
                let Some(first) = declared.first().filter(|_| !declared.iter().any(|it| it.allows(&spec)))
                else {
                    continue;
                };
                let above = file.document.leads(block).chain(file.document.headings(block).take(1));
                let is_history = above.into_iter().any(|above| {
                    has_word(
                        &above.text.to_lowercase(),
                        "migration migrating history upgrade upgrading roadmap legacy avoid don't never",
                    )
                });
                let is_aside = has_word(&block.words_around(claim.offset), NOT_TODAY)
                    || has_word(&block.words_before(claim.offset), LEAD_INS)
                    // An entry that starts with a link describes the linked page.
                    || block.links.first().is_some_and(|(at, target)| *at == 0 && target.ends_with(".md"));
                // Beside the right version, another is that of something else.
                let is_right = |other: &Claim| {
                    other.package == claim.package
                        && declared.iter().any(|it| it.allows(&other.major.to_string()))
                };
                if !is_history && !is_aside && !claims.iter().any(is_right) {
                    findings.push(finding(check, file, block.line_at(claim.offset), claim, first));
                }
            }
        }
    }
    findings
}

/// What the manifests in and above the file's folder say of the package.
fn declarations(check: &Check, file: &InstructionFile, package: &str) -> Vec<Declared> {
    let (workspace, folder) = (check.workspace, &file.scope.folder);
    let inside = workspace.manifests().into_iter().filter(|manifest| {
        paths::within(folder, &manifest.folder).is_some()
            && manifest.dependencies.iter().any(|it| it.package == package)
    });
    let places = [paths::join(folder, "_")].into_iter().chain(inside.map(|manifest| manifest.path.clone()));
    places.filter_map(|path| workspace.version(&path, package)).collect()
}

fn finding(check: &Check, file: &InstructionFile, line: u32, claim: &Claim, declared: &Declared) -> Finding {
    let Declared { package, spec, path, .. } = declared;
    let message = format!("this says {} {}, but {path} has `{spec}`", claim.name, claim.major);
    let related =
        vec![Related { path: path.clone(), line: declared.line, message: format!("{package} {spec}") }];
    Finding { related, ..check.finding(file, line, package, message) }
}

//! `ts/loose-tsconfig` and `ts/loosened-tsconfig`. Each fault is reported once, in the file that should change.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::{Catalogue, Finding, Scan, Severity};
use crate::workspace::manifests::TsConfig;
use crate::workspace::{Workspace, paths};

const LOOSE: &str = "ts/loose-tsconfig";
const LOOSENED: &str = "ts/loosened-tsconfig";
/// What `strict` turns on. With the first two, a project that lists parts instead is taken to be strict.
const PARTS: &[&str] = &[
    "noImplicitAny",
    "strictNullChecks",
    "alwaysStrict",
    "noImplicitThis",
    "strictBindCallApply",
    "strictBuiltinIteratorReturn",
    "strictFunctionTypes",
    "strictPropertyInitialization",
    "useUnknownInCatchVariables",
];
/// Worth adding to `strict`.
const EXTRAS: &[&str] = &[
    "noUncheckedIndexedAccess",
    "exactOptionalPropertyTypes",
    "noImplicitOverride",
    "noFallthroughCasesInSwitch",
];
/// Not asked for, but not to be turned off again either.
const OTHERS: &[&str] = &["noImplicitReturns", "noPropertyAccessFromIndexSignature"];
/// From this major version of TypeScript on, `strict` is on unless it is turned off.
const STRICT_BY_DEFAULT: u32 = 6;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fault {
    path: String,
    rule: &'static str,
    key: &'static str,
    line: u32,
    severity: Severity,
    message: String,
}

/// Runs the rules that read `tsconfig.json` files.
pub fn check_project(workspace: &Workspace, catalogue: &Catalogue, scan: &mut Scan) {
    if !scan.rules.contains(LOOSE) && !scan.rules.contains(LOOSENED) {
        return;
    }
    let is_config =
        |path: &&String| path.ends_with(".json") && paths::file_name(path).starts_with("tsconfig.");
    let mut configs: Vec<Arc<TsConfig>> = Vec::new();
    for path in workspace.files().iter().filter(is_config) {
        match workspace.tsconfig(path) {
            Ok(config) => configs.push(config),
            Err(problem) => scan.problems.extend(workspace.is_target(path).then_some(problem)),
        }
    }
    let bases: BTreeSet<&str> =
        configs.iter().flat_map(|it| &it.chain[1..]).map(|it| it.path.as_str()).collect();
    let mut faults = Vec::new();
    for config in configs.iter().filter(|config| compiles_code(config, &bases)) {
        faults.extend(turned_off(workspace, config));
        faults.extend(never_set(workspace, config));
    }
    faults.sort();
    faults.dedup_by(|a, b| (&a.path, a.rule, a.key) == (&b.path, b.rule, b.key));
    for Fault { path, rule, key, line, severity, message } in faults {
        if let (Some(rule), Ok(source)) = (catalogue.get(rule), workspace.read(&path)) {
            scan.findings.push(Finding {
                severity,
                ..Finding::on_line(rule, &path, &source.text, line, key, message)
            });
        }
    }
}

/// Not so a file that only lists other projects, or that is only there to be extended.
fn compiles_code(config: &TsConfig, bases: &BTreeSet<&str>) -> bool {
    let own = &config.chain[0];
    let is_empty = own.line_of("files").or(own.line_of("include")).is_some()
        && own.list("files").is_empty()
        && own.list("include").is_empty();
    !is_empty && (paths::file_name(&own.path) == "tsconfig.json" || !bases.contains(own.path.as_str()))
}

/// The flags in effect that say `false`.
fn turned_off(workspace: &Workspace, config: &TsConfig) -> Vec<Fault> {
    let names = ["strict"].iter().chain(PARTS).chain(EXTRAS).chain(OTHERS);
    let fault = |&key: &&'static str| {
        let flag = config.flag(key).filter(|flag| !flag.value)?;
        let setter = workspace.tsconfig(flag.path).ok()?;
        let is_part = PARTS.contains(&key);
        let inherited =
            setter.inherited_flag(key).or_else(|| setter.inherited_flag("strict").filter(|_| is_part));
        let (rule, message) = match inherited.filter(|base| base.value) {
            Some(base) => (LOOSENED, format!("`{key}` is turned off, though `{}` turns it on", base.path)),
            None if key == "strict" || is_part => (LOOSE, format!("`{key}` is off; turn it on")),
            None => return None,
        };
        Some(Fault {
            path: flag.path.to_owned(),
            rule,
            key,
            line: flag.line,
            severity: Severity::Warning,
            message,
        })
    };
    names.filter_map(fault).collect()
}

/// The flags that no file of the chain turns on. They belong in its last base, where one change serves all.
fn never_set(workspace: &Workspace, config: &TsConfig) -> Vec<Fault> {
    let Some(last) = config.chain.last().filter(|_| config.unresolved.is_empty()) else { return Vec::new() };
    let base = config.chain.iter().rfind(|file| file.line_of("compilerOptions").is_some()).unwrap_or(last);
    let line = base.line_of("compilerOptions").unwrap_or(1);
    let fault =
        |key, severity, message| Fault { path: base.path.clone(), rule: LOOSE, key, line, severity, message };
    let is_ever_on =
        |name: &str| config.chain.iter().any(|file| file.flag(name).is_some_and(|flag| flag.value));
    let major = || workspace.version(&config.chain[0].path, "typescript")?.major();
    let mut faults = Vec::new();
    if config.flag("strict").is_none()
        && !PARTS[..2].iter().all(|part| is_ever_on(part))
        && major().is_none_or(|major| major < STRICT_BY_DEFAULT)
    {
        faults.push(fault("strict", Severity::Warning, "`strict` is not set; turn it on".to_owned()));
    }
    let missing: Vec<&str> = EXTRAS.iter().copied().filter(|name| !is_ever_on(name)).collect();
    if !missing.is_empty() {
        faults.push(fault(
            "extras",
            Severity::Note,
            format!("checks that `strict` does not include are off; turn on `{}`", missing.join("`, `")),
        ));
    }
    faults
}

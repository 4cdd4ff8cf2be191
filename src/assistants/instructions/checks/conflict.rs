//! `context/conflict`: two files that cover the same code disagree, on a habit, a name or the package manager.

use super::super::document::Block;
use super::super::files::{self, InstructionFile};
use super::super::language::{self, Attitude, tokens};
use super::super::passages;
use super::super::scope::Place;
use super::super::stances::{Force, Statement};
use super::{Check, has_word};
use crate::model::{Finding, Related, Stance};
use crate::workspace::paths;

/// Rivals, each with its lock file.
const MANAGERS: [&[(&str, &str)]; 2] = [
    &[("npm", "package-lock.json"), ("pnpm", "pnpm-lock.yaml"), ("yarn", "yarn.lock"), ("bun", "bun.lock")],
    &[
        ("pip", "pylock.toml"),
        ("uv", "uv.lock"),
        ("poetry", "poetry.lock"),
        ("pdm", "pdm.lock"),
        ("pipenv", "Pipfile.lock"),
    ],
];

/// A line that tells the assistant to use a package manager.
struct Choice {
    manager: (&'static str, &'static str),
    line: u32,
}

pub fn run(check: &Check) -> Vec<Finding> {
    let mut findings = habits(check);
    findings.extend(symbols(check));
    for rivals in MANAGERS {
        findings.extend(managers(check, rivals));
    }
    findings
}

fn habits(check: &Check) -> Vec<Finding> {
    // "Fine in tests" is an exception that names its place, and no disagreement.
    let is_general =
        |statement: &&Statement| statement.force > Force::Hinted && statement.scope.place.inside.is_empty();
    let statements: Vec<&Statement> = check.instructions.statements.iter().filter(is_general).collect();
    let findings =
        statements.iter().filter(|statement| statement.stance == Stance::Allows).filter_map(|allows| {
            let bans = statements.iter().find(|bans| {
                bans.stance == Stance::Bans
                    && bans.rule == allows.rule
                    && bans.path != allows.path
                    && bans.scope.overlaps(&allows.scope, check.workspace.files())
            })?;
            let (here, there, verbs) = match allows.scope.nearness() >= bans.scope.nearness() {
                true => (allows, bans, ("allows", "bans")),
                false => (bans, allows, ("bans", "allows")),
            };
            let file = check.files().find(|file| file.path == here.path)?;
            let message =
                format!("this {} what {}:{} {} ({})", verbs.0, there.path, there.line, verbs.1, here.rule);
            let related =
                vec![Related { path: there.path.clone(), line: there.line, message: there.text.clone() }];
            Some(Finding { related, ..check.finding(file, here.line, &here.rule, message) })
        });
    let mut findings: Vec<Finding> = findings.collect();
    // One sentence can speak for several rules.
    findings.sort_by(|a, b| (&a.path, a.span).cmp(&(&b.path, b.span)));
    findings.dedup_by(|a, b| (&a.path, a.span, &a.related) == (&b.path, b.span, &b.related));
    findings
}

/// One file asks for a name, without any limit, that another bans.
fn symbols(check: &Check) -> Vec<Finding> {
    let pairs =
        check.files().flat_map(|file| check.instructions.symbol_bans.iter().map(move |ban| (file, ban)));
    let findings = pairs.filter_map(|(file, ban)| {
        let is_rival = file.path != ban.source.path
            && ban.scope.place == Place::default()
            && file.text.contains(&ban.symbol);
        let mut blocks =
            file.document.blocks.iter().filter(|block| is_rival && block.text.contains(&ban.symbol));
        let line = blocks.find_map(|block| {
            let mut spans = block.spans().filter(|(_, span)| span.trim_end_matches("()") == ban.symbol);
            let is_order = |offset: usize| {
                let before = block.words_before(offset);
                let verb = before.trim_matches(['.', ' ', '\n', '…']).trim_start_matches("always ");
                matches!(verb, "use" | "call" | "raise" | "throw" | "import")
                    && !has_word(&block.words_around(offset), "only when if unless")
            };
            let is_framed = passages::frame(&file.document, block, 0)
                .is_some_and(|frame| frame.attitude == Attitude::Against);
            spans.find(|(offset, _)| is_order(*offset) && !is_framed).map(|(offset, _)| block.line_at(offset))
        })?;
        let message =
            format!("this asks for `{}`, which {}:{} bans", ban.symbol, ban.source.path, ban.source.line);
        let finding =
            Finding { related: vec![ban.source.clone()], ..check.finding(file, line, &ban.symbol, message) };
        file.scope.overlaps(&ban.scope, check.workspace.files()).then_some(finding)
    });
    findings.collect()
}

fn managers(check: &Check, rivals: &[(&'static str, &'static str)]) -> Vec<Finding> {
    if check.files().next().is_none() {
        return Vec::new();
    }
    let own = check.instructions.files.iter().filter(|file| !files::is_sample(&file.path) && file.depth == 0);
    let files: Vec<_> =
        own.map(|file| (file, choices(file, rivals))).filter(|(_, choices)| !choices.is_empty()).collect();
    let is_in_use = |file: &InstructionFile, choice: &Choice| {
        let folders = paths::upwards(&file.scope.folder).map(str::to_owned).chain(file.scope.glob_folders());
        let mut named = check
            .workspace
            .manifests_above(&file.path)
            .filter_map(|manifest| manifest.package_manager.as_deref());
        folders.into_iter().any(|folder| check.workspace.has_file(&paths::join(&folder, choice.manager.1)))
            || named.any(|name| name.split('@').next() == Some(choice.manager.0))
    };
    let findings = files.iter().enumerate().filter_map(|(index, (file, own))| {
        // The file that the repository bears out is the right one; failing that, the first.
        let (_, (other, theirs)) = files.iter().enumerate().find(|(other_index, (other, theirs))| {
            own.iter()
                .all(|own| theirs.iter().all(|their| their.manager != own.manager) && !is_in_use(file, own))
                && match theirs.iter().any(|their| is_in_use(other, their)) {
                    // A sub-project with a lock file of its own has made its own choice.
                    true => other.scope.nearness() <= file.scope.nearness(),
                    false => *other_index < index,
                }
                && file.scope.overlaps(&other.scope, check.workspace.files())
        })?;
        let (own, their) = (&own[0], &theirs[0]);
        let message = format!(
            "this asks for {}, but {}:{} asks for {}",
            own.manager.0, other.path, their.line, their.manager.0
        );
        let said = other.text.lines().nth(their.line as usize - 1).unwrap_or_default();
        let related =
            vec![Related { path: other.path.clone(), line: their.line, message: passages::one_line(said) }];
        Some(Finding { related, ..check.finding(file, own.line, own.manager.0, message) })
    });
    findings.collect()
}

fn choices(file: &InstructionFile, rivals: &[(&'static str, &'static str)]) -> Vec<Choice> {
    let mut choices = Vec::new();
    for block in &file.document.blocks {
        let lower = block.text.to_lowercase();
        if !rivals.iter().any(|(name, _)| lower.contains(name)) {
            continue;
        }
        let tokens = if block.is_code() { tokens::code(&block.text) } else { tokens::prose(&block.text) };
        let rival =
            |at: usize| rivals.iter().find(|(name, _)| tokens[at].word == *name && !tokens[at].hyphenated);
        let found: Vec<_> =
            (0..tokens.len()).filter(|&at| rival(at).is_some()).map(|at| at..at + 1).collect();
        let readings = language::read(&tokens, &found, passages::frame(&file.document, block, 0));
        for (at, reading) in found.iter().map(|range| range.start).zip(readings) {
            let word = |offset: usize| tokens.get(at + offset).map_or("", |token| &token.word);
            let is_global = (2..5).any(|offset| matches!(word(offset), "g" | "global"));
            let installs =
                tokens[at].is_code() && matches!(word(1), "install" | "add" | "sync" | "ci") && !is_global;
            let is_alone = !tokens[at].is_code() || tokens.get(at + 1).is_none_or(|next| !next.is_code());
            let is_chosen = !block.is_code()
                && is_alone
                && !matches!(word(1), "package" | "packages" | "registry" | "scripts" | "script" | "run")
                && (has_word(&block.words_around(tokens[at].start), "manager dependencies dependency")
                    || reading.attitude == Some(Attitude::For) && reading.governed_from == at);
            // `pip install x` fetches a tool, and `uv pip` is uv.
            let is_other =
                word(0) == "pip" && (installs && word(3) != "r" || at > 0 && tokens[at - 1].word == "uv");
            if !is_other
                && (installs || is_chosen)
                && !reading.past
                && (reading.attitude.is_some() || !describes_the_program(block, tokens[at].start))
                && reading.attitude.is_none_or(|attitude| attitude == Attitude::For)
            {
                choices.extend(
                    rival(at).map(|&manager| Choice { manager, line: block.line_at(tokens[at].start) }),
                );
            }
        }
    }
    choices
}

/// Whether it tells what the program does by itself, as an entry of a list of source files does.
fn describes_the_program(block: &Block, offset: usize) -> bool {
    has_word(&block.words_around(offset), "lazily automatically")
        || block.spans().next().is_some_and(|(start, span)| {
            start == 1 && !span.contains(' ') && has_word(paths::extension(span), "py ts tsx js mjs cjs sh")
        })
}

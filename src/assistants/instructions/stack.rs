//! The languages and libraries that instructions name, and the versions that the project has of them.

use std::collections::BTreeSet;
use std::fmt;

use super::document::Block;
use super::language::tokens::{self, Token};
use crate::workspace::Workspace;

#[derive(Debug)]
pub struct Library {
    pub package: &'static str,
    pub name: &'static str,
    /// Code for one of its major versions is wrong for the next.
    pub differs_sharply: bool,
}

const fn library(package: &'static str, name: &'static str, differs_sharply: bool) -> Library {
    Library { package, name, differs_sharply }
}

pub const LIBRARIES: [Library; 34] = [
    library("python", "Python", false),
    library("typescript", "TypeScript", false),
    library("node", "Node.js", false),
    library("django", "Django", false),
    library("djangorestframework", "Django REST framework", false),
    library("fastapi", "FastAPI", false),
    library("flask", "Flask", false),
    library("sqlalchemy", "SQLAlchemy", true),
    library("pydantic", "Pydantic", true),
    library("celery", "Celery", false),
    library("pandas", "pandas", false),
    library("numpy", "NumPy", false),
    library("pytest", "pytest", false),
    library("react", "React", false),
    library("next", "Next.js", true),
    library("react-router", "React Router", false),
    library("@tanstack/react-query", "TanStack Query", false),
    library("vue", "Vue", true),
    library("nuxt", "Nuxt", false),
    library("svelte", "Svelte", true),
    library("@angular/core", "Angular", false),
    library("tailwindcss", "Tailwind", false),
    library("vite", "Vite", false),
    library("express", "Express", false),
    library("@nestjs/core", "NestJS", false),
    library("@trpc/server", "tRPC", false),
    library("prisma", "Prisma", false),
    library("drizzle-orm", "Drizzle", false),
    library("zod", "Zod", false),
    library("jest", "Jest", false),
    library("vitest", "Vitest", false),
    library("mocha", "Mocha", false),
    library("@playwright/test", "Playwright", false),
    library("cypress", "Cypress", false),
];

impl Library {
    /// The word by which a text in lower case names it.
    pub fn word(&self) -> &'static str {
        if self.package == "next" { "next.js" } else { self.package }
    }
}

/// A library of the project, with each version in use.
#[derive(Debug)]
pub struct Used {
    pub library: &'static Library,
    /// Majors, and for Python the minor too. Empty below 1.0 and where none is declared.
    pub versions: BTreeSet<(u32, Option<u32>)>,
}

impl fmt::Display for Used {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.library.name)?;
        for (index, (major, minor)) in self.versions.iter().enumerate() {
            write!(f, "{}{major}", if index == 0 { " " } else { " and " })?;
            minor.iter().try_for_each(|minor| write!(f, ".{minor}+"))?;
        }
        Ok(())
    }
}

/// The main libraries that the project's manifests declare.
pub fn used(workspace: &Workspace) -> Vec<Used> {
    let is_own = |path: &str| {
        !super::files::is_sample(path)
            && !path.split('/').any(|part| matches!(part, "examples" | "example" | "docs"))
    };
    let manifests: Vec<_> = workspace
        .manifests()
        .into_iter()
        .filter(|manifest| is_own(&manifest.path) && !workspace.is_excluded(&manifest.path))
        .collect();
    let used = LIBRARIES.iter().filter_map(|library| {
        let naming = manifests.iter().filter(|manifest| {
            // A Python extra is not what the project is built on; in package.json much of the stack is for development.
            let counts =
                |is_optional: bool| !is_optional || !manifest.is_python() || library.package == "pytest";
            manifest.dependencies.iter().any(|it| it.package == library.package && counts(it.is_optional))
        });
        let declared: Vec<_> =
            naming.filter_map(|manifest| workspace.version(&manifest.path, library.package)).collect();
        let lowest =
            declared.iter().filter_map(|declared| declared.lowest()).filter(|[major, ..]| *major > 0);
        let versions = match library.package {
            "python" => lowest.min().map(|[major, minor, _]| (major, Some(minor))).into_iter().collect(),
            _ => lowest.map(|[major, ..]| (major, None)).collect(),
        };
        (!declared.is_empty()).then_some(Used { library, versions })
    });
    used.collect()
}

/// The stack in words, such as "Python 3.12+" and "Pydantic 2".
pub fn summary(workspace: &Workspace) -> Vec<String> {
    used(workspace).iter().map(Used::to_string).collect()
}

/// A version that a text gives for a package.
#[derive(Debug)]
pub struct Claim {
    pub package: String,
    pub name: String,
    pub major: u32,
    /// "18+" or ">=18".
    pub or_later: bool,
    pub offset: usize,
}

/// "React 18", "Pydantic v1" and `zod@3`. Beyond the well-known names, it needs a "v" or a dot to be a version.
pub fn claims(block: &Block) -> Vec<Claim> {
    if block.is_code() || !block.text.contains(|c: char| c.is_ascii_digit()) {
        return Vec::new();
    }
    let tokens = tokens::prose(&block.text);
    (1..tokens.len()).filter_map(|at| claim(&block.text, &tokens, at)).collect()
}

fn claim(text: &str, tokens: &[Token], at: usize) -> Option<Claim> {
    let digits = tokens[at].word.strip_prefix('v').unwrap_or(&tokens[at].word);
    let major: u32 = digits.parse().ok().filter(|major| *major < 100)?;
    let is_link = |token: &&Token| {
        ["(", ":", "\t", "@", "^", "~", ">", "=", "≥", "version", "css", "orm"].contains(&token.word.as_ref())
    };
    let end = at - tokens[..at].iter().rev().take(4).take_while(is_link).count();
    let before = text[..tokens[end.checked_sub(1)?].end()].to_lowercase();
    let is_name_char = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '/' | '@' | '.');
    let ends_with = |name: &str| {
        before.strip_suffix(&name.to_lowercase()).is_some_and(|rest| !rest.ends_with(is_name_char))
    };
    let known = LIBRARIES.iter().find(|library| {
        ends_with(library.name)
            || ends_with(&format!("{}.js", library.name))
            || ends_with(&library.name.replace('.', ""))
            || ends_with(library.package)
    });
    let after =
        text[tokens[at].end()..].trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | 'x'));
    let is_marked = digits.len() < tokens[at].word.len() || after.len() + 1 < text.len() - tokens[at].end();
    let counts = tokens.get(at + 1).is_some_and(|next| {
        next.is_any("% times steps ms seconds minutes workers items lines files days tests errors warnings")
    });
    // "Express" and "next" are words too.
    let is_proper = tokens[end - 1].text.contains(char::is_uppercase)
        || tokens[end - 1].is_code()
        || tokens[end - 1].word != "next" && tokens[end - 1].word != "express";
    let name = before.rsplit(|c| !is_name_char(c)).next()?;
    let is_range = after.starts_with(['-', '–', '/'])
        || [" or ", " and ", " to "].iter().any(|word| {
            after
                .strip_prefix(word)
                .is_some_and(|rest| rest.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit()))
        });
    let is_version = (is_marked || known.is_some() && is_proper)
        && !counts
        && !is_range
        && !tokens[at - 1].hyphenated
        && !tokens[at].hyphenated;
    is_version.then(|| Claim {
        package: known.map_or(name, |library| library.package).to_owned(),
        name: known.map_or(name, |library| library.name).to_owned(),
        major,
        or_later: after.starts_with('+')
            || after.starts_with(" or ")
            || after.starts_with(" and ")
            || tokens[end..at].iter().any(|token| matches!(token.text, ">" | "≥")),
        offset: tokens[at].start,
    })
}

//! What a file or folder is, judged by its name and its first lines.

use super::paths;

/// Folders that only tools write to, wherever they are.
const TOOL_FOLDERS: &[&str] = &[
    ".angular",
    ".docusaurus",
    ".eggs",
    ".git",
    ".hg",
    ".ipynb_checkpoints",
    ".jj",
    ".mypy_cache",
    ".next",
    ".nox",
    ".nuxt",
    ".output",
    ".parcel-cache",
    ".pnpm-store",
    ".pytest_cache",
    ".ruff_cache",
    ".svelte-kit",
    ".svn",
    ".tox",
    ".turbo",
    ".venv",
    ".vercel",
    ".yarn",
    "__pycache__",
    "__pypackages__",
    "bower_components",
    "node_modules",
    "site-packages",
];
const TEST_FOLDERS: &[&str] = &[
    "__mocks__",
    "__test__",
    "__tests__",
    "cypress",
    "e2e",
    "e2e-tests",
    "test",
    "test-helpers",
    "test-utils",
    "tests",
];
const GENERATED_FOLDERS: &[&str] = &["__generated__", "_generated", "generated"];
const VENDOR_FOLDERS: &[&str] = &["_vendor", "_vendored", "third-party", "third_party", "vendored"];
const GENERATED_ENDINGS: &[&str] =
    &["_pb2", "_pb2_grpc", "_pb", ".gen", ".generated", ".min", "-min", ".bundle"];
const GENERATED_STEMS: &[&str] =
    &["generated-types", "generated-schema", "generated-graphql", "generated_types"];
/// A tool that says this only started the file, and people keep it from then on.
const SCAFFOLD_WORDS: &[&str] = &["by django", "django-admin", "revision id:", "feel free", "safe to edit"];
const WARNINGS: &[&str] =
    &["do not edit", "do not modify", "don't edit", "not be edited", "not make direct changes"];
/// Long enough for a licence before the notice.
const HEADER_LENGTH: usize = 2000;
/// A file whose lines are on average this long was not written by hand.
const MINIFIED_LINE_LENGTH: usize = 500;

pub fn is_source(path: &str) -> bool {
    is_script(path) || matches!(paths::extension(path), "py" | "pyi")
}

fn is_script(path: &str) -> bool {
    matches!(paths::extension(path), "ts" | "tsx" | "mts" | "cts" | "js" | "jsx" | "mjs" | "cjs")
}

pub fn is_instructions(path: &str) -> bool {
    matches!(paths::file_name(path), "CLAUDE.md" | "AGENTS.md" | "GEMINI.md" | "SKILL.md" | ".cursorrules")
}

pub fn is_tool_folder(name: &str) -> bool {
    TOOL_FOLDERS.contains(&name) || name.ends_with(".egg-info")
}

/// Whether a folder with these entries is a virtual environment, a cache or build output.
///
/// Source packages are called `build`, `dist` and `env` too, so the name alone never decides.
pub fn is_output_folder(folder: &str, entries: &[&str]) -> bool {
    if entries.iter().any(|name| matches!(*name, "pyvenv.cfg" | "conda-meta" | "CACHEDIR.TAG")) {
        return true;
    }
    let name = paths::file_name(folder);
    if !matches!(name, "build" | "_build" | "dist" | "out" | "htmlcov" | "venv" | "storybook-static") {
        return false;
    }
    let is_among_source = paths::parent(folder).split('/').any(|above| {
        above.starts_with('.') || matches!(above, "src" | "app" | "pages" | "scripts" | "tools")
    });
    let is_written = |name: &&str| {
        let is_declaration = [".d.ts", ".d.mts", ".d.cts"].iter().any(|ending| name.ends_with(ending));
        matches!(paths::extension(name), "py" | "ts" | "tsx" | "mts" | "cts") && !is_declaration
    };
    match name {
        "build" | "out" => !is_among_source && !entries.iter().any(is_written),
        _ => !entries.contains(&"__init__.py"),
    }
}

/// Whether a file is a test or serves tests.
pub fn is_test(path: &str) -> bool {
    let name = paths::file_name(path);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let by_name = if is_script(path) {
        stem.split('.').skip(1).any(is_test_suffix) || matches!(stem, "test" | "tests" | "setupTests")
    } else {
        matches!(paths::extension(path), "py" | "pyi")
            && (matches!(stem, "tests" | "conftest")
                || ["test_", "tests_"].iter().any(|start| stem.starts_with(start))
                || ["_test", "_tests"].iter().any(|end| stem.ends_with(end)))
    };
    by_name || paths::parent(path).split('/').any(is_test_folder)
}

/// `test` in `a.test.ts`, and its kin: `spec`, `cy`, `e2e-spec`, `servertest`, `test-d`.
fn is_test_suffix(suffix: &str) -> bool {
    let is_word = |word: &str| {
        let kind = word.strip_suffix("test").or_else(|| word.strip_suffix("tests"));
        matches!(word, "spec" | "cy" | "e2e")
            || kind.is_some_and(|kind| !matches!(kind, "la" | "con" | "pro" | "at" | "fas" | "shor" | "grea"))
    };
    suffix.split(['-', '_']).any(is_word)
}

fn is_test_folder(name: &str) -> bool {
    TEST_FOLDERS.contains(&name) || name.ends_with("_tests") || name.ends_with("-tests") || name == "__e2e__"
}

/// Whether a file is generated, minified or vendored.
///
/// Migrations that Django and Alembic start are finished and kept by hand, so they are not.
pub fn is_generated(path: &str, text: &str) -> bool {
    let name = paths::file_name(path);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem).trim_end_matches(".d");
    paths::parent(path).split('/').any(|it| GENERATED_FOLDERS.contains(&it) || VENDOR_FOLDERS.contains(&it))
        || is_in_vendor(path)
        || GENERATED_ENDINGS.iter().any(|ending| stem.ends_with(ending))
        || GENERATED_STEMS.iter().any(|start| stem.starts_with(start))
        || has_generated_header(text)
        || (is_script(path) && is_minified(text))
}

/// `vendor` is also a word of business: an app or a route of that name holds models, views or pages.
fn is_in_vendor(path: &str) -> bool {
    let Some(folder) = paths::ancestors(path).find(|folder| paths::file_name(folder) == "vendor") else {
        return false;
    };
    let first = paths::within(folder, path).unwrap_or_default().split(['/', '.']).next().unwrap_or_default();
    let of_an_app = ["admin", "api", "apps", "forms", "migrations", "models", "serializers", "urls", "views"];
    let of_features =
        ["api", "app", "apps", "components", "features", "modules", "pages", "routes", "services"];
    !of_an_app.contains(&first) && !of_features.contains(&paths::file_name(paths::parent(folder)))
}

fn is_minified(text: &str) -> bool {
    let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1;
    // A long literal does not make a file minified: it has few lines in all, and they are dense with statements.
    text.len() > 2000
        && lines < 500
        && text.len() / lines > MINIFIED_LINE_LENGTH
        && memchr::memchr2_iter(b';', b'{', text.as_bytes()).count() * 200 > text.len()
}

/// Reads the comments and the docstring that open a file.
fn has_generated_header(text: &str) -> bool {
    let header = opening_comments(&text[..text.floor_char_boundary(HEADER_LENGTH)]);
    if !header.contains("enerated") && !header.contains("ENERATED") {
        return false;
    }
    let mut header = header.to_lowercase();
    if SCAFFOLD_WORDS.iter().any(|words| header.contains(words)) {
        return false;
    }
    for prefix in ["auto-", "auto ", "auto", "automatically "] {
        header = header.replace(&format!("{prefix}generated"), "generated");
    }
    let lines: Vec<&str> = header.lines().collect();
    (0..lines.len()).any(|index| {
        let above = index.checked_sub(1).map_or("", |index| lines[index]);
        let nearby = lines[index.saturating_sub(2)..lines.len().min(index + 3)].join(" ");
        claims_generation(lines[index], above)
            || (lines[index].contains("generated") && WARNINGS.iter().any(|words| nearby.contains(words)))
    })
}

/// Whether a line of a comment, in lower case, says that its own file is generated.
fn claims_generation(line: &str, above: &str) -> bool {
    let line = line.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '@');
    let opens_sentence = !above.trim_end().ends_with(|c: char| c.is_alphabetic() || c == ',')
        || ["disable", "nocheck", "noqa", "#!"].iter().any(|directive| above.contains(directive));
    let after = |words: &str| line.split_once(words).map(|(_, rest)| rest.trim_start());
    let of_itself =
        ["this file", "this code", "this module", "this"].into_iter().filter_map(after).any(|rest| {
            let verbs = ["is", "was", "has been", "is a", "is an"];
            verbs
                .iter()
                .any(|verb| rest.strip_prefix(verb).is_some_and(|rest| rest.starts_with(" generated")))
        });
    let openings = [
        "generated by",
        "generated from",
        "generated with",
        "generated using",
        "generated file",
        "code generated",
        "file generated",
    ];
    line.contains("@generated")
        || of_itself
        || (opens_sentence && openings.iter().any(|it| line.starts_with(it)))
}

fn opening_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    let pairs = [("#", "\n"), ("//", "\n"), ("/*", "*/"), ("\"\"\"", "\"\"\""), ("'''", "'''")];
    while let Some((open, close)) = pairs.iter().find(|(open, _)| rest.starts_with(open)) {
        rest = rest[open.len()..].split_once(close).map_or("", |(_, after)| after).trim_start();
    }
    &text[..text.len() - rest.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tests_are_known_by_name_or_folder() {
        let tests = "tests/util.py app/tests.py a_test.py conftest.py src/a.spec.tsx a.servertest.ts a.e2e-spec.ts \
            a.cy.js src/__mocks__/db.ts e2e/login.ts unit_tests/a.py test-utils/a.ts";
        let others =
            "contest.py latest.py src/a.latest.ts src/testimonials/a.ts openapi/spec.ts fixtures/app.py";
        assert_eq!(tests.split(' ').find(|path| !is_test(path)), None);
        assert_eq!(others.split(' ').find(|path| is_test(path)), None);
    }

    #[test]
    fn only_a_claim_about_the_file_itself_marks_it_as_generated() {
        let generated = [
            "// Code generated by protoc. DO NOT EDIT.\n",
            "/* eslint-disable */\n/**\n * This file was auto-generated by Fern.\n */\n",
            "# @generated\n",
            "\"\"\"\nThis file is automatically generated.\n\"\"\"\n",
        ];
        let written = [
            "# Generated by Django 4.2 on 2024-01-01\n",
            "\"\"\"Add a column\n\nRevision ID: 1a\nAutogenerated, do not edit the ids.\n\"\"\"\n",
            "\"\"\"Checks the tokens that are generated by the server.\"\"\"\n",
            "\"\"\"Stores the reports\ngenerated by the nightly job.\"\"\"\n",
            "\"\"\"Settings.\n\nGenerated by 'django-admin startproject' using Django 5.\n\"\"\"\n",
            "\"\"\"Writes the catalogue.\n\nThe generated file is read in production.\n\"\"\"\n",
            "HEADER = '# @generated'\n",
        ];
        assert_eq!(generated.into_iter().find(|text| !is_generated("a.py", text)), None);
        assert_eq!(written.into_iter().find(|text| is_generated("a.py", text)), None);
    }

    #[test]
    fn vendored_and_minified_files_are_told_from_their_lookalikes() {
        assert!(is_generated("pkg/_vendor/six.py", "") && is_generated("static/vendor/chart.js", ""));
        assert!(!is_generated("vendor/models.py", "") && !is_generated("src/app/vendor/page.tsx", ""));
        assert!(is_generated("a.js", &"var a=b(c);".repeat(500)));
        assert!(!is_generated("a.ts", &format!("const logo = '{}' as any;", "A".repeat(5000))));
    }
}

use super::range::Range;
use super::{Kind, Manifest, lock};
use crate::workspace::testing::workspace;

/// Where `package` is blocked below `requires` for `app/a.py`, as `path:line`.
fn blocked(files: &[(&str, &str)], package: &str, requires: &str) -> Option<String> {
    let (workspace, _folder) = workspace(files);
    assert_eq!(workspace.problems(), []);
    workspace.blocker("app/a.py", package, requires).map(|it| format!("{}:{}", it.path, it.line))
}

const OLD_PROJECTS: [(&str, &str, u32, u32); 7] = [
    (
        "pyproject.toml",
        "[project]\nrequires-python = '>=3.8'\ndependencies = [\n 'a',\n 'Pydantic[email] >=1.9, <2',\n]\n",
        2,
        5,
    ),
    (
        "pyproject.toml",
        "[tool.poetry.dependencies]\npython = '^3.9'\npydantic = { version = '^1.10' }\n",
        2,
        3,
    ),
    ("setup.cfg", "[options]\npython_requires = >=3.7\ninstall_requires =\n    a\n    pydantic~=1.8\n", 2, 5),
    (
        "setup.py",
        "from setuptools import setup\nNEEDS = [\n 'pydantic<2',  # it's old\n]\nsetup(install_requires=NEEDS,\n python_requires=\">=3.9\")\n",
        6,
        3,
    ),
    ("Pipfile", "[packages]\npydantic = '==1.10.2'\n[requires]\npython_version = '3.9'\n", 4, 2),
    (
        "PKG-INFO",
        "Name: a\nRequires-Python: >=2.7, !=3.0.*\nRequires-Dist: pydantic (<2.0)\n\nRequires-Python: >=3.12\n",
        2,
        3,
    ),
    (
        "a-1.dist-info/METADATA",
        "Requires-Python: ~=3.9\nRequires-Dist: pydantic==1.*; os_name == 'nt'\n",
        1,
        2,
    ),
];

#[test]
fn each_manifest_names_the_line_that_blocks() {
    for (path, text, python, pydantic) in OLD_PROJECTS {
        assert_eq!(blocked(&[(path, text)], "python", ">=3.10"), Some(format!("{path}:{python}")));
        assert_eq!(blocked(&[(path, text)], "python", ">=2.7"), None, "{path}");
        assert_eq!(blocked(&[(path, text)], "pydantic", ">=2"), Some(format!("{path}:{pydantic}")));
        assert_eq!(blocked(&[(path, text)], "pydantic", ">=1.4"), None, "{path}");
    }
    let list =
        ("requirements/base.txt", "-r other.txt\n# pydantic>=2\npydantic==1.9 \\\n  --hash=sha256:1\n");
    assert_eq!(blocked(&[list], "pydantic", ">=2").as_deref(), Some("requirements/base.txt:3"));
    assert_eq!(
        blocked(&[(".python-version", "3.12\n3.9.1\n")], "python", ">=3.10").as_deref(),
        Some(".python-version:2")
    );
}

#[test]
fn the_nearest_manifest_that_speaks_decides() {
    let old = ("pyproject.toml", "[project]\nrequires-python = '>=3.8'\n");
    let python = |near| blocked(&[old, near], "python", ">=3.10");
    assert_eq!(python(("app/pyproject.toml", "[project]\nrequires-python = '>=3.10'\n")), None);
    for silent in [
        ("app/pyproject.toml", "[tool.ruff]\n"),
        ("app/setup.py", "def setup(python_requires='>=3.12'): ...\n"),
        (".python-version", "3.13\n"),
    ] {
        assert_eq!(python(silent).as_deref(), Some("pyproject.toml:2"), "{silent:?}");
    }
}

#[test]
fn a_lock_decides_only_what_the_range_leaves_open() {
    let lock = ("uv.lock", "version = 1\n\n[[package]]\nname = \"pydantic\"\nversion = \"1.10.2\"\n");
    assert_eq!(blocked(&[("requirements.in", "pydantic>=1.9")], "pydantic", ">=2"), None);
    assert_eq!(
        blocked(&[("requirements.in", "pydantic>=1.9"), lock], "pydantic", ">=2").as_deref(),
        Some("uv.lock:5")
    );
    assert_eq!(blocked(&[("requirements.in", "pydantic>=2.1"), lock], "pydantic", ">=2"), None);
    let either = "pydantic<2; python_version < '3.8'\npydantic>=2; python_version >= '3.8'\n";
    assert_eq!(blocked(&[("requirements.txt", either)], "pydantic", ">=2"), None);
}

const LOCKS: [(&str, &str); 7] = [
    (
        "package-lock.json",
        "{\"packages\": {\n\"node_modules/zod-x\": {\"version\": \"9.0.0\"},\n\"node_modules/zod\": {\n\"version\": \"3.22.4\"}}}",
    ),
    ("pnpm-lock.yaml", "packages:\n\n  zod-x@9.0.0:\n    a: b\n  zod@3.22.4:\n"),
    ("pnpm-lock.yaml", "packages:\n  /zod@3.1.0:\n  /zod@3.22.4(a@9.0.0):\n"),
    ("yarn.lock", "# yarn\nzod@^3.0.0, zod@^3.2:\n  version \"3.22.4\"\n"),
    ("yarn.lock", "# yarn\n\"zod@npm:^3.0.0\":\n  version: 3.22.4\n"),
    ("bun.lock", "{\"packages\": {\"zod\": [\"zod@3.22.4\", \"\"]}}"),
    ("Pipfile.lock", "{\"default\": {\"zod\": {\"hashes\": [\"a\"],\n\"version\": \"==3.22.4\"}}}"),
];

#[test]
fn each_lock_gives_the_exact_version() {
    for lock in LOCKS {
        let (workspace, _folder) =
            workspace(&[lock, ("package.json", r#"{"dependencies": {"zod": "latest"}}"#)]);
        assert_eq!(
            workspace.version("a.ts", "zod").map(|it| it.spec).as_deref(),
            Some("==3.22.4"),
            "{lock:?}"
        );
    }
}

#[test]
fn a_pnpm_catalog_is_followed() {
    let (workspace, _folder) = workspace(&[
        (
            "pnpm-workspace.yaml",
            "packages: [web]\ncatalog:\n  zod: ^3.22.0\ncatalogs:\n  old:\n    react: 17\n",
        ),
        ("web/package.json", r#"{"dependencies": {"zod": "catalog:", "react": "catalog:old"}}"#),
    ]);
    let found = |package| workspace.version("web/a.ts", package).map(|it| (it.major(), it.path, it.line));
    assert_eq!(found("zod"), Some((Some(3), "pnpm-workspace.yaml".to_owned(), 3)));
    assert_eq!(found("react"), Some((Some(17), "pnpm-workspace.yaml".to_owned(), 6)));
}

#[test]
fn ranges_of_pip_poetry_and_npm() {
    let cases = [
        ("^1.4", "1.9", "2"),
        ("^0.3.1", "0.3.9", "0.4"),
        ("~1.4", "1.4.9", "1.5"),
        ("~=1.4", "1.9", "2"),
        ("~=1.4.0", "1.4.9", "1.5"),
        ("==1.4.*", "1.4.9", "1.5"),
        (">= 1.2 < 2", "1.9", "2"),
        ("<2.0.0b1", "1.9", "2"),
        ("<=2", "2.0.0", "2.1"),
        ("1.2 - 2.3", "2.3.9", "2.4"),
        ("^16 || ^18", "18", "17"),
        ("3.x", "3.9", "4"),
        (">=3.0, !=3.0.*, !=3.1.*", "3.2", "3.1"),
    ];
    for (spec, inside, outside) in cases {
        let allows = |version| Range::parse(spec).overlaps(&Range::parse(version));
        assert!(allows(inside) && !allows(outside), "{spec}");
    }
    assert!(
        ["", "*", "latest", "workspace:^", "file:../v2"].iter().all(|spec| Range::parse(spec).is_unbounded())
    );
}

#[test]
fn commands_are_entry_points() {
    let (workspace, _folder) = workspace(&[
        ("pyproject.toml", "[project.scripts]\nshop = 'shop.cli:main'\n"),
        ("package.json", r#"{"name": "shop", "bin": "./dist/run.js"}"#),
        ("src/shop/cli.py", ""),
        ("src/shop/db.py", ""),
        ("src/run.ts", ""),
    ]);
    let answers =
        ["src/shop/cli.py", "src/run.ts", "src/shop/db.py"].map(|path| workspace.is_entry_point(path));
    assert_eq!(answers, [true, true, false]);
}

#[test]
fn a_tsconfig_inherits_through_packages_and_survives_a_cycle() {
    let (workspace, _folder) = workspace(&[
        ("config/package.json", r#"{"name": "@shop/config"}"#),
        (
            "config/base.json",
            "{\"extends\": \"../web/tsconfig.json\", \"compilerOptions\": {\n\"strict\": true}}",
        ),
        ("web/tsconfig.json", r#"{"extends": ["@tsconfig/node20", "@shop/config/base.json"]}"#),
    ]);
    let config = workspace.tsconfig("web/tsconfig.json").unwrap();
    let strict = config.flag("strict").unwrap();
    assert_eq!((strict.value, strict.path, strict.line), (true, "config/base.json", 2));
    assert_eq!(config.unresolved, ["@tsconfig/node20"]);
}

/// `FUZZ_ROUNDS` raises the number of rounds for a long run.
#[test]
fn damaged_manifests_never_panic_and_point_at_real_lines() {
    let rounds = std::env::var("FUZZ_ROUNDS").ok().and_then(|it| it.parse().ok()).unwrap_or(2000);
    let seeds: Vec<&str> = OLD_PROJECTS.iter().map(|it| it.1).chain(LOCKS.iter().map(|it| it.1)).collect();
    let pieces = [
        "'",
        "\"\"\"",
        "\\",
        "[",
        "}",
        "=",
        "\n",
        "é",
        " - ",
        "||",
        "^0",
        "4294967295",
        "!=",
        "&a *a",
        "zod@",
    ];
    let kinds =
        [Kind::PyProject, Kind::SetupCfg, Kind::SetupPy, Kind::Metadata, Kind::Pipfile, Kind::Requirements];
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..rounds {
        let mut text = random.choice(&seeds).unwrap().to_string();
        for _ in 0..random.usize(1..6) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..8));
            text.replace_range(start..end, random.choice(pieces).unwrap());
        }
        let mut declared = Vec::new();
        for kind in kinds.into_iter().chain([Kind::PythonVersion, Kind::PackageJson, Kind::PnpmWorkspace]) {
            let mut manifest = Manifest::new(kind, "manifest", "");
            let _ = manifest.parse(&text);
            declared.extend(manifest.dependencies);
        }
        declared.extend(LOCKS.iter().filter_map(|(path, _)| lock::Lock::at(path)?.find(&text, "zod")));
        assert!(
            declared.iter().all(|it| (1..=text.lines().count() + 1).contains(&(it.line as usize))),
            "{text}"
        );
    }
}

use crate::workspace::Workspace;
use crate::workspace::testing::workspace;

type Resolver = fn(&Workspace, &str, &str) -> Option<String>;

/// `empty` lists files without content; each case is an importer, an import, and the file or `-`.
fn check(resolve: Resolver, files: &[(&str, &str)], empty: &str, cases: &[&str]) {
    let files: Vec<_> =
        files.iter().copied().chain(empty.split_whitespace().map(|path| (path, ""))).collect();
    let (workspace, _folder) = workspace(&files);
    for case in cases {
        let [from, import, expected] = case.split(' ').collect::<Vec<_>>()[..] else { panic!("{case}") };
        assert_eq!(resolve(&workspace, from, import).as_deref().unwrap_or("-"), expected, "{case}");
    }
}

#[test]
fn python_packages_and_relative_imports() {
    check(
        Workspace::resolve_python,
        &[("pyproject.toml", "[tool.pytest.ini_options]\npythonpath = ['tests/support']\n")],
        "src/shop/__init__.py src/shop/db/__init__.py src/shop/db/session.py src/shop/api.py src/shop/fast.pyi \
         src/plugins/pay/card.py tests/unit/test_a.py tests/support/fakes.py scripts/seed.py scripts/helpers.py",
        &[
            "tests/unit/test_a.py shop.db.session src/shop/db/session.py",
            "tests/unit/test_a.py shop src/shop/__init__.py",
            "tests/unit/test_a.py shop.fast src/shop/fast.pyi",
            "tests/unit/test_a.py fakes tests/support/fakes.py",
            "tests/unit/test_a.py plugins.pay.card src/plugins/pay/card.py",
            "tests/unit/test_a.py plugins.pay -",
            "src/shop/db/session.py ..api src/shop/api.py",
            "src/shop/db/session.py . src/shop/db/__init__.py",
            "src/shop/db/session.py ......api -",
            "src/shop/db/session.py api -",
            "scripts/seed.py helpers scripts/helpers.py",
            "src/shop/api.py helpers -",
        ],
    );
}

#[test]
fn a_namesake_never_captures_a_library() {
    check(
        Workspace::resolve_python,
        &[("requirements.txt", "stripe==7.0\n")],
        "utils/typing.py utils/text.py app/db/sqlalchemy/__init__.py app/db/sqlalchemy/orm.py app/db/x.py \
         app/stripe.py app/pay.py celery.py",
        &[
            "utils/text.py typing -",
            "app/db/x.py sqlalchemy.orm -",
            "app/pay.py sqlalchemy -",
            "app/pay.py stripe -",
            "app/pay.py celery -",
            "app/pay.py app.stripe app/stripe.py",
            "app/pay.py utils.typing utils/typing.py",
        ],
    );
}

#[test]
fn a_python_monorepo_prefers_the_importers_project() {
    check(
        Workspace::resolve_python,
        &[],
        "a/pyproject.toml a/app/__init__.py a/app/db.py a/tests/test_a.py b/pyproject.toml b/app/__init__.py \
         b/app/db.py b/app/only_b.py b/tests/helpers.py libs/core/pyproject.toml libs/core/src/core/__init__.py \
         tools/run.py",
        &[
            "a/tests/test_a.py app.db a/app/db.py",
            "b/tests/helpers.py app.db b/app/db.py",
            "a/tests/test_a.py app.only_b -",
            "a/app/db.py core libs/core/src/core/__init__.py",
            "a/tests/test_a.py tests.helpers -",
            "tools/run.py app.db -",
        ],
    );
}

#[test]
fn script_paths_and_aliases() {
    let base = r#"{ // shared
        "compilerOptions": { "baseUrl": "..", "paths": { "@/*": ["gone/*", "src/*"], "@/db": ["server/db.ts"], } } }"#;
    check(
        Workspace::resolve_script,
        &[("config/base.json", base), ("tsconfig.json", r#"{"extends": "./config/base"}"#)],
        "src/a.ts src/b.tsx src/c.mts src/ui.ts src/ui/index.tsx src/ui/row.ts src/old.js server/db.ts src/a.css",
        &[
            "src/a.ts ./b src/b.tsx",
            "src/a.ts ./b.js src/b.tsx",
            "src/a.ts ./c.mjs src/c.mts",
            "src/a.ts ./old.js src/old.js",
            "src/a.ts ./ui src/ui.ts",
            "src/ui/row.ts . src/ui/index.tsx",
            "src/a.ts ./a.css -",
            "src/a.ts ../../outside -",
            "src/a.ts @/ui/row src/ui/row.ts",
            "src/a.ts @/db server/db.ts",
            "src/a.ts server/db server/db.ts",
            "src/a.ts react -",
        ],
    );
}

#[test]
fn script_packages_lead_to_their_sources() {
    let db = r##"{"name": "@shop/db", "imports": {"#own/*": "./src/*.ts"}, "exports": {
        ".": {"types": "./dist/index.d.ts", "import": "./dist/index.js"}, "./seeds/*": "./dist/esm/seeds/*.js"}}"##;
    check(
        Workspace::resolve_script,
        &[
            ("db/package.json", db),
            ("ui/package.json", r#"{"name": "ui", "main": "lib/main.js"}"#),
            ("examples/zod/package.json", r#"{"name": "zod", "dependencies": {"zod": "3"}}"#),
            ("web/tsconfig.json", r#"{"files": [], "references": [{"path": "./tsconfig.app.json"}]}"#),
            ("web/tsconfig.app.json", r#"{"compilerOptions": {"paths": {"~/*": ["./src/*"]}}}"#),
        ],
        "db/src/index.ts db/src/seeds/user.ts ui/src/main.ts ui/src/row.tsx examples/zod/index.ts web/src/a.ts",
        &[
            "web/src/a.ts @shop/db db/src/index.ts",
            "web/src/a.ts @shop/db/seeds/user db/src/seeds/user.ts",
            "web/src/a.ts ui ui/src/main.ts",
            "web/src/a.ts ui/row ui/src/row.tsx",
            "web/src/a.ts zod -",
            "web/src/a.ts ~/a web/src/a.ts",
            "db/src/index.ts #own/seeds/user db/src/seeds/user.ts",
        ],
    );
}

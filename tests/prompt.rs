//! `oldhabits prompt`.

mod common;

use common::Repo;

const RECIPES: [&str; 9] = [
    "endpoint",
    "repository-method",
    "integration-test",
    "models",
    "django-model",
    "db-migration",
    "async-error",
    "review",
    "flaky",
];

fn prompt(repo: &Repo, args: &[&str]) -> String {
    let run = repo.run(&[&["prompt"], args].concat());
    assert_eq!(run.code, 0, "{run:?}");
    run.stdout
}

fn section<'a>(prompt: &'a str, heading: &str) -> &'a str {
    let rest =
        prompt.split_once(&format!("\n## {heading}\n")).unwrap_or_else(|| panic!("no {heading}: {prompt}")).1;
    rest.split("\n## ").next().unwrap_or(rest)
}

#[test]
fn a_rule_gets_the_stack_the_models_and_a_local_example() {
    let repo = Repo::from_fixture("legacy-shop");
    let start = "from sqlalchemy import select\nfrom sqlalchemy.orm import Session\n\n";
    repo.write(
        "api/shop/a_mixed.py",
        format!("{start}def mixed(db: Session):\n    db.query(A)\n    db.scalars(select(A))\n"),
    );
    repo.write(
        "api/shop/b_words.py",
        "# db.scalars(select(Commented))\nNOTE = 'db.scalars(select(Quoted))'\n",
    );
    repo.write(
        "api/shop/modern.py",
        format!("{start}def newest(db: Session):\n    return db.scalars(select(Order))\n"),
    );
    let text = prompt(&repo, &["py/legacy-query", "api/shop/orders.py"]);
    assert!(section(&text, "The stack").contains("`sqlalchemy >=2.0`") && !text.contains("typescript"));
    assert!(section(&text, "The places").contains("api/shop/orders.py:10"));
    assert!(section(&text, "The models and types involved").contains("class Order(Base):"));
    let example = section(&text, "The modern form in this repository");
    assert!(example.contains("def newest") && example.matches("api/shop/").count() == 1, "{example}");
    assert!(
        section(&text, "Verify")
            .contains("oldhabits checklist --verify py/legacy-query api/shop/orders.py\n")
    );
}

#[test]
fn an_item_gets_its_own_places_and_verify_command() {
    let repo = Repo::from_fixture("legacy-shop");
    let list = repo.run(&["checklist", "--format", "json", "--select", "ts/as-any,py/legacy-query"]).json();
    for item in list["items"].as_array().unwrap() {
        let text = prompt(&repo, &[item["id"].as_str().unwrap()]);
        assert!(text.contains(item["verify"].as_str().unwrap()), "{text}");
        assert!(text.contains(&format!("from {} place", item["fingerprints"].as_array().unwrap().len())));
    }
}

#[test]
fn typescript_types_are_followed_through_imports() {
    let repo = Repo::new(&[
        ("types.ts", "export interface Order {\n  cents: number;\n}\nexport type Unused = string;\n"),
        (
            "total.ts",
            "import type { Order } from './types';\nexport function total(order: Order) {\n  return (order as any).sum;\n}\n",
        ),
    ]);
    let text = prompt(&repo, &["ts/as-any"]);
    assert!(
        section(&text, "The models and types involved").contains("cents: number") && !text.contains("Unused")
    );
}

#[test]
fn it_keeps_to_its_size_and_says_what_is_left_out() {
    let repo = Repo::new(&[]);
    for index in 0..150 {
        repo.write(format!("src/file{index}.ts"), "export const v = (window as any).v;\n");
    }
    let text = prompt(&repo, &["ts/as-any", "--max-chars", "4000"]);
    assert!((3000..=4000).contains(&text.chars().count()), "{}", text.len());
    assert!(text.contains("Left out for size") && text.contains("--verify ts/as-any"));
    let tiny = repo.run(&["prompt", "ts/as-any", "--max-chars", "100"]);
    assert!(tiny.code == 2 && tiny.stderr.contains("at least"), "{tiny:?}");
}

#[test]
fn private_files_and_secrets_are_not_quoted() {
    let code = "import { Hidden } from './ignored';\nimport { Env } from './.env.types';\n\
                export function go(a: Hidden, b: Env) {\n  const apiKey = \"abcd1234efgh\";\n  \
                connect(\"postgres://app:hunter2@db/app\");\n  // ```\n  return a as any;\n}\n";
    let repo = Repo::new(&[
        (".gitignore", "ignored.ts\n"),
        ("ignored.ts", "export interface Hidden { ignoredField: 1 }\n"),
        (".env.types.ts", "export interface Env { envField: 1 }\n"),
        ("go.ts", code),
    ]);
    let text = prompt(&repo, &["ts/as-any"]);
    assert!(text.contains("````ts\nexport function go"), "{text}");
    for secret in ["ignoredField", "envField", "abcd1234efgh", "hunter2"] {
        assert!(!text.contains(secret), "{secret}");
    }
}

#[test]
fn recipes_are_filled_from_the_repository() {
    let repo = Repo::from_fixture("legacy-shop");
    repo.write(
        "api/tests/conftest.py",
        "import pytest\n\n@pytest.fixture\ndef shop_client():\n    return 1\n",
    );
    repo.write("api/migrations/versions/01_start.py", "def upgrade():\n    op.create_table('orders')\n");
    repo.write(
        "site/models.py",
        "from django.db import models\n\nclass Page(models.Model):\n    slug = models.SlugField()\n",
    );
    let expected = [
        ("repository-method", "Do not use `session.query()`"),
        ("integration-test", "def shop_client"),
        ("models", "The declared Pydantic is version 1"),
        ("django-model", "class Page(models.Model)"),
        ("db-migration", "op.create_table('orders')"),
        ("async-error", "MissingGreenlet"),
        ("review", "(`ts/as-any`; "),
    ];
    for (recipe, text) in expected {
        assert!(prompt(&repo, &[recipe]).contains(text), "{recipe}");
    }
    assert!(!prompt(&repo, &["review", "--ignore", "ts/as-any"]).contains("ts/as-any"));
    let customers_first = prompt(&repo, &["models", "api", "--task", "Give customers an address"]);
    assert!(section(&customers_first, "The task").contains("Give customers an address"));
}

#[test]
fn an_endpoint_gets_the_conventions_and_the_questions() {
    let text = prompt(&Repo::from_fixture("api/fastapi"), &["endpoint"]);
    assert!(section(&text, "The conventions of the API").contains("FastAPI"), "{text}");
    let routes = section(&text, "Typical routes").matches("```python").count();
    assert!((3..=5).contains(&routes), "{text}");
    assert!(section(&text, "The authentication pattern").contains("def current_user"), "{text}");
    for question in ["REST", "coupling", "versioned"] {
        assert!(section(&text, "Answer first").contains(question));
    }
}

#[test]
fn a_flaky_test_comes_with_its_diagnosis_and_its_code() {
    let test = "import time\n\ndef test_job():\n    start()\n    time.sleep(0.5)\n    assert done()\n";
    let report = |inside: &str| {
        format!(
            r#"<testsuite name="pytest"><testcase classname="tests.test_job" name="test_job">{inside}</testcase></testsuite>"#
        )
    };
    let failed = report(r#"<failure message="assert False"/>"#);
    let repo =
        Repo::new(&[("tests/test_job.py", test), ("runs/1.xml", &report("")), ("runs/2.xml", &failed)]);
    let text = prompt(&repo, &["flaky", "runs"]);
    let diagnosis = section(&text, "Test 1: timing");
    for part in [
        "failed 1 of 2 runs",
        "What not to do",
        "time.sleep(0.5)",
        "To verify the fix",
        "tests/test_job.py::test_job",
    ] {
        assert!(diagnosis.contains(part), "{part}: {text}");
    }
    assert!(prompt(&repo, &["flaky"]).contains("is at risk"));
    assert_eq!(prompt(&repo, &["flaky", "runs/1.xml"]), "");
}

#[test]
fn recipes_work_in_an_empty_repository() {
    let repo = Repo::new(&[]);
    for recipe in RECIPES.iter().filter(|recipe| **recipe != "flaky") {
        assert!(prompt(&repo, &[recipe]).contains("\n## Constraints\n"), "{recipe}");
    }
}

#[test]
fn an_unknown_subject_is_refused_with_the_valid_forms() {
    let repo = Repo::new(&[("a.ts", "export const n = 1;\n")]);
    for subject in ["endpont", "as-any-00000000", "ts/as-anny"] {
        let run = repo.run(&["prompt", subject]);
        assert!(run.code == 2 && RECIPES.iter().all(|recipe| run.stderr.contains(recipe)), "{run:?}");
    }
    let clean = repo.run(&["prompt", "ts/as-any"]);
    assert!(clean.code == 0 && clean.stdout.is_empty() && clean.stderr.contains("no finding"), "{clean:?}");
}

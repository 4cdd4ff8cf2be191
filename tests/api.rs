//! `oldhabits api`. `tests/external/test_api.py` holds the fixture applications against the real frameworks.

mod common;

use common::Repo;
use serde_json::{Value, json};

fn inventory(repo: &Repo, args: &[&str]) -> Value {
    let run = repo.run(&[&["api", "--format", "json"], args].concat());
    assert_eq!(run.code, 0, "{run:?}");
    run.json()
}

/// Each route as `METHOD path`, the same with and without the skim.
fn routes(repo: &Repo) -> Vec<String> {
    let report = inventory(repo, &[]);
    assert_eq!(report, inventory(repo, &["--exhaustive"]));
    let text = |value: &Value| value.as_str().expect("a string").to_owned();
    let routes = report["routes"].as_array().expect("a list of routes");
    routes.iter().map(|route| format!("{} {}", text(&route["method"]), text(&route["path"]))).collect()
}

#[test]
fn fastapi_routes_are_followed_through_loops_factories_and_mounts() {
    let expected = [
        "GET /api/v1/gift-cards",
        "GET /api/v1/orders/",
        "POST /api/v1/orders/",
        "GET /api/v1/orders/{order_id}",
        "PUT /api/v1/orders/{order_id}",
        "POST /api/v1/orders/{order_id}/approve",
        "DELETE /api/v1/orders/{order_id}/order-lines/{line_id}",
        "GET /api/v1/stock-levels",
        "GET /health",
        "GET /admin/files/{name}",
    ];
    assert_eq!(routes(&Repo::from_fixture("api/fastapi")), expected);
}

#[test]
fn flask_django_and_express_routes_have_their_full_paths() {
    for (fixture, count, deepest) in [
        ("api/flask", 10, "DELETE /api/v1/members/{member_id}/library-cards/{card_id}"),
        ("api/django", 20, "POST /api/v1/books/{isbn}/withdraw/"),
        ("api/express", 8, "PUT /api/v1/shows/{showId}/seat-maps/{seatId}"),
    ] {
        let routes = routes(&Repo::from_fixture(fixture));
        assert!(routes.len() == count && routes.iter().any(|route| route == deepest), "{routes:#?}");
    }
}

#[test]
fn nest_routes_get_the_global_prefix_the_version_and_the_path_of_their_module() {
    let main = "import { NestFactory, RouterModule } from '@nestjs/core';\n\
                import { Module, VersioningType } from '@nestjs/common';\n\
                import { Cats } from './cats';\n\
                @Module({ controllers: [Cats] })\nclass Pets {}\n\
                RouterModule.register([{ path: 'pets', module: Pets }]);\n\
                app.setGlobalPrefix('api', { exclude: ['health'] });\n\
                app.enableVersioning({ type: VersioningType.URI });\n";
    let cats = "import { Controller, Get, Post, Version } from '@nestjs/common';\n\
                @Controller({ path: 'cats', version: '1' })\nexport class Cats {\n\
                @Get(':id')\none() {}\n@Version('2')\n@Post()\ncreate() {}\n}\n\
                @Controller('health')\nclass Health {\n@Get()\ncheck() {}\n}\n";
    let repo = Repo::new(&[("src/main.ts", main), ("src/cats.ts", cats)]);
    assert_eq!(routes(&repo), ["GET /api/v1/pets/cats/{id}", "POST /api/v2/pets/cats", "GET /health"]);
}

#[test]
fn next_routes_come_from_the_places_of_their_files() {
    let repo = Repo::new(&[
        ("web/package.json", r#"{ "dependencies": { "next": "^15.0.0" } }"#),
        (
            "web/src/app/(shop)/api/orders/[id]/route.ts",
            "export function GET() {}\nconst h = wrap(f);\nexport { h as PUT };",
        ),
        ("web/src/app/api/auth/[...rest]/route.ts", "export const { GET, POST } = handlers;"),
        ("web/src/app/_drafts/route.ts", "export function GET() {}"),
        ("web/src/pages/api/cards/index.ts", "export default function handler() {}"),
        ("other/package.json", "{}"),
        ("other/app/orders/route.ts", "export function GET() {}"),
    ]);
    let expected = [
        "GET /api/auth/{rest}",
        "POST /api/auth/{rest}",
        "ANY /api/cards",
        "GET /api/orders/{id}",
        "PUT /api/orders/{id}",
    ];
    assert_eq!(routes(&repo), expected);
}

#[test]
fn trpc_procedures_have_dotted_names() {
    let repo = Repo::new(&[
        ("trpc.ts", "import { initTRPC } from '@trpc/server';\nexport const t = initTRPC.create();"),
        (
            "loans.ts",
            "import { t } from './trpc';\nexport const loans = t.router({ renew: t.procedure.mutation(f) });",
        ),
        (
            "root.ts",
            "import { t } from './trpc';\nimport { loans } from './loans';\n\
             export const root = t.router({ loans, desk: { hours: t.procedure.query(f) } });",
        ),
    ]);
    assert_eq!(routes(&repo), ["QUERY desk.hours", "MUTATION loans.renew"]);
}

#[test]
fn what_only_a_run_can_tell_is_never_guessed() {
    let code = "import os\nfrom fastapi import APIRouter, FastAPI\napp = FastAPI()\n\
                b = APIRouter(prefix='/b')\nc = APIRouter()\nlost = APIRouter(prefix='/lost')\n\
                prefix = '/v1'\nif os.getenv('NEXT'):\n    prefix = '/v2'\n\
                b.add_api_route('/x', f)\nc.add_api_route('/y', f)\nlost.add_api_route('/z', f)\n\
                app.include_router(b, prefix=os.getenv('PREFIX', '/api'))\napp.include_router(c, prefix=prefix)\n";
    let repo = Repo::new(&[("main.py", code)]);
    assert_eq!(routes(&repo), ["GET …/b/x", "GET …/y", "GET …/lost/z"]);
    assert_eq!(inventory(&repo, &[])["routes"][0]["resolved"], false);
    let openapi = repo.run(&["api", "--format", "openapi"]).json();
    assert_eq!((&openapi["paths"], openapi["x-omitted"].as_array().map(Vec::len)), (&json!({}), Some(3)));
}

#[test]
fn clients_caches_and_tests_hold_no_routes() {
    let repo = Repo::new(&[
        (
            "client.ts",
            "import axios from 'axios';\nconst app = axios.create();\napp.get('/orders', options);",
        ),
        ("cache.py", "from cachetools import Cache\napp = Cache()\n@app.get('/orders')\ndef f(): ..."),
        ("tests/test_app.py", "from flask import Flask\napp = Flask('t')\n@app.get('/orders')\ndef f(): ..."),
    ]);
    assert_eq!(routes(&repo), [""; 0]);
    assert!(repo.run(&["api"]).stdout.starts_with("No routes found"));
}

#[test]
fn routers_that_mount_each_other_end() {
    let cycle = "const express = require('express');\nconst app = express();\n\
                 const a = express.Router();\nconst b = express.Router();\n\
                 a.get('/x', f);\napp.use('/a', a);\na.use('/b', b);\nb.use('/a', a);\n";
    assert_eq!(routes(&Repo::new(&[("app.js", cycle)])), ["GET /a/b/a/x", "GET /a/x"]);
}

#[test]
fn a_broken_file_is_named_and_the_rest_is_listed() {
    let code = "from flask import Flask\napp = Flask('a')\n@app.get('/a')\ndef a(): ...\n@app.get('/b'\ndef b(: ...\n";
    let repo = Repo::new(&[("app.py", code)]);
    let run = repo.run(&["api"]);
    assert!(run.code == 0 && run.stdout.contains("/a") && run.stderr.contains("app.py"), "{run:?}");
    assert_eq!(repo.run(&["api", "missing"]).code, 2);
}

#[test]
fn conventions_come_with_their_share_and_a_folder_keeps_its_prefixes() {
    let repo = Repo::from_fixture("api/fastapi");
    repo.write("pyproject.toml", "[project]\nname = \"shop\"\n");
    let report = inventory(&repo, &["shop/orders.py"]);
    assert_eq!(report["routes"][0]["path"], "/api/v1/orders/");
    assert_eq!(report["routes"].as_array().unwrap().len(), 6);
    let conventions = report["conventions"].as_array().unwrap().iter();
    let shares: Vec<String> = conventions
        .map(|it| format!("{} {}/{}", it["value"].as_str().unwrap(), it["count"], it["total"]))
        .collect();
    let expected = [
        "kebab-case 3/3",
        "plural names 4/4",
        "/api/v1 8/8",
        "camelCase 3/3",
        "a cursor 3/3",
        "{ detail } 3/3",
        "Depends(current_user) 8/8",
        "status 201 1/1",
        "status 204 1/1",
    ];
    assert_eq!(shares, expected);
}

#[test]
fn a_scan_of_one_file_judges_it_by_the_whole_service() {
    let repo = Repo::from_fixture("api/fastapi");
    repo.write("pyproject.toml", "[project]\nname = \"shop\"\n");
    assert_eq!(repo.findings(&["--select", "api/path-style"]), [""; 0]);
    repo.write(
        "shop/notes.py",
        "from shop.orders import router\n@router.get('/all/credit_notes')\ndef notes(): ...\n",
    );
    for target in [".", "shop/notes.py"] {
        let report = repo.scan(&["--select", "api/path-style", target]);
        assert_eq!(common::places(&report), ["api/path-style shop/notes.py:2"]);
        assert!(report["findings"][0]["message"].as_str().unwrap().ends_with("3 of 4 routes use kebab-case"));
    }
}

#[test]
fn a_path_stays_text_in_the_table_and_in_markdown() {
    let code = "const app = require('express')();\napp.get('/a|b/\u{1b}[31m<i>', f);";
    let repo = Repo::new(&[("app.js", code)]);
    let (table, page) = (repo.run(&["api"]).stdout, repo.run(&["api", "--format", "markdown"]).stdout);
    assert!(table.contains("/a|b/") && !table.contains('\u{1b}'), "{table}");
    assert!(page.contains("| `/a\\|b/") && !page.contains('\u{1b}'), "{page}");
}
